"""No acknowledged change is lost, whatever befalls the daemon or its state file."""

import http.client
import json
import os
import random
import shutil
import subprocess
import threading
import time
from pathlib import Path

import pytest

from support.pipewire import wait_until

FIXTURES = Path(__file__).with_name("version-1")
ASYNC = {"Prefer": "respond-async"}
QUICK = {"hrtf": {"file": "model"}}

# Root may write anywhere, unless it gives that right up.
AS_ORDINARY_USER = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []


def numbered(number):
    """A change to several parts of the scene, each of which tells its number."""
    sources = {f"s{number % 3}": None, f"s{(number + 1) % 3}": {"label": str(number)}}
    return {"sources": sources, "listener": {"position": [number / 100, 0, 0]}}


def number_of(scene):
    number = round(scene["listener"]["position"][0] * 100)
    labels = {name: source["label"] for name, source in scene["sources"].items()}
    assert labels == {f"s{(number + 1) % 3}": str(number)}, "half of a change was saved"
    return number


def change_until_killed(daemon, acknowledged, seconds):
    killer = threading.Timer(seconds, daemon.process.kill)
    killer.start()
    try:
        while True:
            daemon.patch("scene", numbered(acknowledged + 1))
            acknowledged += 1
    except (OSError, http.client.HTTPException):
        return acknowledged
    finally:
        killer.join()
        daemon.kill()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_kills_at_200_random_moments_lose_nothing(make_daemon, seed):
    moments = random.Random(seed)
    daemon = make_daemon(QUICK | numbered(0)).start()
    start = time.monotonic()
    daemon.patch("scene", numbered(0))
    # However slow the disk, the kills fall on every stage of a change.
    span = 0.04 + 2 * min(time.monotonic() - start, 0.5)
    saved = 0
    for _ in range(50):
        acknowledged = change_until_killed(daemon, saved, moments.uniform(0, span))
        saved = number_of(daemon.start().get())
        assert saved in (acknowledged, acknowledged + 1)
        assert daemon.status()["problems"] == []
    assert saved > 0
    daemon.patch("scene", numbered(saved + 1))
    assert sorted(os.listdir(daemon.state_path.parent)) == ["scene.json", "scene.json.lock"]


def assert_outlasts(daemon, cause, mend):
    """For a daemon that cannot save, until `mend` is called."""
    before = daemon.get()
    for method, path, body in [("PUT", "sources/refused", {}), ("PUT", "scenes/refused", b"")]:
        answer = daemon.request(method, path, body)
        assert answer.status == 507 and cause in answer.body["detail"]
    assert daemon.get() == before
    assert cause in daemon.status()["problems"][0]
    assert cause in daemon.pinna("add", "refused", status=1).stderr

    daemon.call("PUT", "output/gain_db", -7, ASYNC)
    mend()
    daemon.put("sources/later", {})
    assert daemon.status()["problems"] == []
    daemon.kill()
    scene = daemon.start().get()
    assert (list(scene["sources"]), scene["output"]["gain_db"]) == (["kept", "later"], -7)


@pytest.fixture
def small_disk(tmp_path):
    """Its folder, the prefix for a command to see it there, and where the test can see it."""
    folder = tmp_path / "disk"
    folder.mkdir()
    script = 'mount -t tmpfs -o size=64k small "$0" && echo && read -r _'
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["unshare", "--mount", "sh", "-c", script, folder], **pipes) as holder:
        if not holder.stdout.readline():
            pytest.skip("mounting in a namespace needs root")
        prefix = ["nsenter", f"--target={holder.pid}", "--mount"]
        yield folder, prefix, Path(f"/proc/{holder.pid}/root{folder}")


@pytest.mark.sanitize
def test_a_full_disk(make_daemon, small_disk):
    folder, prefix, view = small_disk
    (view / "scene.json").write_text(json.dumps(QUICK))
    env = {"PINNA_STATE": str(folder / "scene.json"), "XDG_DATA_HOME": str(folder)}
    daemon = make_daemon(prefix=prefix, env=env).start()
    daemon.put("sources/kept", {})
    with pytest.raises(OSError, match="No space"):
        (view / "filler").write_bytes(bytes(1 << 20))

    assert daemon.request("PUT", "sources/refused", {}).status == 507
    daemon.kill()
    assert list(daemon.start().get("sources")) == ["kept"]
    assert_outlasts(daemon, "No space left", (view / "filler").unlink)


