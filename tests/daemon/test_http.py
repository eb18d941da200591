"""The scene over HTTP. No PipeWire is needed."""

import json
import subprocess

import pytest

pytestmark = pytest.mark.sanitize


def test_an_empty_scene_has_the_documented_defaults(make_daemon):
    daemon = make_daemon({}).start()
    daemon.put("sources/alice", {})
    scene = daemon.get()
    expected = {
        "listener": {"position": [0, 0, 0], "yaw": 0, "pitch": 0, "roll": 0},
        "hrtf": {
            "file": "default",
            "interpolation": "triangular",
            "equalize": True,
            "head_radius": None,
        },
        "room": {"preset": "none"},
        "output": {"device": None, "gain_db": 0, "eq": None},
        "tracker": {"predict_ms": 0},
        "seats": {"arc": 120, "distance": 1.2},
    }
    for part, values in expected.items():
        assert {key: scene[part][key] for key in values} == values
    assert (scene["version"], scene["objects"], scene["routes"]) == (1, 0, [])
    alice = {"label": "alice", "layout": "mono", "azimuth": 0, "elevation": 0, "distance": 1}
    alice |= {"gain_db": 0, "mute": False, "anchor": "world", "spin": 0}
    assert {key: scene["sources"]["alice"][key] for key in alice} == alice


def test_put_replaces_patch_merges_and_delete_resets(daemon):
    created = daemon.request("PUT", "sources/Alice", {"azimuth": 30, "gain_db": -6})
    assert (created.status, created.body["label"]) == (201, "alice")
    assert daemon.patch("sources/alice", {"elevation": 10})["gain_db"] == -6
    assert daemon.put("sources/alice", {"elevation": 20})["gain_db"] == 0
    assert daemon.put("sources/alice/gain_db", -3) == -3
    assert daemon.get("sources/alice/elevation") == 20
    assert daemon.delete("sources/alice/gain_db") == 0
    assert daemon.patch("sources/alice", {"elevation": None})["position"] == [1, 0, 0]

    daemon.patch("scene", {"sources": {"bob": {}}, "output": {"gain_db": -9}})
    assert list(daemon.put("sources", {"bob": {}, "carol": {}})) == ["bob", "carol"]
    assert daemon.get("output/gain_db") == -9
    assert daemon.request("DELETE", "sources/bob").status == 204
    assert daemon.put("scene", {})["sources"] == {}
    assert daemon.get("output/gain_db") == 0


def test_a_place_and_a_pose_are_written_either_way_and_read_both_ways(daemon):
    assert daemon.put("sources/a", {"azimuth": 90, "distance": 2})["position"] == [0, 2, 0]
    moved = daemon.patch("sources/a", {"position": [0, -3, 3]})
    assert (moved["azimuth"], moved["elevation"]) == (-90, 45)
    assert moved["distance"] == pytest.approx(18**0.5)
    assert daemon.patch("sources/a", {"azimuth": 270})["azimuth"] == -90
    daemon.patch("sources/a", {"azimuth": 45, "position": [0.71, 0.71, 0]})

    half = 0.5**0.5
    assert daemon.patch("listener", {"yaw": 90})["quaternion"] == pytest.approx([half, 0, 0, half])
    pose = daemon.patch("listener", {"quaternion": [2, 0, -1, 0]})
    assert (pose["yaw"], pose["pitch"]) == (0, pytest.approx(53.1301, abs=1e-4))
    scene = daemon.get()
    assert daemon.put("scene", scene) == scene


def test_a_preset_fills_in_the_room(daemon):
    hall = daemon.patch("room", {"preset": "hall"})
    assert daemon.patch("room", {"rt60": 1.1}) == hall | {"rt60": 1.1}
    assert daemon.patch("room", {"rt60": None}) == hall
    studio = daemon.patch("room", {"preset": "studio", "level_db": -4})
    assert studio["rt60"] < hall["rt60"] and studio["level_db"] == -4


def test_a_decay_alone_makes_a_room_unless_none_is_asked_for(daemon):
    studio = daemon.put("room", {"preset": "studio"})
    assert daemon.put("room", {"rt60": 0.5}) == studio | {"rt60": 0.5}
    assert daemon.put("room", {"preset": "none", "rt60": 0.5})["preset"] == "none"


