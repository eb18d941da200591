"""What is saved, and when."""

import json
import socket
import time

import pytest

from support.daemon import Events
from support.pipewire import wait_until

pytestmark = pytest.mark.sanitize

ASYNC = {"Prefer": "respond-async"}


def test_a_first_start_gets_the_starter_scene_and_an_empty_one_stays_empty(make_daemon):
    daemon = make_daemon().start()
    assert "music" in daemon.get("sources") and daemon.get("room/preset") == "studio"
    daemon.put("sources", {})
    daemon.kill()
    assert daemon.start().get("sources") == {}


def test_an_acknowledged_change_survives_a_kill(daemon):
    daemon.patch("scene", {"sources": {"a": {"azimuth": 0.1 + 0.2}}, "listener": {"yaw": 12.5}})
    scene = daemon.get()
    daemon.kill()
    assert daemon.start().get() == scene


def test_an_asynchronous_change_is_saved_soon_and_at_a_stop(daemon):
    assert daemon.request("PUT", "sources/a", {}, ASYNC).status == 202
    wait_until(lambda: "a" in daemon.saved().get("sources", {}))
    daemon.call("PUT", "sources/a/azimuth", 77, ASYNC)
    daemon.stop()
    assert daemon.saved()["sources"]["a"]["azimuth"] == 77


def test_a_stream_of_positions_is_seldom_written(daemon):
    daemon.put("sources/a", {})
    versions = set()
    start = time.monotonic()
    while (elapsed := time.monotonic() - start) < 4:
        daemon.call("PUT", "sources/a/azimuth", round(elapsed * 10, 3), ASYNC)
        versions.add(daemon.state_path.stat().st_mtime_ns)
        time.sleep(0.01)
    assert len(versions) <= 3
    wait_until(lambda: daemon.saved() == daemon.get())


def test_temporary_sources_leave_no_trace(daemon):
    daemon.put("sources/guest", {"seat": True, "temporary": True})
    daemon.put("sources/host", {"seat": True})
    assert "guest" not in daemon.state_path.read_text()
    daemon.kill()
    assert daemon.start().get("sources/host/azimuth") == 0


def test_file_names_in_the_state_file_are_relative_to_it(make_daemon):
    daemon = make_daemon({"output": {"eq": "eq.txt"}})
    (daemon.state_path.parent / "eq.txt").write_text("Preamp: -6 dB")
    assert daemon.start().status()["eq"] == str(daemon.state_path.parent / "eq.txt")
    assert daemon.status()["problems"] == []


def test_a_file_that_has_gone_is_reported_and_stays_in_the_scene(make_daemon):
    daemon = make_daemon({"hrtf": {"file": "/gone/ears.sofa"}, "sources": {"a": {}}}).start()
    assert "/gone/ears.sofa" in daemon.status()["problems"][0]
    assert "KEMAR" in daemon.status()["hrtf"]["file"]
    daemon.put("sources/a/azimuth", 5)
    assert daemon.saved()["hrtf"]["file"] == "/gone/ears.sofa"
    daemon.put("hrtf/file", "model")
    assert daemon.status()["problems"] == []


def test_a_trial_is_never_saved_and_ends_with_its_stream(make_daemon):
    daemon = make_daemon({}).start()
    daemon.put("sources/music", {})
    assert daemon.request("PATCH", "trial", {}).status == 400
    with Events(daemon, "POST", "/v1/trial"):
        assert daemon.request("POST", "trial").status == 409
        daemon.patch("trial", {"hrtf": {"file": "model"}, "sources": {"probe": {}}})
        daemon.patch("trial", {"sources": {"music": {"mute": True}}})
        assert daemon.status()["hrtf"]["file"] == "model"
        daemon.put("sources/music/azimuth", 40)
        saved = daemon.saved()
    assert list(saved["sources"]) == ["music"] and saved["hrtf"]["file"] == "default"
    assert (saved["sources"]["music"]["mute"], saved["sources"]["music"]["azimuth"]) == (False, 40)
    wait_until(lambda: daemon.get() == saved and "KEMAR" in daemon.status()["hrtf"]["file"])


def test_named_scenes_keep_what_is_personal(daemon):
    assert [scene["name"] for scene in daemon.get("scenes")] == ["cinema", "desk", "meeting"]
    daemon.put("sources/mine", {"azimuth": 33})
    daemon.put("scenes/Work")
    daemon.patch("scene", {"output": {"gain_db": -7}, "sources": {"guest": {"temporary": True}}})
    for name in ["cinema", "desk", "meeting"]:
        scene = daemon.post(f"scenes/{name}/switch")
        assert scene["room"]["preset"] != "none" and "mine" not in scene["sources"]

    scene = daemon.post("scenes/work/switch")
    assert sorted(scene["sources"]) == ["guest", "mine"] and scene["routes"] == []
    assert (scene["sources"]["mine"]["azimuth"], scene["output"]["gain_db"]) == (33, -7)
    assert daemon.get("scenes")[0] == {"name": "work", "built_in": False}
    assert daemon.request("DELETE", "scenes/desk").status == 400
    daemon.delete("scenes/work")
    assert daemon.request("POST", "scenes/work/switch").status == 404
    assert daemon.request("PUT", "scenes/..", {}).status == 400


def test_a_named_scene_of_the_users_replaces_the_shipped_one(daemon):
    (daemon.data_folder / "scenes").mkdir(parents=True)
    (daemon.data_folder / "scenes" / "eq.txt").write_text("Preamp: -1 dB")
    scene = {"sources": {"only": {"filter": "eq.txt"}}}
    (daemon.data_folder / "scenes" / "desk.json").write_text(json.dumps(scene), encoding="utf-16")
    assert list(daemon.post("scenes/desk/switch")["sources"]) == ["only"]


@pytest.mark.parametrize("flag, kind", [("http", socket.SOCK_STREAM), ("osc", socket.SOCK_DGRAM)])
def test_a_port_in_use_is_named(make_daemon, flag, kind):
    with socket.socket(socket.AF_INET, kind) as taken:
        taken.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        said = make_daemon({}, arguments=[f"--{flag}", address]).refusal()
    assert address in said and "in use" in said
