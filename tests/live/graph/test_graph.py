"""The daemon's life in the graph: restarts, rest, and the audio thread's manners."""

import os
import socket
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

from support.paths import BUILD, is_sanitized
from support.pipewire import is_heard, wait_until
from support.sound import noise, tone

SCENE = {"sources": {"a": {}, "b": {"layout": "5.1"}}}
ALL_SINKS = {"headphones", "pinna.a", "pinna.b"}
WAKE_UPS, AUDIO_CALLS, OTHER_CALLS, HANG = range(4)


def assert_plays(pipewire):
    wait_until(lambda: pipewire.sinks() == ALL_SINKS, "the sinks")
    pipewire.wait_for_link("pinna-output", "headphones")
    assert is_heard(pipewire.hear(lambda: pipewire.play(tone(0.1), "pinna.a")))


def wake_ups(daemon):
    """How often its threads have gone to sleep."""
    return sum(
        int(status.read_text().split("\nvoluntary_ctxt_switches:")[1].split()[0])
        for status in Path(f"/proc/{daemon.process.pid}/task").glob("*/status")
    )


def wait_for_rest(daemon):
    def sleeps_through():
        before = wake_ups(daemon)
        time.sleep(1.5)
        return wake_ups(daemon) == before

    wait_until(sleeps_through, "a spell without wake-ups")


@pytest.fixture
def spy(tmp_path):
    """The counters of audio_thread_spy.c, and the environment that loads it."""
    if is_sanitized():
        pytest.skip("a sanitizer has its own allocator")
    library = BUILD / "tests" / "audio-thread-spy.so"
    counters = np.memmap(tmp_path / "counters", np.int64, "w+", shape=4)
    return counters, {"LD_PRELOAD": str(library), "SPY_FILE": counters.filename}


@pytest.mark.sanitize
def test_it_waits_for_pipewire_and_outlives_every_restart(pipewire, make_daemon):
    pipewire.kill()
    daemon = make_daemon(SCENE).start()
    assert not daemon.status()["pipewire"]["connected"]
    # While it is connected, their number depends on the order in which nodes came.
    before = daemon.descriptors()
    pipewire.start()
    assert_plays(pipewire)

    for daemons in [[], ["wireplumber"], []]:
        pipewire.restart(*daemons)
        assert_plays(pipewire)
    pipewire.kill()
    wait_until(lambda: daemon.descriptors() <= before, "the descriptors to be closed")


def test_a_change_is_answered_without_a_session_manager(pipewire, make_daemon):
    daemon = make_daemon({"sources": {"a": {}}}).start()
    pipewire.kill("wireplumber")
    wait_until(lambda: not daemon.status()["pipewire"]["session_manager"], "it to notice")
    daemon.put("sources/b", {})
    # One that met the next session manager while it starts could deadlock it.
    wait_until(lambda: not any(name.startswith("pinna.") for name in pipewire.nodes()), "no sink")
    pipewire.start("wireplumber")
    assert_plays(pipewire)


def test_it_never_wakes_while_idle_or_waiting(pipewire, make_daemon):
    daemon = make_daemon(SCENE).start()
    assert_plays(pipewire)
    wait_for_rest(daemon)
    pipewire.kill()
    wait_for_rest(daemon)


def test_the_audio_thread_never_allocates_or_locks(pipewire, make_daemon, spy):
    counters, env = spy
    daemon = make_daemon(SCENE, env=env).start()
    before = counters.copy()
    with pipewire.record() as recording:
        pipewire.play(noise(30), "pinna.a")
        recording.wait_for(is_heard)
        for change in [
            {"sources": {"a": {"spin": 90}, "c": {"layout": "ambix1", "signal": "noise"}}},
            {"hrtf": {"file": "model"}, "room": {"preset": "studio"}, "listener": {"yaw": 40}},
            {"sources": {"b": None, "c": {"layout": "stereo"}}, "talkers": {"levelling": True}},
        ]:
            daemon.patch("scene", change)
            recording.wait(0.2)
        pipewire.run("pactl", "set-sink-volume", "pinna.a", "50%")
        pipewire.set_quantum(300)
        recording.wait(0.2)
    change = counters - before
    assert change[WAKE_UPS] > 50 and change[OTHER_CALLS] > 1000
    assert change[AUDIO_CALLS] == 0


def test_the_watchdog_is_fed_unless_the_audio_thread_hangs(pipewire, make_daemon, spy):
    counters, env = spy
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(pipewire.folder / "notify"))
        manager.settimeout(20)
        env |= {"NOTIFY_SOCKET": manager.getsockname(), "WATCHDOG_USEC": "300000"}
        daemon = make_daemon(SCENE, env=env).start()

        def wait_for_feedings(count):
            while count:
                count -= b"WATCHDOG=1" in manager.recv(256)

        wait_for_feedings(3)
        counters[HANG] = 1
        manager.settimeout(0.6)
        with pytest.raises(TimeoutError):
            wait_for_feedings(50)
        counters[HANG] = 0
        wait_until(lambda: "the audio thread does not answer" in daemon.log(), "the log")
        pipewire.kill()
        manager.settimeout(20)
        wait_for_feedings(3)


def test_the_audio_thread_gets_real_time_priority(pipewire, make_daemon):
    if subprocess.run(["chrt", "--fifo", "88", "true"], capture_output=True).returncode:
        pytest.skip("this user may not take real-time priority")
    daemon = make_daemon(SCENE).start()
    wait_until(lambda: daemon.status()["realtime"], "real-time priority")
    threads = map(int, os.listdir(f"/proc/{daemon.process.pid}/task"))
    policies = [os.sched_getscheduler(thread) & ~os.SCHED_RESET_ON_FORK for thread in threads]
    assert policies.count(os.SCHED_FIFO) == 1
