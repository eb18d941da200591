#!/usr/bin/python3
"""Times `pinna render` on 64 circling sources beside `pinna bench`, and prints a Markdown table.

A short render is taken from a long one, which leaves out the start. PINNA_BUILD names the build.
"""

import json
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.paths import PINNA  # noqa: E402

RATE = 48000
SOURCES = 64
SHORT_SECONDS, LONG_SECONDS = 1, 16
ROUNDS = 3


def write_scene(folder):
    """The orbits of clients/cli/bench/workload.c."""
    sources = {
        str(i + 1): {
            "azimuth": 360 * (i * (1 + 5**0.5) / 2 % 1) - 180,
            "elevation": -35 + 95 * ((0.4 + i * 2**0.5) % 1),
            "distance": 1 + 2 * ((0.5 + i * np.e) % 1),
            "spin": -90 if i % 2 else 90,
        }
        for i in range(SOURCES)
    }
    scene = {"objects": SOURCES, "sources": sources}
    (folder / "scene.json").write_text(json.dumps(scene))


def write_inputs(folder):
    """Returns the arguments for each kind of input."""
    noise = np.random.default_rng(1).uniform(-0.005, 0.005, (LONG_SECONDS * RATE, SOURCES))
    soundfile.write(folder / "all.wav", noise, RATE, "FLOAT")
    for i in range(SOURCES):
        soundfile.write(folder / f"{i}.wav", noise[:, i], RATE, "FLOAT")
    return {
        f"{SOURCES} mono files": [f"{i + 1}={i}.wav" for i in range(SOURCES)],
        f"One file of {SOURCES} channels": ["objects=all.wav"],
    }


def children_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def render(folder, inputs, seconds):
    """Returns the CPU seconds, the kernel's included, and the peak memory in MB."""
    measure = ["/usr/bin/time", "-f", "%M"]
    command = [PINNA, "render", "-q", "--scene", "scene.json", "-o", "out.wav"]
    before = children_seconds()
    result = subprocess.run(
        [*measure, *command, "--duration", str(seconds), *inputs],
        cwd=folder,
        stderr=subprocess.PIPE,
        check=True,
    )
    return children_seconds() - before, int(result.stderr) / 1024


def bench_ns():
    output = subprocess.check_output([PINNA, "bench", "--blocks", "1", "--json"])
    return json.loads(output)["ns_per_source_sample"]


def measure_round(folder, inputs):
    short_seconds, short_mb = render(folder, inputs, SHORT_SECONDS)
    long_seconds, long_mb = render(folder, inputs, LONG_SECONDS)
    samples = (LONG_SECONDS - SHORT_SECONDS) * RATE * SOURCES
    render_ns, alone_ns = 1e9 * (long_seconds - short_seconds) / samples, bench_ns()
    return render_ns / alone_ns, render_ns, alone_ns, short_mb, long_mb


def main():
    print(f"| Input | Over `pinna bench` | Memory for {SHORT_SECONDS} s; {LONG_SECONDS} s |")
    print("| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_scene(folder)
        for kind, inputs in write_inputs(folder).items():
            rounds = [measure_round(folder, inputs) for _ in range(ROUNDS)]
            row = "| {} | **{:.2f}** ({:.2f} / {:.2f} ns) | {:.0f} MB; {:.0f} MB |"
            print(row.format(kind, *map(statistics.median, zip(*rounds))), flush=True)


if __name__ == "__main__":
    main()
