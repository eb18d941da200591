"""`pinna` against a daemon."""

import json
import re
import subprocess

import pytest

from support.cli import pinna
from support.paths import PINNAD

pytestmark = pytest.mark.sanitize


def test_sources_are_added_moved_listed_and_removed(daemon):
    daemon.pinna("add", "Alice", "--layout", "5.1", "--azimuth", "-30", "--distance=1,5")
    assert "exists already" in daemon.pinna("add", "alice", status=1).stderr
    daemon.pinna("move", "alice", "--elevation", "10")
    assert re.search(r"alice +5\.1 +-30\.0 +10\.0 +1\.50 m", daemon.pinna("list").stdout)
    assert json.loads(daemon.pinna("--json", "list").stdout)["sources"] == daemon.get("sources")
    for name in ["", "..", "a/gain_db"]:
        assert "an ID is" in daemon.pinna("remove", name, status=1).stderr
    daemon.pinna("remove", "alice")
    assert "no such source" in daemon.pinna("move", "alice", "--azimuth", 1, status=1).stderr
    assert daemon.get("sources") == {}


def test_bypass_is_switched_and_toggled(daemon):
    for words, is_on in [([], True), (["on"], True), (["toggle"], False), (["OFF"], False)]:
        assert f"is {'on' if is_on else 'off'}" in daemon.pinna("bypass", *words).stdout
        assert daemon.get("output/bypass") is is_on
    assert json.loads(daemon.pinna("--json", "bypass").stdout) is True
    assert "on, off and toggle" in daemon.pinna("bypass", "maybe", status=2).stderr
    assert daemon.get("output/bypass") is True


def test_set_reads_a_value_as_its_key_needs(daemon):
    daemon.pinna("set", "sources.a", '{"gain_db": -2}')
    daemon.pinna("set", "sources.a", '{"spin": 5}')
    assert daemon.get("sources/a/gain_db") == -2
    for key, word, value in [
        ("gain_db", "-6", -6),
        ("layout", "5.1", "5.1"),
        ("label", "42", "42"),
        ("label", '"quoted"', "quoted"),
        ("label", "null", "a"),
        ("mute", "on", True),
        ("position", "0,2,0", [0, 2, 0]),
        ("position", "[1, 0, 0]", [1, 0, 0]),
    ]:
        daemon.pinna("set", f"sources.a.{key}", word)
        assert json.loads(daemon.pinna("get", f"sources.a.{key}", "--json").stdout) == value
    assert daemon.pinna("get", "sources.a.layout").stdout == "5.1\n"
    assert "must be a number" in daemon.pinna("set", "listener.yaw", "left", status=1).stderr
    assert "unknown key" in daemon.pinna("get", "listener.jaw", status=1).stderr


def test_file_names_start_from_the_working_folder(daemon, tmp_path):
    (tmp_path / "my eq.txt").write_text("Preamp: -3 dB")
    daemon.pinna("set", "output/device_eq/usb.head*", "my eq.txt", cwd=tmp_path)
    assert daemon.get("output/device_eq") == {"usb.head*": str(tmp_path / "my eq.txt")}


def test_scenes_are_saved_loaded_and_switched(daemon, tmp_path):
    (tmp_path / "eq.txt").write_text("Preamp: -3 dB")
    (tmp_path / "in.json").write_text('{"output": {"eq": "eq.txt"}, "sources": {"a": {}}}')
    daemon.pinna("scene", "load", tmp_path / "in.json")
    scene = daemon.get()
    assert scene["output"]["eq"] == str(tmp_path / "eq.txt")
    daemon.pinna("scene", "save", tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_text()) == scene

    daemon.pinna("scene", "keep", "mine")
    daemon.pinna("scene", "switch", "cinema")
    assert daemon.pinna("scene", "list").stdout.splitlines()[:2] == ["mine", "cinema (built in)"]
    daemon.pinna("scene", "switch", "mine")
    daemon.pinna("scene", "forget", "mine")
    assert daemon.get() == scene

    (tmp_path / "bad.json").write_text('{\n  "sources": {"a": }\n}')
    said = daemon.pinna("scene", "load", tmp_path / "bad.json", status=1).stderr
    assert "bad.json" in said and "line 2" in said


def test_labels_cannot_steer_the_terminal(daemon):
    daemon.put("sources/a", {"label": "\x1b[2J\x9b\nx"})
    assert "?[2J??x" in daemon.pinna("list").stdout
    assert daemon.pinna("get", "sources.a.label").stdout == "?[2J??x\n"


def test_status_explains_a_missing_pipewire_and_a_missing_daemon(daemon):
    assert "not connected" in daemon.pinna("status").stdout
    assert json.loads(daemon.pinna("status", "--json").stdout)["latency_ms"] <= 3
    daemon.stop()
    assert daemon.url in daemon.pinna("status", status=1).stderr


def test_every_command_has_help():
    commands = re.findall(r"^  (\w+(?: \w+)?)  ", pinna("--help").stdout, re.MULTILINE)
    assert {"status", "scene save", "eq design", "bench"} <= set(commands)
    for command in commands:
        assert pinna(*command.split(), "--help").stdout.startswith(f"Usage: pinna {command}")


@pytest.mark.parametrize(
    "words", ["", "dance", "scene", "add", "add a b", "add a --azimuth left", "move a", "list --x"]
)
def test_wrong_usage_exits_with_2(words):
    assert pinna(*words.split(), status=2).stderr


def test_the_daemon_has_help_and_refuses_unknown_flags():
    assert "PINNA_ALLOW" in subprocess.check_output([PINNAD, "--help"], text=True)
    assert subprocess.run([PINNAD, "--loud"], capture_output=True).returncode == 2