def test_objects_come_and_go_with_their_number(daemon):
    daemon.patch("scene", {"objects": 3, "sources": {"2": {"azimuth": 20}, "music": {}}})
    assert sorted(daemon.get("sources")) == ["1", "2", "3", "music"]
    assert daemon.request("PUT", "sources/1/layout", "stereo").status == 400
    daemon.put("objects", 2)
    assert sorted(daemon.get("sources")) == ["1", "2", "music"]
    assert daemon.get("sources/2/azimuth") == 20


def test_routes_read_back_as_they_were_written(daemon):
    routes = [
        {"match": {"application.name": "Firefox*"}, "source": "film"},
        {"match": {"media.role": "phone"}, "each": True},
    ]
    assert daemon.put("routes", routes) == routes
    assert daemon.get("routes/0/source") == "film"


REFUSALS = [
    ("PATCH", "scene", b"{", 400, "not valid JSON"),
    ("PATCH", "scene", b"", 400, "empty"),
    ("PATCH", "scene", b"{} {}", 400, "not valid JSON"),
    ("PATCH", "scene", b"[" * 33 + b"]" * 33, 400, "32"),
    ("PATCH", "scene", [], 400, "must be an object"),
    ("PUT", "scene", None, 400, "must be an object"),
    ("PATCH", "scene", {"version": 2, "new": 1}, 400, "newer"),
    ("PATCH", "scene", {"sorces": {}}, 400, "sorces: unknown key"),
    ("PATCH", "scene", {"sources": {"a": {"gain_db": -6}, "b": {"x": 1}}}, 400, "sources.b.x"),
    ("PATCH", "sources/a", {"azimuth": "left"}, 400, "sources.a.azimuth: must be a number"),
    ("PATCH", "sources/a", b'{"azimuth": 1e999}', 400, "finite"),
    ("PATCH", "sources/a", b'{"azimuth": NaN}', 400, "not valid JSON"),
    ("PATCH", "sources/a", {"elevation": 91}, 400, "sources.a.elevation: 91 is outside"),
    ("PATCH", "sources/a", {"distance": -1}, 400, "sources.a.distance"),
    ("PATCH", "sources/a", {"mute": 1}, 400, "true or false"),
    ("PATCH", "sources/a", {"layout": "9.1"}, 400, '"7.1.4"'),
    ("PATCH", "sources/a", {"position": [1, 2]}, 400, "3 numbers"),
    ("PATCH", "sources/a", {"position": [1, 0, 0], "azimuth": 90}, 400, "disagrees"),
    ("PATCH", "sources/a", {"label": "a\0b"}, 400, "NUL"),
    ("PATCH", "sources/a", {"filter": "/no/such.txt"}, 400, "sources.a.filter: /no/such.txt"),
    ("PATCH", "listener", {"quaternion": [0, 0, 0, 0]}, 400, "quaternion"),
    ("PATCH", "listener", {"quaternion": [1, 0, 0, 0], "yaw": 40}, 400, "disagrees"),
    ("PUT", "hrtf/file", "/no/such.sofa", 400, "hrtf.file: /no/such.sofa: No such file"),
    ("PUT", "objects", 1.5, 400, "whole number"),
    ("PUT", "objects", 65, 400, "64"),
    ("PUT", "routes", [{"match": {}}], 400, "routes.0"),
    ("PUT", "sources/objects", {}, 400, "reserved"),
    ("PUT", "sources/a%20b", {}, 400, "an ID is"),
    ("PUT", "sources/" + "a" * 33, {}, 400, "an ID is"),
    ("DELETE", "sources/a%00b", b"", 400, "an ID is"),
    ("PUT", "sources/a/position/0", 1, 400, "as a whole"),
    ("PATCH", "sources/nobody", {}, 404, "sources.nobody"),
    ("PUT", "sources/nobody/azimuth", 1, 404, "sources.nobody"),
    ("DELETE", "sources/nobody", b"", 404, "sources.nobody"),
    ("GET", "hrtf/colour", b"", 404, "hrtf.colour"),
    ("GET", "/nothing", b"", 404, "no such path"),
    ("POST", "scene", {}, 405, "method"),
    ("PUT", "status", {}, 405, "method"),
]


