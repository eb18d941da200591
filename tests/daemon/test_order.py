"""Changes take effect in the order in which they came, whatever they wait for. Poses never wait."""

import json
import re

import pytest

from support.osc import Sender, message
from support.pipewire import wait_until
from support.slow_disk import SlowDisk

pytestmark = pytest.mark.sanitize

ASYNC = {"Prefer": "respond-async"}


@pytest.fixture
def disk(tmp_path):
    return SlowDisk(tmp_path)


@pytest.fixture
def daemon(make_daemon, disk):
    daemon = make_daemon({"hrtf": {"file": "model"}}, env=disk.env).start()
    daemon.post("scenes/desk/switch")
    return daemon


@pytest.fixture
def osc(daemon):
    with Sender(daemon) as sender:
        yield sender


def requests_seen(daemon):
    return int(re.search(rb"^pinna_http_requests_total (\d+)", daemon.get("/metrics"), re.M)[1])


def begin(daemon, method, path, body=None, headers={}):
    """Returns once the daemon has the request. Calling the result waits for the answer's status."""
    connection, seen = daemon.connect(), requests_seen(daemon)
    connection.request(method, f"/v1/{path}", None if body is None else json.dumps(body), headers)
    while requests_seen(daemon) == (seen := seen + 1):
        pass
    daemon.status()  # its body has been read too

    def status():
        try:
            return connection.getresponse().status
        finally:
            connection.close()

    return status


def settled(daemon):
    return daemon.patch("scene", {})


@pytest.mark.parametrize("count", [2, 40])
def test_the_last_of_several_switches_wins(daemon, disk, osc, count):
    with disk.held():
        for name in ["cinema", "meeting"] * (count // 2 - 1) + ["cinema", "desk"]:
            osc.send("/adm/env/change", name)
    settled(daemon)
    assert set(settled(daemon)["sources"]) == {"music", "call", "alerts"}
    assert daemon.get("routes") == [] and daemon.get("room/preset") == "studio"


def test_osc_after_a_switch_is_not_lost_and_never_flips_back(daemon, disk, osc):
    with daemon.events() as events:
        with disk.held():
            osc.send("/adm/env/change", "cinema")
            osc.send("/pinna/sources/music/gain_db", -6.0)
            osc.send("/pinna/sources/film/gain_db", -9.0)
            osc.send("/pinna/sources/bird/add", "stereo")
            osc.send("/pinna/sources/call/remove")
            assert "alerts" in osc.send_packet(message("/pinna/sources/alerts/mute", 1))
            assert osc.ask("/pinna/sources/film/gain_db") == (-9,)
            heard = daemon.get("sources")
            assert set(heard) == {"music", "alerts", "bird"} and heard["music"]["gain_db"] == -6
        switch = events.wait_for("patch", lambda patch: "film" in patch.get("sources", {}))
    assert switch["sources"]["film"]["gain_db"] == -9
    assert switch["sources"]["music"].get("gain_db", -6) == -6
    sources = settled(daemon)["sources"]
    assert set(sources) == {"film", "music", "bird"} and sources["bird"]["layout"] == "stereo"
    assert (sources["music"]["gain_db"], sources["music"]["distance"]) == (-6, 1.5)
    assert daemon.saved()["sources"] == sources


def test_osc_before_a_switch_is_replaced_by_it(daemon, disk, osc):
    with disk.held():
        osc.send("/adm/env/change", "meeting")
        osc.send("/pinna/sources/music/gain_db", -20.0)
        osc.send("/adm/env/change", "cinema")
    assert settled(daemon)["sources"]["music"]["gain_db"] == 0
    assert daemon.get("scenes/previous")["sources"]["music"]["gain_db"] == -20


def test_a_request_sees_and_follows_those_before_it(daemon, disk):
    with disk.held():
        answers = [
            begin(daemon, "PATCH", "scene", {"room": {"preset": "hall"}, "sources": {"new": {}}}),
            begin(daemon, "PUT", "sources/new/gain_db", -3, ASYNC),
            begin(daemon, "PUT", "room/preset", "none", ASYNC),
            begin(daemon, "PUT", "scenes/kept"),
            begin(daemon, "DELETE", "sources/new"),
            begin(daemon, "POST", "scenes/kept/switch"),
        ]
        assert daemon.get("room/preset") == "studio"
    assert [status() for status in answers] == [200, 202, 202, 204, 204, 200]
    assert daemon.get("room/preset") == "none" and daemon.get("sources/new/gain_db") == -3


def test_a_later_value_wins_over_one_that_is_being_saved(daemon, disk, osc):
    earlier = {"listener": {"yaw": 10}, "sources": {"music": {"gain_db": -1, "azimuth": 5}}}
    with disk.held():
        answer = begin(daemon, "PATCH", "scene", earlier)
        osc.send("/pinna/sources/music/gain_db", -2.0)
        osc.send("/pinna/listener/quat", 1.0, 0.0, 0.0, 1.0)
    assert answer() == 200
    assert daemon.get("listener/yaw") == pytest.approx(90)
    music = daemon.get("sources/music")
    assert (music["gain_db"], music["azimuth"]) == (-2, 5)
    wait_until(lambda: daemon.saved()["sources"]["music"] == music, "the later value to be saved")


def test_poses_never_wait(daemon, disk, osc):
    with disk.held():
        switch = begin(daemon, "POST", "scenes/cinema/switch")
        osc.send("/pinna/listener/ypr", 30.0, 0.0, 0.0)
        assert daemon.get("listener/yaw") == pytest.approx(30)
        osc.send("/pinna/sources/call/aed", -45.0, 0.0, 2.0)
        assert daemon.get("sources/call/azimuth") == -45
        daemon.call("PATCH", "sources/music", {"azimuth": 20}, ASYNC)
        assert daemon.get("sources/music/azimuth") == 20
        pose = begin(daemon, "PUT", "listener", {"pitch": 15})
        assert daemon.get("listener/pitch") == 15
        assert "film" not in daemon.get("sources")
    assert (switch(), pose()) == (200, 200)
    for scene in daemon.get(), daemon.saved():
        assert [scene["sources"][name]["azimuth"] for name in ["call", "music"]] == [-45, 20]
        assert (scene["listener"]["yaw"], scene["listener"]["pitch"]) == (0, 15)


def test_a_request_that_fails_takes_nothing_else_with_it(daemon, disk, osc):
    with disk.held():
        first = begin(daemon, "PUT", "sources/music/gain_db", -1)
        broken = begin(daemon, "PUT", "sources/new", {"filter": "/no/such/file.txt"})
        osc.send("/pinna/sources/*/mute", 1)
    assert (first(), broken()) == (200, 400)
    sources = settled(daemon)["sources"]
    assert "new" not in sources and all(source["mute"] for source in sources.values())


def test_named_scenes_are_written_off_the_control_loop(daemon, disk, osc):
    with disk.held():
        answer = begin(daemon, "PUT", "scenes/office")
        assert osc.ask("/pinna/sources/call/azimuth") == (60,)
        assert daemon.get("scenes/cinema")["room"]["preset"] == "living"
    assert answer() == 204 and daemon.get("scenes/office")["sources"]["call"]["azimuth"] == 60
