"""What `pinna render` reads and writes."""

import json
import signal
import subprocess

import numpy as np
import pytest
import soundfile

from support.cli import pinna, render, write_wav
from support.paths import PINNA
from support.pipewire import wait_until
from support.sound import RATE, error_db, faded, level_db, level_difference_db, noise, tone

pytestmark = pytest.mark.sanitize

SCENE = {"sources": {"a": {"azimuth": 40}}}
SOUND = faded(noise(0.3))


def render_file(folder, scene, *arguments, **options):
    (folder / "scene.json").write_text(json.dumps(scene))
    command = ["render", "--scene", folder / "scene.json", "-o", folder / "out.wav", *arguments]
    result = pinna(*command, **options)
    return result.stderr if options.get("status") else soundfile.read(folder / "out.wav")[0]


def test_the_output_is_float_stereo_at_the_first_inputs_rate(tmp_path):
    scene = {"sources": {"a": {"azimuth": 90}, "b": {"azimuth": -90}}}
    first = write_wav(tmp_path / "a.wav", tone(0.2, rate=44100), 44100)
    second = write_wav(tmp_path / "b.wav", faded(tone(1, 3000, rate=96000), rate=96000), 96000)
    out = render_file(tmp_path, scene, f"a={first}", f"B={second}")
    info = soundfile.info(tmp_path / "out.wav")
    assert (info.samplerate, info.channels, info.subtype) == (44100, 2, "FLOAT")
    assert 1 <= info.duration < 1.1 and np.abs(out[-8:]).max() < 1e-4
    assert np.argmax(np.abs(np.fft.rfft(out[22050:, 1], 44100))) == 3000
    assert len(render_file(tmp_path, scene, "--rate", 16000, f"a={first}")) < 16000 * 0.3


@pytest.mark.parametrize(
    "name, subtype", [("a.flac", "PCM_24"), ("a.aiff", "PCM_24"), ("a.caf", "FLOAT")]
)
def test_any_format_gives_the_same(tmp_path, name, subtype):
    soundfile.write(tmp_path / name, SOUND, RATE, subtype)
    expected = render(tmp_path, SCENE, {"a": SOUND})
    assert error_db(render_file(tmp_path, SCENE, f"a={tmp_path / name}"), expected) < -90


@pytest.mark.parametrize(
    "name, layout",
    [
        ("a.wav", "5.1"),
        ("a.wav", "5.1(side)"),
        ("a.flac", "7.1"),
        ("a.ogg", "5.1"),
        ("a.opus", "7.1"),
    ],
)
def test_a_files_own_channel_order_is_followed(tmp_path, name, layout):
    count = 8 if layout == "7.1" else 6
    # One channel after another, in WAV's order. ffmpeg reorders them as each format needs.
    burst = faded(noise(0.25, high=4000))
    sound = np.kron(np.eye(count), burst[:, None])
    command = ["ffmpeg", "-v", "error", "-f", "f32le", "-ar", str(RATE), "-ch_layout", layout]
    subprocess.run(
        [*command, "-i", "-", tmp_path / name], input=sound.astype("f4").tobytes(), check=True
    )

    scene = {"sources": {"a": {"layout": layout[:3]}}}
    expected = render(tmp_path, scene, {"a": sound})
    heard = render_file(tmp_path, scene, f"a={tmp_path / name}")
    for channel in set(range(count)) - {3}:
        part = slice(channel * len(burst), (channel + 1) * len(burst))
        assert level_db(heard[part]) == pytest.approx(level_db(expected[part]), abs=1), channel


def test_objects_come_from_one_file(tmp_path):
    scene = {"objects": 2, "sources": {"1": {"azimuth": 90}, "2": {"azimuth": -90}}}
    out = render(tmp_path, scene, {"objects": np.kron(np.eye(2), SOUND[:, None])})
    assert level_difference_db(out[: len(SOUND)]) > 5 > -5 > level_difference_db(out[len(SOUND) :])