def test_bad_input_names_its_cause_and_changes_nothing(daemon):
    daemon.put("sources/a", {"azimuth": 10})
    before = daemon.get()
    for method, path, body, status, cause in REFUSALS:
        answer = daemon.request(method, path, body)
        assert answer.status == answer.body["status"] == status, (path, body, answer.body)
        assert answer.headers["Content-Type"] == "application/problem+json"
        assert cause in answer.body["detail"]
    assert daemon.get() == daemon.saved() == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_body_reads_the_same_in_any_encoding(daemon, encoding):
    body = '{\r\n\t"Label": "Zoë", "layout": "STEREO"\r\n}'.encode(encoding)
    source = daemon.put("sources/zoe", body)
    assert (source["label"], source["layout"]) == ("Zoë", "stereo")


def test_curl_needs_no_content_type(daemon):
    command = ["curl", "-fsS", "--noproxy", "*", "-X", "PUT", "-d", '{"azimuth": 45}']
    printed = subprocess.check_output([*command, f"{daemon.url}/v1/sources/alice"])
    assert json.loads(printed)["azimuth"] == daemon.saved()["sources"]["alice"]["azimuth"] == 45


def test_foreign_hosts_and_origins_are_refused(daemon):
    own = f"localhost:{daemon.port}"
    for headers in [
        {"Host": "evil.example"},
        {"Host": f"127.0.0.1.evil.example:{daemon.port}"},
        {"Host": f"localhost:{daemon.port}@evil.example"},
        {"Origin": "http://evil.example"},
        {"Origin": "null"},
        {"Host": own, "Origin": "http://localhost:1"},
        {"Sec-Fetch-Site": "cross-site"},
    ]:
        assert daemon.request("GET", "scene", headers=headers).status == 403, headers
        assert daemon.request("PUT", "sources/a", {}, headers).status == 403, headers
    assert daemon.get("sources") == {}
    for headers in [{"Host": own, "Origin": f"http://{own}"}, {"Host": "[::1]:8080"}]:
        assert daemon.request("GET", "scene", headers=headers).status == 200


def test_events_give_the_scene_and_then_its_changes(daemon):
    with daemon.events() as events:
        assert events.wait_for("scene") == daemon.get()
        daemon.put("sources/a", {})
        assert events.wait_for("patch")["sources"]["a"]["layout"] == "mono"
        assert events.wait_for("levels")["sources"] == {"a": {"level_db": -120}}
        daemon.put("sources/a/gain_db", -6)
        assert events.wait_for("patch") == {"sources": {"a": {"gain_db": -6}}}
        daemon.delete("sources/a")
        assert events.wait_for("patch") == {"sources": {"a": None}}


def test_the_daemon_stops_cleanly_with_viewers_attached(daemon):
    with daemon.events() as events:
        events.wait_for("levels")
        daemon.stop()
        assert list(events) == []


def test_responses_show_the_equaliser_and_the_head_shadow(daemon, tmp_path):
    (tmp_path / "eq.txt").write_text("Preamp: -6 dB\n")
    daemon.patch(
        "scene", {"output": {"eq": tmp_path / "eq.txt"}, "sources": {"a": {"azimuth": 90}}}
    )
    assert set(daemon.get("responses/eq")["left_db"]) == {-6}
    ears = daemon.get("responses/sources/a")
    treble = next(i for i, frequency in enumerate(ears["frequency_hz"]) if frequency > 6000)
    assert ears["left_db"][treble] > ears["right_db"][treble] + 10
    assert 600 < ears["left_lead_us"] < 850

    (tmp_path / "eq.txt").write_text("Preamp: -3 dB\n")
    daemon.put("output/eq", tmp_path / "eq.txt")
    assert set(daemon.get("responses/eq")["left_db"]) == {-3}


def test_the_data_folder_is_listed(daemon):
    for name in ["mine.sofa", "hrtf/other.SOFA", "eq/phones.txt", "rooms/hall.sofa", "notes.md"]:
        (daemon.data_folder / name).parent.mkdir(parents=True, exist_ok=True)
        (daemon.data_folder / name).touch()
    files = daemon.get("files")
    names = {
        kind: [p.removeprefix(files["folder"]) for p in files[kind]] for kind in list(files)[1:]
    }
    assert names == {
        "hrtf": ["mine.sofa", "hrtf/other.SOFA"],
        "eq": ["eq/phones.txt"],
        "rooms": ["rooms/hall.sofa"],
    }
