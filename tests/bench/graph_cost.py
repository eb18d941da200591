#!/usr/bin/python3
"""What a user pays for Pinna's sinks, beside PipeWire's filter-chain convolvers.

The figure is the CPU time of the server and the renderer's process together, in per cent of one
core, as the median of several rounds. The graph is left at its default quantum of 1024, at
48 kHz. A filter-chain has a 128-tap convolver from each channel to each ear, and all are in one
process. The players and pipewire-pulse, which both sides need alike, are left out.
"""

import argparse
import contextlib
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support.daemon import Daemon  # noqa: E402
from support.pipewire import PipeWire, is_heard, wait_until  # noqa: E402
from support.sound import noise  # noqa: E402

QUANTUM = 1024
EARS = ["FL", "FR"]
MONO = ["MONO"]
TAPS = 128
CLIENT_MODULES = ["rt", "protocol-native", "client-node", "adapter"]


def scheduling(pid):
    """A process's CPU seconds, and how often it has been given the CPU."""
    threads = [path.read_text().split() for path in Path(f"/proc/{pid}/task").glob("*/schedstat")]
    return np.array([(int(time) / 1e9, int(slices)) for time, _, slices in threads]).sum(axis=0)


def mono_sources(count):
    return {f"s{n}": {"azimuth": n * 137 % 360 - 180} for n in range(count)}


def filter_chain(name, positions, response):
    def builtin(label, name, **config):
        return {"type": "builtin", "label": label, "name": name, "config": config}

    nodes, links = [builtin("copy", position) for position in positions], []
    outputs = [f"{positions[0]}-{ear}:Out" for ear in EARS]
    if len(positions) > 1:
        nodes += [builtin("mixer", f"ear-{ear}") for ear in EARS]
        outputs = [f"ear-{ear}:Out" for ear in EARS]
    for number, position in enumerate(positions, 1):
        for channel, ear in enumerate(EARS):
            path = f"{position}-{ear}"
            nodes.append(builtin("convolver", path, filename=str(response), channel=channel))
            links.append({"output": f"{position}:Out", "input": f"{path}:In"})
            if len(positions) > 1:
                links.append({"output": f"{path}:Out", "input": f"ear-{ear}:In {number}"})
    inputs = [f"{position}:In" for position in positions]
    capture = {"node.name": name, "media.class": "Audio/Sink"}
    playback = {"node.name": f"{name}-out", "node.passive": True, "target.object": "headphones"}
    arguments = {
        "filter.graph": {"nodes": nodes, "links": links, "inputs": inputs, "outputs": outputs},
        "capture.props": capture | {"audio.channels": len(positions), "audio.position": positions},
        "playback.props": playback | {"audio.channels": 2, "audio.position": EARS},
    }
    return {"name": "libpipewire-module-filter-chain", "args": arguments}


