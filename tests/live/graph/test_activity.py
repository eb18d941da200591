"""Pinna runs only what it needs to, and asks for a short quantum only while that helps."""

import threading
import time

import numpy as np
import pytest

from support.osc import Sender, message
from support.pipewire import is_heard, wait_until
from support.retries import retry_if_stalled
from support.sound import RATE, noise

SCENE = {"sources": {"a": {"layout": "direct"}, "b": {}, "c": {"layout": "5.1"}}}


@pytest.fixture
def unforced(pipewire):
    """A graph whose quantum is 1024 unless somebody asks for less."""
    for key in "clock.quantum", "clock.max-quantum":
        pipewire.run("pw-metadata", "-n", "settings", 0, key, 1024)
    pipewire.set_quantum(0)


def running(pipewire):
    """Pinna's nodes that the daemon is woken for."""
    return {
        name
        for name, node in pipewire.nodes().items()
        if name.startswith("pinna") and node["state"] == "running" and "factory.name" not in node
    }


def wait_for_quantum(daemon, frames):
    wait_until(lambda: (s := daemon.status())["running"] and s["quantum"] == frames, frames)


def test_only_the_sinks_in_use_run_and_nothing_while_it_is_unused(pipewire, make_daemon):
    make_daemon(SCENE | {"output": {"quantum": 128}}).start()
    with pipewire.record() as recording:
        assert running(pipewire) == set()
        assert "pinna-quantum" not in pipewire.nodes()
        player = pipewire.play(noise(30), "pinna.a")
        recording.wait_for(is_heard)
        pipewire.play(noise(0.05), "pinna.b").wait()
        wait_until(lambda: running(pipewire) == {"pinna.a", "pinna-output"}, "one sink alone")
        player.kill()
        wait_until(lambda: not running(pipewire), "all to sleep")
        wait_until(lambda: "pinna-quantum" not in pipewire.nodes(), "the request to end")


@pytest.mark.parametrize("beside_another", [False, True])
def test_a_sleeping_sink_wakes_without_losing_a_sample(pipewire, make_daemon, beside_another):
    daemon = make_daemon(SCENE).start()
    ramp = np.linspace(0.1, 0.2, 4096)
    sound = np.pad(np.stack([ramp, ramp], axis=1), [(0, 2048), (0, 0)])
    if beside_another:
        pipewire.play(np.zeros(30 * RATE), "pinna.b", "pw-play")
        pipewire.wait_for_link("pw-play", "pinna.b")

    def check():
        wait_until(lambda: beside_another or not daemon.status()["running"], "rest")
        heard = pipewire.hear(lambda: pipewire.play(sound, "pinna.a"))[:, 0]
        assert heard[heard > 0.05] == pytest.approx(ramp, abs=1e-5)

    retry_if_stalled(check)


@pytest.mark.changes("output.quantum")
def test_the_scene_can_choose_the_quantum(pipewire, unforced, make_daemon):
    daemon = make_daemon(SCENE).start()
    pipewire.play(noise(30), "pinna.a")
    for chosen, frames in [(None, 1024), (512, 512), (128, 128), (None, 1024)]:
        daemon.patch("scene", {"output": {"quantum": chosen}})
        wait_for_quantum(daemon, frames)


@pytest.mark.slow
def test_a_stream_of_poses_gets_a_short_quantum_and_neither_switch_breaks_the_sound(
    pipewire, unforced, make_daemon
):
    daemon = make_daemon(SCENE | {"tracker": {"timeout_seconds": 0}}).start()
    pipewire.play(noise(90), "pinna.a")
    latency = daemon.status()["latency_frames"]
    for yaw in 10, 20, 30:
        daemon.put("listener/yaw", yaw)
    time.sleep(0.2)
    wait_for_quantum(daemon, 1024)

    def send_poses(done):
        with Sender(daemon) as osc:
            while not done.wait(0.02):
                osc.post(message("/ypr", 10, 0, 0))

    def frames_broken_by_switch_to(quantum):
        """The longest run in which the output is not the sink's input, a little later."""
        wait_for_quantum(daemon, quantum)
        time.sleep(0.1)
        sound = np.fromfile(path, np.float32, path.stat().st_size // 8 * 2).reshape(-1, 2)
        played, given = sound[-RATE // 4 :].T
        assert played.any()
        alike = np.flatnonzero(np.abs(played[latency:] - given[:-latency]) < 1e-6)
        return np.diff([-1, *alike, len(played) - latency]).max() - 1

    def check():
        done = threading.Event()
        threading.Thread(target=send_poses, args=[done]).start()
        try:
            shortening = frames_broken_by_switch_to(256)
        finally:
            done.set()
        start = time.monotonic()
        lengthening = frames_broken_by_switch_to(1024)
        assert 2 < time.monotonic() - start < 10
        # Each cycle that the recorder itself drops spoils that many.
        assert max(shortening, lengthening) <= latency

    # A device's monitor is a cycle behind, and so breaks the sound itself when the quantum changes.
    path = pipewire.new_path(".raw")
    with path.open("wb") as file:
        pipewire.spawn("pw-record", "--format=f32", "--channels=2", "--target=0", "-", stdout=file)
    wait_until(lambda: "pw-record:input_FR" in pipewire.run("pw-link", "--input"), "the recorder")
    pipewire.run("pw-link", "pinna-output:output_FL", "pw-record:input_FL")
    pipewire.run("pw-link", "pinna.a:monitor_FL", "pw-record:input_FR")
    wait_until(lambda: path.stat().st_size > 2 * RATE, "the recording")
    retry_if_stalled(check, quantum=256)


def test_mixers_get_an_icon_for_each_sink_and_a_name_for_the_stream(pipewire, make_daemon):
    make_daemon(SCENE).start()
    assert pipewire.run("pactl", "list", "sinks").count('icon_name = "audio-headphones"') >= 3
    assert pipewire.nodes()["pinna-output"]["application.name"] == "Pinna"