@pytest.mark.parametrize("block", [7, 256, 5000])
@pytest.mark.parametrize("channels", [1, 2])
def test_every_frame_of_a_file_is_played_once(tmp_path, channels, block):
    sound = np.random.default_rng(1).uniform(-0.5, 0.5, (12289, channels)).astype("f4")
    out = render(tmp_path, {"sources": {"a": {"layout": "direct"}}}, {"a": sound}, block=block)
    heard = np.trim_zeros(out[:, 0])
    assert np.array_equal(heard, sound[:, 0])


def test_a_built_in_signal_plays_for_the_duration(tmp_path):
    out = render_file(tmp_path, {"sources": {"a": {"signal": "tone"}}}, "--duration", 0.5)
    assert 0.5 <= len(out) / RATE < 0.8 and level_db(out).min() > -40


@pytest.mark.parametrize(
    "encoding, newline", [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")]
)
def test_scene_and_events_read_the_same_as_people_save_them(
    tmp_path, german_environment, encoding, newline
):
    events = [{"t": 0.1, "listener": {"yaw": 50}}, {"t": 0.2, "sources": {"a": {"gain_db": -6}}}]
    expected = render(tmp_path, SCENE, {"a": SOUND}, events)
    scene = '{\n\t"Sources": {"A": {"label": "Zoë", "azimuth": 4e1}}\n}'
    lines = f"{json.dumps(events[1])}\n\n  {json.dumps(events[0])}"
    (tmp_path / "s.json").write_bytes(scene.replace("\n", newline).encode(encoding))
    (tmp_path / "e.jsonl").write_bytes(lines.replace("\n", newline).encode(encoding))
    command = "render --scene s.json --events e.jsonl -o again.wav a=in-a.wav"
    pinna(*command.split(), cwd=tmp_path, env=german_environment)
    assert np.array_equal(soundfile.read(tmp_path / "again.wav")[0], expected)


@pytest.mark.parametrize(
    "line, cause",
    [
        ('{"t": 9, "listener": {"jaw": 1}}', "line 2: listener.jaw: unknown key"),
        ('{"listener": {"yaw": 1}}', 'line 2: needs "t"'),
        ('{"t": 1', "line 2: is not valid JSON"),
        ('{"t": 0.1, "output": {"eq": "gone.txt"}}', "gone.txt: No such file"),
    ],
)
def test_a_bad_event_is_named_and_the_old_output_stays(tmp_path, line, cause):
    (tmp_path / "e.jsonl").write_text('{"t": 0}\n' + line)
    (tmp_path / "out.wav").write_text("precious")
    wav = write_wav(tmp_path / "a.wav", SOUND)
    said = render_file(tmp_path, SCENE, "--events", tmp_path / "e.jsonl", f"a={wav}", status=1)
    assert cause in said
    assert (tmp_path / "out.wav").read_text() == "precious" and not list(tmp_path.glob("*.part"))


def test_bad_inputs_are_named(tmp_path):
    wav = write_wav(tmp_path / "a.wav", SOUND)
    slow = write_wav(tmp_path / "slow.wav", SOUND, 7999)
    for argument, cause in [
        (f"b={wav}", "no source b"),
        (f"objects={wav}", "no objects"),
        (f"a={tmp_path}/gone.wav", "gone.wav: No such file"),
        (f"a={tmp_path}/scene.json", "cannot be read as audio"),
        (f"a={slow}", "8000 to 192000"),
    ]:
        assert cause in render_file(tmp_path, SCENE, argument, status=1)
    assert "8192" in render_file(tmp_path, SCENE, "--block", 8193, f"a={wav}", status=2)
    assert not (tmp_path / "out.wav").exists()


def test_a_long_render_shows_progress_and_an_interrupted_one_leaves_nothing(tmp_path):
    (tmp_path / "scene.json").write_text('{"sources": {"a": {"signal": "noise"}}}')
    command = [PINNA, *"render --scene scene.json --duration 1e5 --block 1 -o out.wav".split()]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_until(lambda: list(tmp_path.glob("*.part")))
            assert process.stderr.readline().startswith("Rendering:   0%")
        finally:
            process.send_signal(signal.SIGTERM)
    assert [path.name for path in tmp_path.iterdir()] == ["scene.json"]
