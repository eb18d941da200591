"""Everything at once, over and over. PINNA_SOAK_SECONDS sets for how long; -s shows the figures.

With a ThreadSanitizer build, any report fails the test when the daemon stops.
"""

import contextlib
import itertools
import os
import struct
import threading
import time

import numpy as np
import pytest

from support.osc import Sender, message
from support.paths import is_sanitized
from support.pipewire import is_heard
from support.sound import noise

pytestmark = pytest.mark.slow

SECONDS = float(os.environ.get("PINNA_SOAK_SECONDS", 0))
LEAST_ROUNDS = 9
POSES_PER_SECOND = 100

SCENE = {
    "hrtf": {"file": "model"},
    "routes": [{"match": {"media.role": "phone"}, "each": True}],
    "sources": {"steady": {"signal": "noise", "spin": 40}},
}
LAYOUTS = ["mono", "5.1", "ambix1", "stereo", "direct", "ambix2", "quad"]
ROOMS = ["echo", "studio", "living"]
INTERPOLATIONS = ["triangular", "nearest", "bilinear", "wavelet"]


@contextlib.contextmanager
def streaming_poses(daemon):
    done = threading.Event()

    def stream():
        with Sender(daemon, "opentrack") as tracker, Sender(daemon) as game:
            while not done.wait(1 / POSES_PER_SECOND):
                angle = 80 * np.sin(time.monotonic())
                tracker.post(struct.pack("<6d", 0, 0, 0, angle, angle / 4, 0))
                game.post(message("/pinna/sources/*/elevation", angle / 2))

    thread = threading.Thread(target=stream)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def play_round(daemon, pipewire, number, files):
    """Leaves the scene as it found it."""
    layout, room, interpolation = (x[number % len(x)] for x in [LAYOUTS, ROOMS, INTERPOLATIONS])
    with daemon.events() as viewer:
        name = f"guest-{number}"
        daemon.put(f"sources/{name}", {"layout": layout, "filter": files["eq"], "doppler": True})
        players = [
            pipewire.spawn("paplay", f"--device=pinna.{name}", files["sound"]),
            pipewire.spawn("paplay", "--property=media.role=phone", files["sound"]),
        ]
        change = {
            "hrtf": {"file": "default", "interpolation": interpolation},
            "room": {"preset": room},
            "output": {"eq": files["eq"]},
            "objects": 1 + number % 4,
        }
        daemon.patch("scene", change)
        viewer.wait_for("patch", lambda patch: "hrtf" in patch)
        daemon.get("/metrics")
        daemon.delete(f"sources/{name}")
    daemon.patch("scene", {"hrtf": {"file": "model"}, "room": None, "output": None, "objects": 0})
    for player in players:
        player.kill()
        player.wait()


def use_every_slot(daemon):
    """The renderer keeps a kilobyte for each of its 2,048 slots, from that slot's first use."""
    for objects in [64, 0] * 32:
        daemon.put("objects", objects)


def test_memory_and_descriptors_stay_flat(pipewire, make_daemon, tmp_path):
    files = {"eq": tmp_path / "eq.txt", "sound": pipewire.write(noise(10))}
    files["eq"].write_text("Filter: ON PK Fc 900 Hz Gain -4 dB Q 1\n")
    daemon = make_daemon(SCENE).start()
    if SECONDS:
        use_every_slot(daemon)
    start, samples = time.monotonic(), []
    with streaming_poses(daemon):
        for number in itertools.count():
            if number >= LEAST_ROUNDS and time.monotonic() - start >= SECONDS:
                break
            play_round(daemon, pipewire, number, files)
            # What has faded out is freed within a second.
            time.sleep(1.1 if SECONDS or number % 3 == 2 else 0)
            samples.append((daemon.memory_mib(), daemon.descriptors()))

    # What is still being freed only ever adds, so each third is judged by its least.
    memory, descriptors = np.array([part.min(0) for part in np.array_split(samples, 3)]).T
    status = daemon.status()
    print(
        f"\n{len(samples)} rounds and {status['packets']['received']} packets in "
        f"{time.monotonic() - start:.0f} s; by thirds, {memory.round(2)} MiB "
        f"and {descriptors} descriptors"
    )
    # A sanitizer can slow the renderer until it has to shed.
    problems = [text for text in status["problems"] if not (is_sanitized() and "too heavy" in text)]
    assert problems == [] and status["packets"]["bad"] == 0
    with pipewire.record() as recording:
        recording.wait_for(is_heard)
    assert descriptors[2] <= descriptors[:2].max()
    assert is_sanitized() or memory[2] < memory[:2].max() + 1