class Side:
    """A stack with one renderer in it, and the sinks to play into."""

    def __init__(self, stacks, channels=2):
        self.pipewire = stacks.enter_context(PipeWire(quantum=0))
        # Or paplay, which asks for seconds of latency, would lengthen the quantum.
        self.pipewire.run("pw-metadata", "-n", "settings", 0, "clock.max-quantum", QUANTUM)
        self.pids, self.sinks = [self.pipewire.pid("pipewire")], ["headphones"]
        self.sound = self.pipewire.write(
            np.stack([np.tile(noise(1, rms=0.02, seed=n), 150) for n in range(channels)], axis=1)
        )

    def with_pinna(self, scene, sources):
        daemon = Daemon(self.pipewire.folder / "pinnad", self.pipewire, scene).start()
        self.pipewire.processes.append(daemon.process)
        self.pids.append(daemon.process.pid)
        self.sinks = [f"pinna.{name}" for name in sources]
        return self

    def with_chains(self, count, positions):
        response = self.pipewire.write(np.random.default_rng(0).normal(0, 0.01, (TAPS, 2)))
        self.sinks = [f"chain{n}" for n in range(count)]
        settings = {
            "context.spa-libs": {
                "audio.convert.*": "audioconvert/libspa-audioconvert",
                "support.*": "support/libspa-support",
            },
            "context.modules": [{"name": f"libpipewire-module-{name}"} for name in CLIENT_MODULES]
            + [filter_chain(sink, positions, response) for sink in self.sinks],
        }
        path = self.pipewire.folder / "chains.conf"
        # PipeWire 0.3.65 stops reading where two closing braces touch.
        path.write_text(json.dumps(settings, indent=1))
        process = self.pipewire.spawn("prlimit", "--nofile=8192", "pipewire", "-c", path)
        self.pids.append(process.pid)
        wait_until(lambda: set(self.sinks) <= self.pipewire.sinks(), "the filter-chains", 120)
        return self

    def play(self, sink):
        return self.pipewire.spawn("paplay", f"--device={sink}", self.sound)

    def check_that_it_is_heard(self):
        with self.pipewire.record() as recording:
            player = self.play(self.sinks[0])
            recording.wait_for(is_heard)
            player.kill()

    def quantum(self):
        """The device's, from a recording that PipeWire hands over one cycle at a time."""
        command = ["stdbuf", "-o0", "pw-record", "--format=f32", "--channels=1", "--target=0", "-"]
        recorder = self.pipewire.spawn(*command, stdout=subprocess.PIPE)
        wait_until(lambda: "pw-record:" in self.pipewire.run("pw-link", "--input"))
        self.pipewire.run("pw-link", "headphones:monitor_FL", "pw-record:input_MONO")
        sizes = [len(os.read(recorder.stdout.fileno(), 65536)) // 4 for _ in range(21)]
        recorder.kill()
        return statistics.median(sizes)

    @contextlib.contextmanager
    def playing(self, sinks):
        players = [self.play(sink) for sink in sinks]
        links = {("paplay", sink) for sink in sinks}
        wait_until(lambda: links <= self.pipewire.links(), "the players", 120)
        time.sleep(0.5 + len(sinks) / 64)
        yield
        for player in players:
            player.kill()
            player.wait()
        self.wait_for_rest()

    def wait_for_rest(self):
        wait_until(lambda: self.pipewire.nodes()["headphones"]["state"] != "running", "rest")

    def rates(self, seconds):
        """For each process, its CPU seconds and its wake-ups in a second."""
        before = np.array([scheduling(pid) for pid in self.pids])
        time.sleep(seconds)
        return (np.array([scheduling(pid) for pid in self.pids]) - before) / seconds

    def costs(self, seconds, count):
        with self.playing(self.sinks):
            return [self.rates(seconds)[:, 0] * 100 for _ in range(count)]


def compare(chains, pinnas, options):
    """Prints a row for each of Pinna's sides."""
    sides = [chains, *pinnas.values()]
    for side in sides:
        side.check_that_it_is_heard()
    for side in sides:
        side.wait_for_rest()
    # The sides take turns, unless starting all their players would take WirePlumber too long.
    turns, count = (options.rounds, 1) if len(chains.sinks) == 1 else (1, options.rounds)
    rounds = np.concatenate(
        [np.stack([side.costs(options.seconds, count) for side in sides], 1) for _ in range(turns)]
    )
    cells = [f"{a + b:.2f}% ({a:.2f} + {b:.2f})" for a, b in np.median(rounds, axis=0)]
    ratios = np.median(rounds.sum(axis=2) / rounds[:, :1].sum(axis=2), axis=0)
    for name, cell, ratio in zip(pinnas, cells[1:], ratios[1:]):
        print(f"| {name} | {cell} | {cells[0]} | {ratio:.2f} |", flush=True)


def compare_stereo(options):
    music = {"music": {"layout": "stereo"}}
    scenes = {
        "One stereo stream, no room": {"sources": music},
        "The same, beside 32 idle sinks": {"sources": music | mono_sources(32)},
        "One stereo stream, first-start scene": None,
    }
    with contextlib.ExitStack() as stacks:
        pinnas = {name: Side(stacks).with_pinna(scene, music) for name, scene in scenes.items()}
        compare(Side(stacks).with_chains(1, EARS), pinnas, options)


def compare_many(count, options):
    sources = mono_sources(count)
    with contextlib.ExitStack() as stacks:
        pinna = Side(stacks, channels=1).with_pinna({"sources": sources}, sources)
        chains = Side(stacks, channels=1).with_chains(count, MONO)
        compare(chains, {f"{count} mono streams": pinna}, options)


def measure_unused(seconds):
    """The quantum, and Pinna's wake-ups a second, while another application plays past it."""
    with contextlib.ExitStack() as stacks:
        side = Side(stacks).with_pinna(None, [])
        with side.playing(["headphones"]):
            # It tidies its memory a second after the graph has changed.
            time.sleep(1.5)
            wake_ups = side.rates(seconds)[1, 1]
            return side.quantum(), wake_ups


def measure_start():
    """Seconds until 16 sinks are ready, and resident megabytes once all have played."""
    with PipeWire(quantum=0) as pipewire, tempfile.TemporaryDirectory() as folder:
        daemon = Daemon(Path(folder), pipewire, {"sources": mono_sources(16)})
        start = time.monotonic()
        daemon.launch()
        pipewire.processes.append(daemon.process)
        while ": ready\n" not in daemon.log():
            assert daemon.process.poll() is None, daemon.log()
            time.sleep(0.002)
        ready_seconds = time.monotonic() - start

        for player in [pipewire.play(noise(0.5), f"pinna.s{n}") for n in range(16)]:
            player.wait()
        return ready_seconds, daemon.resident_kib() / 1024


def main():
    parts = ["stereo", "16", "64", "unused", "start"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=parts, help=f"of {parts}, or any number")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=2, help="of each measurement")
    options = parser.parse_args()
    os.environ["PPW_QUANTUM"] = str(QUANTUM)

    print("| Playing | Pinna (server + daemon) | filter-chain (server + host) | Ratio |")
    print("| --- | --- | --- | --- |")
    if "stereo" in options.parts:
        compare_stereo(options)
    for count in filter(str.isdigit, options.parts):
        compare_many(int(count), options)
    if "unused" in options.parts:
        quantum, wake_ups = measure_unused(options.seconds)
        print(f"\nUnused beside a player: a quantum of {quantum}, {wake_ups:g} wake-ups a second.")
    if "start" in options.parts:
        seconds, megabytes = np.median([measure_start() for _ in range(options.rounds)], axis=0)
        print(f"\nWith 16 sources: ready in {seconds:.2f} s, and {megabytes:.0f} MB resident.")


if __name__ == "__main__":
    main()
