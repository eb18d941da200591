"""Headers, rates, and the scenes that ship. No PipeWire is needed."""

import json
import time

import pytest

from support.osc import Sender, message
from support.pipewire import wait_until

pytestmark = pytest.mark.sanitize

QUICK = {"hrtf": {"file": "model"}}


@pytest.fixture
def daemon(make_daemon):
    return make_daemon(QUICK).start()


def test_every_answer_is_marked_for_its_own_origin_alone(daemon):
    for path in "/", "scene", "/nothing":
        headers = daemon.request("GET", path).headers
        assert headers["Cross-Origin-Resource-Policy"] == "same-origin"
        assert headers["X-Content-Type-Options"] == "nosniff"
        parts = headers["Content-Security-Policy"].split(";")
        policy = dict(part.split(maxsplit=1) for part in parts)
        assert (policy["frame-ancestors"], policy["script-src"]) == ("'none'", "'self'")
        assert policy["default-src"] == "'none'"


def test_on_loopback_no_other_address_or_site_passes(daemon):
    for headers in {"Host": "192.0.2.1"}, {"Sec-Fetch-Site": "same-site"}:
        assert daemon.request("GET", "scene", headers=headers).status == 403, headers
    for site in "same-origin", "none":
        assert daemon.request("GET", "scene", headers={"Sec-Fetch-Site": site}).status == 200


def test_a_token_has_up_to_512_characters(make_daemon, tmp_path):
    (tmp_path / "token").write_text("k" * 512)
    daemon = make_daemon(QUICK, arguments=["--token-file", tmp_path / "token"]).start()
    for token, status in [("k" * 512, 200), ("k" * 511 + "j", 401), ("j" + "k" * 511, 401)]:
        headers = {"Authorization": f"Bearer {token}"}
        assert daemon.request("GET", "scene", headers=headers).status == status
    daemon.stop()
    (tmp_path / "token").write_text("k" * 513)
    assert "512" in daemon.refusal()


def test_if_none_match_refuses_to_replace(daemon):
    for status, azimuth in [(201, 10), (412, 20)]:
        answer = daemon.request("PUT", "sources/a", {"azimuth": azimuth}, {"If-None-Match": "*"})
        assert (answer.status, daemon.get("sources/a/azimuth")) == (status, 10)


def test_file_names_start_from_the_state_file_or_from_home(make_daemon, tmp_path):
    daemon = make_daemon(QUICK, env={"HOME": str(tmp_path)}).start()
    for name, folder in [("eq.txt", daemon.state_path.parent), ("~/eq.txt", tmp_path)]:
        (folder / "eq.txt").write_text("Preamp: -1 dB")
        assert daemon.put("output/eq", name) == str(folder / "eq.txt")


def test_patches_come_at_most_20_times_a_second_and_the_status_once(daemon):
    """Each packet changes both."""
    daemon.put("sources/a", {})
    start = time.monotonic()
    with daemon.events() as events, Sender(daemon) as osc:
        for step in range(120):
            osc.post(message("/pinna/listener/yaw", step))
            time.sleep(0.005)
        osc.post(message("/pinna/sources/a/azimuth", 90))
        names = []
        for name, value in events:
            names.append(name)
            if name == "patch" and "sources" in value:
                break
        seconds = time.monotonic() - start
    assert names.count("patch") <= 20 * seconds + 2
    assert names.count("status") <= seconds + 4


def test_a_named_scene_leaves_out_all_that_is_personal(daemon):
    personal = {
        "listener": {"yaw": 20},
        "hrtf": {"head_radius": 0.09},
        "output": {"gain_db": -3},
        "tracker": {"predict_ms": 30},
    }
    daemon.put("scenes/work")
    path = daemon.data_folder / "scenes" / "work.json"
    assert not json.loads(path.read_text()).keys() & personal.keys()
    before = daemon.patch("scene", personal)
    assert daemon.post("scenes/work/switch") == before

    path.write_text(json.dumps({"output": {"gain_db": -9}}))
    assert daemon.post("scenes/work/switch")["output"]["gain_db"] == -9


def test_the_scenes_that_ship(daemon):
    desk, cinema, meeting = (daemon.get(f"scenes/{name}") for name in ["desk", "cinema", "meeting"])
    music, call, alerts = (desk["sources"][name] for name in ["music", "call", "alerts"])
    assert (music["layout"], music.get("azimuth", 0)) == ("stereo", 0)
    assert call["azimuth"] > 0 > alerts["azimuth"]
    assert cinema["sources"].keys() >= {"film", "music", "call"}
    assert (cinema["sources"]["film"]["layout"], cinema["room"]["preset"]) == ("7.1", "living")
    assert abs(meeting["sources"]["music"]["azimuth"]) > 90
    assert meeting["talkers"]["levelling"] and meeting["talkers"]["duck_db"] < 0
    roles = {route["match"].get("media.role", "").lower() for route in meeting["routes"]}
    assert roles >= {"communication", "phone"}


def test_rows_of_seats_are_20_degrees_apart(daemon):
    sources = daemon.put("sources", {f"t{number}": {"seat": True} for number in range(10)})
    assert [source["elevation"] for source in sources.values()] == [-10, 10] * 5


def test_a_missing_equaliser_is_played_without(make_daemon):
    scene = {"output": {"eq": "/gone/eq.txt"}, "sources": {"a": {"filter": "/gone/a.txt"}}}
    daemon = make_daemon(QUICK | scene).start()
    wait_until(lambda: len(daemon.status()["problems"]) == 2, "both problems")
    daemon.put("sources/a/gain_db", -3)
    assert daemon.saved()["sources"]["a"]["filter"] == "/gone/a.txt"
