"""Programs and files of each release keep working. Never edit a release's folder to pass these."""

import json
import platform
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from released import interface
from support.paths import BUILD, ROOT

HERE = Path(__file__).parent

# Those that pass their size, and the one that only the library allocates.
GROWING = {
    f"pinna_{name}"
    for name in "source listener talkers output meter hrtf_settings room_settings design_request"
    " design hrtf_info".split()
}


@pytest.fixture(params=sorted(HERE.glob("[0-9]*")), ids=lambda folder: folder.name)
def release(request):
    return request.param


def json_lines(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the stored ABI is that of x86-64")
def test_the_library_has_only_gained_symbols(release):
    command = ["abidiff", "--no-added-syms", "--suppressions", HERE / "libpinna.abignore"]
    command += ["--exported-interfaces-only", release / "libpinna.abi", BUILD / "dsp/libpinna.so.1"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_structs_only_grow_at_the_end(release, tmp_path):
    today = interface.struct_layouts(ROOT / "dsp/include", tmp_path)
    released = interface.struct_layouts(release / "include", tmp_path)
    assert GROWING <= released.keys()
    for name, (bits, members) in released.items():
        bits_today, members_today = today[name]
        assert members_today[: len(members)] == members, name
        # An old binary's padding holds anything.
        assert all(offset >= bits for _, offset in members_today[len(members) :]), name
        assert bits_today == bits or name in GROWING, name


@pytest.mark.sanitize
def test_a_program_built_against_the_release_runs(release):
    subprocess.run([BUILD / f"tests/released/program-{release.name}"], check=True)


@pytest.mark.sanitize
def test_the_same_program_builds_and_runs_today():
    subprocess.run([BUILD / "tests/released/program-today"], check=True)


def test_a_newer_program_runs_unless_it_uses_a_newer_field():
    output = subprocess.check_output([BUILD / "tests/released/program-newer"], text=True)
    numbers, running, refusal = output.splitlines()
    project = re.search(r"version: '(.+)'", (ROOT / "meson.build").read_text())[1]
    assert numbers == running == project
    assert "newer libpinna" in refusal


def test_commands_flags_routes_and_keys_remain(release, daemon):
    assert set((release / "names.txt").read_text().splitlines()) - interface.names(daemon) == set()


def test_no_range_has_narrowed(release):
    today = interface.ranges()
    for path, lowest, highest in json_lines(release / "ranges.jsonl"):
        assert today[path][0] <= lowest and highest <= today[path][1], path


def test_osc_messages_do_what_they_did(release, daemon):
    messages, effects = zip(*json_lines(release / "osc.jsonl"))
    today = interface.osc_effects(daemon, messages)
    for message, effect, effect_today in zip(messages, effects, today):
        for path, value in effect.items():
            assert effect_today.get(path) == pytest.approx(value, abs=1e-5), (message, path)


def assert_whole(scene, path):
    stored = interface.leaves(json.loads(path.read_text()))
    today = interface.leaves(scene)
    assert {key: today.get(key, "gone") for key in stored} == stored


def test_a_state_file_that_the_release_wrote_opens_whole(release, make_daemon):
    daemon = make_daemon({})
    shutil.copy(release / "state.json", daemon.state_path)
    assert_whole(daemon.start().get(), release / "state.json")
    daemon.put("sources/new", {})
    assert_whole(daemon.saved(), release / "state.json")


def test_a_named_scene_that_the_release_wrote_opens_whole(release, make_daemon):
    """`office` sets every key. Only `desk` can be switched to, as it names no file."""
    daemon = make_daemon({})
    folder = daemon.data_folder / "scenes"
    folder.mkdir(parents=True)
    shutil.copy(release / "office.json", folder)
    assert_whole(daemon.start().get("scenes/office"), release / "office.json")

    shutil.copy(release / "desk.json", folder / "mine.json")
    daemon.post("scenes/mine/switch")
    assert_whole(daemon.get(), release / "desk.json")