def set_modes(daemon, mode):
    for folder in [daemon.state_path.parent, daemon.folder]:
        folder.chmod(mode)


@pytest.mark.sanitize
def test_a_read_only_state_folder(make_daemon):
    daemon = make_daemon(QUICK | {"sources": {"kept": {}}}, prefix=AS_ORDINARY_USER)
    daemon.log_path.touch()
    set_modes(daemon, 0o500)
    assert_outlasts(daemon.start(), "Permission denied", lambda: set_modes(daemon, 0o700))


def test_a_change_that_waits_for_the_disk_is_saved_unasked(make_daemon):
    daemon = make_daemon(QUICK, prefix=AS_ORDINARY_USER).start()
    set_modes(daemon, 0o500)
    daemon.call("PUT", "sources/patient", {}, ASYNC)
    wait_until(lambda: daemon.status()["problems"], "the failure")
    set_modes(daemon, 0o700)
    wait_until(lambda: "patient" in daemon.saved().get("sources", {}), "another try")


@pytest.mark.sanitize
def test_a_second_daemon_is_refused_under_any_name_for_the_state(make_daemon, tmp_path):
    first = make_daemon(QUICK).start()
    first.put("sources/a", {})
    (tmp_path / "link.json").symlink_to(first.state_path)
    (tmp_path / "folder").symlink_to(first.state_path.parent)
    for name in [first.state_path, tmp_path / "link.json", tmp_path / "folder" / "scene.json"]:
        assert "another pinnad" in make_daemon(arguments=["--state", name]).refusal()

    shutil.rmtree(first.state_path.parent)
    first.put("sources/b", {})
    second = make_daemon(arguments=["--state", first.state_path])
    assert "another pinnad" in second.refusal()
    first.kill()
    assert list(second.start().get("sources")) == ["a", "b"]


DAMAGE = [
    b"",
    bytes(4096),
    b'{"sources": {"alice": {"azim',
    random.Random(1).randbytes(2000),
    b"[" * 100_000,
    b'{"sources": {"alice": {"elevation": 400}}}',
    b" " * (16 << 20) + b"{}",
]


@pytest.mark.sanitize
def test_each_damaged_state_file_is_kept_aside_and_reported(make_daemon):
    daemon = make_daemon({})
    (daemon.data_folder / "scenes").mkdir(parents=True)
    (daemon.data_folder / "scenes" / "desk.json").write_text(json.dumps(QUICK))
    kept = {}
    for number, content in enumerate(DAMAGE, 1):
        daemon.state_path.write_bytes(content)
        aside = f"{daemon.state_path}.damaged" + (f"-{number}" if number > 1 else "")
        kept[aside] = content
        assert f"kept as {aside}:" in daemon.start().status()["problems"][0]
        assert aside in daemon.log() and aside in daemon.pinna("status").stdout
        daemon.put("sources/new", {})
        daemon.stop()
        assert "new" in daemon.saved()["sources"]
    assert {name: Path(name).read_bytes() for name in kept} == kept


@pytest.mark.sanitize
def test_a_newer_state_file_is_never_overwritten(make_daemon):
    newer = {"holograms": [1], "version": 2, "sources": {"a": {"layout": "22.2"}}}
    daemon = make_daemon(newer)
    assert "newer Pinna" in daemon.refusal()
    assert daemon.saved() == newer

    daemon = make_daemon(QUICK).start()
    daemon.state_path.write_text(json.dumps(newer))
    answer = daemon.request("PUT", "sources/b", {})
    assert answer.status == 507 and "newer Pinna" in answer.body["detail"]
    daemon.call("PUT", "sources/b", {}, ASYNC)
    daemon.stop()
    assert daemon.saved() == newer


def assert_holds(scene, part, path="scene"):
    """Later versions may add keys, but must keep these."""
    if isinstance(part, dict):
        for key in part:
            assert_holds(scene[key], part[key], f"{path}.{key}")
    else:
        assert scene == part, path


@pytest.mark.parametrize("name", ["full.json", "sparse.json"])
def test_a_state_file_of_version_1_keeps_its_meaning(make_daemon, name):
    """These files stand for what users have saved: never edit them."""
    expected = json.loads((FIXTURES / name).read_text())
    daemon = make_daemon({})
    shutil.copy(FIXTURES / name, daemon.state_path)
    assert_holds(daemon.start().get(), expected)
    daemon.put("sources/new", {})
    assert_holds(daemon.saved(), expected)
    assert all("/opt/example/" in problem for problem in daemon.status()["problems"])
