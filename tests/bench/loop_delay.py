#!/usr/bin/python3
"""How long an OSC query waits while slow changes are made, on a disk that takes 300 ms to sync."""

import gc
import multiprocessing
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support.cli import write_wav  # noqa: E402
from support.daemon import Daemon  # noqa: E402
from support.osc import Sender, message  # noqa: E402
from support.pipewire import PipeWire  # noqa: E402
from support.slow_disk import SlowDisk  # noqa: E402

ROUNDS = 3
SCENE = {"sources": {"music": {"layout": "stereo", "signal": "noise", "gain_db": -30}}}


def response(path, channels, seconds):
    noise = np.random.default_rng(1).standard_normal((int(48000 * seconds), channels))
    return write_wav(path, 1e-3 * noise * np.geomspace(1, 1e-3, len(noise))[:, None])


def changes(daemon, osc, folder):
    def patch(**parts):
        return lambda: daemon.patch("scene", parts)

    def source(**keys):
        return patch(sources={"added": keys})

    brir, long = response(folder / "brir.wav", 14, 1), response(folder / "long.wav", 2, 4)
    return {
        "Nothing": lambda: None,
        "A gain is saved": patch(output={"gain_db": -1}),
        "A scene is kept": lambda: daemon.put("scenes/office"),
        "A switch to `cinema`": lambda: daemon.post("scenes/cinema/switch"),
        "`ambix3`": source(layout="ambix3"),
        "`ambix3` over OSC": lambda: osc.post(message("/pinna/sources/added/add", "ambix3")),
        "A BRIR of 1 s on `7.1`": source(layout="7.1", brir=brir),
        "A `filter` of 4 s on `7.1`": source(layout="7.1", filter=long),
        "`hall`": patch(room={"preset": "hall"}),
    }


def longest_wait_ms(daemon, osc, change):
    """The change is made by another process, so that this one only asks."""
    changer = multiprocessing.Process(target=lambda: (time.sleep(0.1), change(), time.sleep(1.2)))
    changer.start()
    longest = 0
    while changer.is_alive():
        asked = time.perf_counter()
        osc.ask("/pinna/listener/yaw")
        longest = max(longest, time.perf_counter() - asked)
        time.sleep(0.0015)
    assert changer.exitcode == 0
    daemon.put("scene", SCENE)
    return 1000 * longest


def main():
    gc.disable()
    print(f"| Change | Longest wait in each of {ROUNDS} rounds, ms |\n| --- | --- |")
    with PipeWire() as pipewire, tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        daemon = Daemon(folder, pipewire, SCENE, env=SlowDisk(folder, 300).env).start()
        try:
            with Sender(daemon) as osc, pipewire.record():
                for name, change in changes(daemon, osc, folder).items():
                    waits = [longest_wait_ms(daemon, osc, change) for _ in range(ROUNDS)]
                    print(f"| {name} | {', '.join(f'{wait:.1f}' for wait in waits)} |", flush=True)
        finally:
            daemon.stop()


if __name__ == "__main__":
    main()
