"""Switching scenes never loses work."""

import json

import pytest

from support.osc import Sender

pytestmark = pytest.mark.sanitize

ROUTES = [{"match": {"media.role": "phone"}, "source": "call"}]


@pytest.fixture
def daemon(make_daemon):
    """In `desk`, with nothing set aside."""
    daemon = make_daemon({"hrtf": {"file": "model"}}).start()
    daemon.post("scenes/desk/switch")
    daemon.delete("scenes/previous")
    return daemon


def switch(daemon, name):
    return daemon.pinna("scene", "switch", name).stderr


def test_a_switch_keeps_changes_and_says_so(daemon):
    mine = daemon.patch("scene", {"routes": ROUTES, "sources": {"game": {"layout": "5.1"}}})
    assert "kept as 'previous'" in switch(daemon, "cinema")
    assert "previous (has changes" in daemon.pinna("scene", "list").stdout
    assert switch(daemon, "previous") == ""
    assert daemon.get() == mine
    assert "film" in daemon.get("scenes/previous")["sources"]


def test_a_scene_without_changes_is_kept_without_a_word(daemon):
    daemon.put("listener/yaw", 20)
    daemon.put("sources/caller", {"temporary": True, "seat": True})
    assert switch(daemon, "cinema") == ""
    assert set(daemon.get("scenes/previous")["sources"]) == {"music", "call", "alerts"}
    daemon.put("sources/film/gain_db", -3)
    daemon.put("scenes/evening")
    assert switch(daemon, "desk") == ""
    assert not list(daemon.data_folder.glob("scenes/previous-*"))


def test_later_switches_move_changes_back_and_keep_eight(daemon):
    with Sender(daemon) as osc:
        for number in range(1, 12):
            daemon.put("sources/music/gain_db", -number)
            osc.send("/adm/env/change", "cinema")
            daemon.post("scenes/desk/switch")
    kept = sorted(daemon.data_folder.glob("scenes/previous-*"))
    gains = [json.loads(path.read_text())["sources"]["music"]["gain_db"] for path in kept]
    assert gains == list(range(-11, -3))


def test_personal_keys_are_kept_when_the_new_scene_replaces_them(daemon):
    (daemon.data_folder / "scenes/quiet.json").write_text('{"output": {"gain_db": -30}}')
    daemon.put("output/gain_db", -4)
    daemon.post("scenes/quiet/switch")
    assert daemon.post("scenes/previous/switch")["output"]["gain_db"] == -4


def test_a_switch_that_would_lose_changes_is_refused(daemon):
    folder = daemon.data_folder / "scenes"
    folder.rmdir()
    folder.write_text("not a folder")
    daemon.post("scenes/meeting/switch")
    mine = daemon.patch("scene", {"routes": ROUTES})
    answer = daemon.request("POST", "scenes/cinema/switch")
    assert answer.status == 507 and "would be lost" in answer.body["detail"]
    assert daemon.get() == mine
