"""`pinna eq measure`, through PipeWire's own filters."""

import json
import signal
import subprocess

import numpy as np
import pytest
import soundfile

from support.cli import pinna
from support.equalisers import audible, gain_db, section, sections_db
from support.paths import PINNA
from support.pipewire import wait_until
from support.retries import retry_if_stalled
from support.sound import db, noise

THROUGH_FILTER = ["--device", "speaker", "--mic", "microphone"]


def add_filter(pipewire, label="bq_peaking", **control):
    """A sink, "speaker", whose filtered sound comes out of a source, "microphone"."""
    arguments = {
        "filter.graph": {
            "nodes": [{"type": "builtin", "name": "only", "label": label, "control": control}]
        },
        "audio.position": ["FL", "FR"],
        "audio.channels": 2,
        "capture.props": {"node.name": "speaker", "media.class": "Audio/Sink"},
        "playback.props": {"node.name": "microphone", "media.class": "Audio/Source"},
    }
    module = ["load-module", "libpipewire-module-filter-chain", json.dumps(arguments)]
    pipewire.spawn("pw-cli", "--monitor", *module, stdout=subprocess.DEVNULL)
    wait_until(lambda: "speaker" in pipewire.sinks(), "the filter")
    wait_until(lambda: "microphone:" in pipewire.run("pw-link", "--output"), "the filter")


def measure(pipewire, folder, *options, status=0):
    path = folder / "response.wav"
    arguments = ["--json", "--seconds", 0.7, "--length", 0.1, "-o", path, *options]
    result = pinna("eq", "measure", *arguments, env=pipewire.env, status=status)
    assert [found.name for found in folder.glob("response*")] == ([] if status else [path.name])
    return result


def measure_undisturbed(pipewire, folder, *options):
    def check():
        result = measure(pipewire, folder, *options)
        assert json.loads(result.stdout)["unexplained_db"] < -50 and result.stderr == ""
        return soundfile.read(folder / "response.wav")

    return retry_if_stalled(check)


@pytest.mark.sanitize
def test_a_known_filter_is_measured(pipewire, tmp_path):
    add_filter(pipewire, Freq=1000, Q=2, Gain=9)
    response, rate = measure_undisturbed(pipewire, tmp_path, *THROUGH_FILTER)
    expected = sections_db([section("PK", 1000, 9, 2, rate)], audible(), rate)
    assert response.shape == (4800, 2)
    for channel in response.T:
        worst = np.abs(gain_db(channel, audible(), rate) - expected).max()
        print(f"within {worst:.3f} dB")
        assert worst < 0.05
        assert np.argmax(np.abs(channel)) == 96


def test_the_sweep_is_quiet_and_on_the_side_asked_for(pipewire, tmp_path):
    pipewire.set_rate(44100)
    options = ["--mic", "headphones.monitor", "--channel", "right", "--mic-channel", 2]
    with pipewire.record(rate=44100) as recording:
        response, rate = measure_undisturbed(pipewire, tmp_path, *options)
    left, right = db(np.abs(recording.sound).max(axis=0))
    assert left < -100 and -25 < right < -22
    assert np.abs(gain_db(response, audible(), rate)).max() < 0.1


def test_clipping_is_reported(pipewire, tmp_path):
    add_filter(pipewire, Freq=1000, Q=1, Gain=18)
    result = measure(pipewire, tmp_path, *THROUGH_FILTER, "--level", -6)
    assert "clipped" in result.stderr and json.loads(result.stdout)["clipped"]


def test_noise_is_reported(pipewire, tmp_path):
    pipewire.add_device("other")
    with pipewire.record() as recording:
        pipewire.play(noise(30, rms=0.01), "headphones")
        recording.wait_for(lambda sound: sound.any())
    unheard = measure(pipewire, tmp_path, "--mic", "headphones", "--device", "other", status=1)
    assert "not the sweep" in unheard.stderr
    assert "noise is only" in measure(pipewire, tmp_path, "--mic", "headphones").stderr


@pytest.mark.sanitize
def test_wrong_devices_play_nothing_and_write_nothing(pipewire, tmp_path):
    pipewire.add_device("other")
    with pipewire.record() as recording:
        for cause, options in [
            ("no output device 'headphone'", ["--device", "headphone", "--mic", "headphones"]),
            ("no microphone 'absent'", ["--mic", "absent"]),
            ("no channel 3", ["--mic", "headphones", "--mic-channel", 3]),
            ("cannot write", ["--mic", "headphones", "-o", tmp_path / "absent" / "response.wav"]),
            ("only silence", ["--device", "other", "--mic", "headphones"]),
        ]:
            assert cause in measure(pipewire, tmp_path, *options, status=1).stderr
    assert not recording.sound.any()


@pytest.mark.parametrize("ending", ["unplugged", "interrupted", "server gone"])
def test_a_measurement_that_is_cut_short_leaves_no_file(pipewire, tmp_path, ending):
    pipewire.add_device("other")
    options = ["--device", "other", "--mic", "other", "--seconds", 60, "-o", tmp_path / "out.wav"]
    process = pipewire.spawn(PINNA, "eq", "measure", *options)
    wait_until(lambda: pipewire.targets("pinna-measure-sweep") == {"other"}, "the sweep")
    if ending == "unplugged":
        pipewire.remove_device("other")
    elif ending == "interrupted":
        process.send_signal(signal.SIGTERM)
    else:
        pipewire.kill()
    assert process.wait(30) == (-signal.SIGTERM if ending == "interrupted" else 1)
    assert not list(tmp_path.iterdir())
