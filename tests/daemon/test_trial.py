"""A trial leaves nothing behind, whatever else is done while it runs."""

import contextlib
import json

import pytest

from support.daemon import Events
from support.osc import Sender
from support.pipewire import wait_until

pytestmark = pytest.mark.sanitize

SCENE = {"hrtf": {"file": "model"}, "sources": {"music": {}, "anna": {"seat": True}}}


@pytest.fixture
def daemon(make_daemon):
    return make_daemon(SCENE).start()


@contextlib.contextmanager
def trial(daemon, **probe):
    with Events(daemon, "POST", "/v1/trial"):
        daemon.patch("trial", {"seats": {"arc": 77}, "sources": {"probe": probe}})
        yield
    wait_until(lambda: daemon.get("seats/arc") != 77, "the trial's end")
    daemon.patch("scene", {})
    files = [daemon.state_path, *daemon.data_folder.glob("scenes/*")]
    for text in [json.dumps(daemon.get()), *(path.read_text() for path in files)]:
        assert "probe" not in text and json.loads(text)["seats"]["arc"] != 77


@pytest.mark.parametrize("temporary", [False, True])
def test_a_change_to_every_source_does_not_keep_the_trials(daemon, temporary):
    with trial(daemon, temporary=temporary), Sender(daemon) as osc:
        osc.send("/pinna/sources/*/gain_db", -6.0)
        daemon.patch("scene", {"sources": {"PROBE": {"mute": True}}})
        assert daemon.get("sources/probe/gain_db") == -6
    assert daemon.saved()["sources"]["music"]["gain_db"] == -6


def test_no_seat_or_focus_remembers_the_trials_source(daemon):
    with trial(daemon, seat=True):
        daemon.post("seats/swap", ["anna", "probe"])
        daemon.put("talkers/focus", "probe")


def test_named_scenes_take_nothing_from_a_trial(daemon):
    with trial(daemon, temporary=True):
        daemon.put("scenes/mine")
        daemon.post("scenes/cinema/switch")
        daemon.patch("trial", {"seats": {"arc": 77}})
    assert "film" in daemon.saved()["sources"]
    assert set(daemon.get("scenes/mine")["sources"]) == {"music", "anna"}
