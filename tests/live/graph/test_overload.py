"""A scene that is too heavy neither kills the daemon nor silences what is cheap."""

import resource
import subprocess

import numpy as np
import pytest

from support.pipewire import is_heard, wait_until
from support.sound import RATE, spurious_db

# As PipeWire sets it under RTKit.
RTTIME_MICROSECONDS = 200_000


def shedding(daemon):
    return [problem for problem in daemon.status()["problems"] if "too heavy" in problem]


def test_it_sheds_what_is_costly_says_so_and_recovers(pipewire, make_daemon):
    if subprocess.run(["chrt", "--fifo", "88", "true"], capture_output=True).returncode:
        pytest.skip("this user may not take real-time priority")
    response = pipewire.write(np.random.default_rng(0).normal(0, 1e-3, 4 * RATE))
    heavy = {"layout": "7.1.4", "filter": response, "gain_db": -90}
    names = [f"heavy{n}" for n in range(16)]
    scene = {"sources": {"light": {"signal": "tone"}} | dict.fromkeys(names, heavy)}
    daemon = make_daemon(scene, env={"PINNA_SIMD": "c"}).start()
    wait_until(lambda: daemon.status()["realtime"], "real-time priority")
    resource.prlimit(daemon.process.pid, resource.RLIMIT_RTTIME, [RTTIME_MICROSECONDS] * 2)

    daemon.patch("sources", dict.fromkeys(names, {"signal": "noise"}))
    [problem] = wait_until(lambda: shedding(daemon), "the problem")
    assert "without heavy" in problem and "light" not in problem
    with pipewire.record() as recording:
        recording.wait_for(lambda sound: is_heard(sound) and spurious_db(sound) < -40)
    assert all(daemon.get(f"sources/{name}")["filter"] for name in names)

    daemon.patch("sources", dict.fromkeys(names, {"filter": None, "signal": None}))
    wait_until(lambda: not shedding(daemon), "the sources to return")
    daemon.patch("sources", {"light": None, names[-1]: {"signal": "tone", "gain_db": 0}})
    with pipewire.record() as recording:
        recording.wait(0.2)
        recording.wait_for(is_heard)
