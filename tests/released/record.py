"""Stores what a release offers in a folder named after it, for test_released.py.

    PYTHONPATH=tests PINNA_BUILD=RELEASE/build /usr/bin/python3 -m released.record RELEASE
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from released import interface
from support.daemon import Daemon
from support.paths import BUILD, ROOT

HERE = Path(__file__).parent


def record_library(release, folder):
    shutil.copytree(release / "dsp/include", folder / "include", dirs_exist_ok=True)
    options = "--drop-private-types --no-corpus-path --no-comp-dir-path --no-show-locs"
    options += " --exported-interfaces-only --no-elf-needed --type-id-style hash"
    command = ["abidw", *options.split(), "--headers-dir", release / "dsp/include"]
    abi = subprocess.check_output([*command, BUILD / "dsp/libpinna.so.1"])
    (folder / "libpinna.abi").write_bytes(abi)


def record_osc(daemon, folder):
    lines = (HERE / "messages.jsonl").read_text().splitlines()
    messages = [json.loads(line) for line in lines]
    pairs = zip(messages, interface.osc_effects(daemon, messages))
    (folder / "osc.jsonl").write_text("".join(json.dumps(pair) + "\n" for pair in pairs))


def record_files(daemon, folder):
    """A built-in scene and one that sets every key, as the release saves them."""
    daemon.start().post("scenes/desk/switch")
    daemon.put("scenes/desk")
    daemon.stop()
    shutil.copy(ROOT / "tests/faults/version-1/full.json", daemon.state_path)
    daemon.start().put("scenes/office")
    daemon.put("sources/added", {"label": "Zoë's «desk»", "azimuth": -35})
    daemon.stop()
    shutil.copy(daemon.state_path, folder / "state.json")
    for name in ["desk", "office"]:
        shutil.copy(daemon.data_folder / f"scenes/{name}.json", folder)


def record(release, scratch):
    daemon = Daemon(scratch, scene={}).start()
    try:
        folder = HERE / daemon.status()["version"]
        folder.mkdir(exist_ok=True)
        record_library(release, folder)
        (folder / "names.txt").write_text("\n".join(sorted(interface.names(daemon))) + "\n")
        ranges = (json.dumps([path, *ends]) + "\n" for path, ends in interface.ranges().items())
        (folder / "ranges.jsonl").write_text("".join(ranges))
        record_osc(daemon, folder)
        daemon.stop()
        record_files(daemon, folder)
    finally:
        daemon.stop()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(sys.argv[1]), Path(scratch))
