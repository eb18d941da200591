"""`-` is standard input or output wherever a command takes a file."""

import io
import json
import os
import pty
import subprocess

import numpy as np
import pytest
import soundfile

from support.cli import write_wav
from support.paths import PINNA

pytestmark = pytest.mark.sanitize

SCENE = {"hrtf": {"file": "model"}, "sources": {"a": {"azimuth": 40, "filter": "eq.txt"}}}
RENDER = "render --scene scene.json --events events.jsonl -o out.wav a=in.wav"
APPLY = "eq apply eq.txt in.wav -o out.wav"
DESIGN = "eq design --model ar --response ir.wav --plot plot.svg -o out.wav"


@pytest.fixture
def run(tmp_path):
    (tmp_path / "scene.json").write_text(json.dumps(SCENE), encoding="utf-16")
    (tmp_path / "events.jsonl").write_text('{"t": 0.05, "listener": {"yaw": 60}}\n')
    (tmp_path / "eq.txt").write_text("Preamp: -7 dB\n")
    write_wav(tmp_path / "in.wav", np.random.default_rng(1).uniform(-0.1, 0.1, 9600))
    write_wav(tmp_path / "ir.wav", np.r_[1, 0.5, np.zeros(254)])

    def run(command, status=0, stdout=subprocess.PIPE, **options):
        options |= {"cwd": tmp_path, "stdout": stdout, "stderr": subprocess.PIPE}
        result = subprocess.run([PINNA, *command.split()], **options)
        assert result.returncode == status, result.stderr
        assert not (tmp_path / "-").exists()
        return result

    return run


def sound_of(run, tmp_path, command, **options):
    run(command, **options)
    sound = soundfile.read(tmp_path / "out.wav")[0]
    (tmp_path / "out.wav").unlink()
    assert sound.any()
    return sound


@pytest.mark.parametrize(
    "command, name",
    [(RENDER, name) for name in ["scene.json", "events.jsonl", "in.wav"]]
    + [(APPLY, "eq.txt"), (APPLY, "in.wav"), (DESIGN, "ir.wav")],
)
def test_any_input_can_come_down_a_pipe(run, tmp_path, command, name):
    data = (tmp_path / name).read_bytes()
    piped = sound_of(run, tmp_path, command.replace(name, "-"), input=data)
    assert np.array_equal(piped, sound_of(run, tmp_path, command))


@pytest.mark.parametrize("command", [RENDER, APPLY, DESIGN])
def test_sound_goes_down_a_pipe_and_the_report_to_standard_error(run, tmp_path, command):
    result = run(command.replace("out.wav", "-") + " --json")
    expected = sound_of(run, tmp_path, command)
    assert np.array_equal(soundfile.read(io.BytesIO(result.stdout))[0], expected)
    assert json.loads(result.stderr[result.stderr.index(b"{") :])


def test_one_command_feeds_the_next(run, tmp_path):
    filtered = run("eq apply eq.txt in.wav -o -").stdout
    twice = sound_of(run, tmp_path, "eq apply eq.txt - -o out.wav", input=filtered)
    original = soundfile.read(tmp_path / "in.wav")[0]
    assert np.allclose(twice, original * 10 ** (-14 / 20), atol=1e-7)


def test_output_that_is_sent_to_a_file_has_its_length(run, tmp_path):
    with open(tmp_path / "sent.wav", "wb") as file:
        run("eq apply eq.txt in.wav -o -", stdout=file)
    data = (tmp_path / "sent.wav").read_bytes()
    assert int.from_bytes(data[4:8], "little") == len(data) - 8
    assert int.from_bytes(data[40:44], "little") == 4 * 9600


def test_a_plot_takes_it_too_and_a_sofa_file_says_why_not(run):
    assert run(DESIGN.replace("plot.svg", "-")).stdout.strip().endswith(b"</svg>")
    assert b"cannot be read as a stream" in run("hrtf info -", 2).stderr


def test_each_stands_for_one_file_and_a_terminal_gets_no_sound(run):
    assert b"input only once" in run("eq apply - - -o out.wav", 2, input=b"").stderr
    both = DESIGN.replace("plot.svg", "-").replace("out.wav", "-")
    assert b"output only once" in run(both, 2).stderr
    controller, terminal = pty.openpty()
    assert b"is a terminal" in run("eq apply eq.txt in.wav -o -", 1, stdout=terminal).stderr
    os.close(controller)
    os.close(terminal)


def test_a_scene_is_saved_to_a_pipe_and_loaded_from_one(run, daemon, tmp_path):
    run("scene load -", input=json.dumps(SCENE).encode(), env=daemon.env)
    assert daemon.get("sources/a/filter") == str(tmp_path / "eq.txt")
    assert json.loads(run("scene save -", env=daemon.env).stdout) == daemon.get()
