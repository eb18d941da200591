"""Routes, moves, and the guards against feedback."""

import json

import numpy as np
import pytest

from support.pipewire import is_heard, wait_until
from support.retries import retry_if_stalled
from support.sound import RATE, faded, level_db, level_difference_db, noise

SOURCES = {"left": {"azimuth": 90}, "right": {"azimuth": -90}}
TO_LEFT = {"match": {"application.name": "fire*"}, "source": "left"}
EVERYTHING = {"match": {}, "source": "left"}


def start(pipewire, application, player="paplay", **properties):
    """A long stream, whose node has the application's name."""
    properties |= {"application.name": application, "node.name": application}
    return pipewire.play(noise(30), player=player, properties=properties)


def move_in_mixer(pipewire, application, sink):
    listing = json.loads(pipewire.run("pactl", "--format=json", "list", "sink-inputs"))
    (index,) = [s["index"] for s in listing if s["properties"]["node.name"] == application]
    command = ["pactl", "move-sink-input", index, sink]
    pipewire.insist(command, lambda: pipewire.targets(application) == {sink})


def end(pipewire, process, application):
    process.kill()
    wait_until(lambda: application not in pipewire.nodes(), "the stream to end")


def places(daemon):
    return {stream["application"]: stream["sink"] for stream in daemon.get("streams")}


@pytest.mark.sanitize
def test_routes_take_streams_old_and_new_and_let_them_go(pipewire, make_daemon):
    daemon = make_daemon({"sources": SOURCES}).start()
    start(pipewire, "Firefox")
    start(pipewire, "Other")
    pipewire.wait_for_link("Firefox", "headphones")
    by_program = {"match": {"application.process.binary": "pw-cat"}, "source": "right"}
    daemon.put("routes", [TO_LEFT, by_program, {"match": {}, "source": "absent"}])
    pipewire.wait_for_link("Firefox", "pinna.left")
    start(pipewire, "Native", "pw-play")
    expected = {"Firefox": "pinna.left", "Other": "headphones", "Native": "pinna.right"}
    for application, sink in expected.items():
        pipewire.wait_for_link(application, sink)
    wait_until(lambda: places(daemon) == expected, "the list")
    (stream,) = [stream for stream in daemon.get("streams") if stream["source"] == "left"]
    assert stream["id"] == pipewire.nodes()["Firefox"]["id"]
    assert "Firefox" in daemon.pinna("list").stdout

    daemon.put("routes", [])
    wait_until(lambda: set(places(daemon).values()) == {"headphones"}, "the streams to return")


@pytest.mark.sanitize
def test_a_move_in_a_mixer_wins_for_as_long_as_the_stream_lasts(pipewire, make_daemon):
    daemon = make_daemon({"sources": SOURCES, "routes": [TO_LEFT]}).start()
    player = start(pipewire, "Firefox")
    pipewire.wait_for_link("Firefox", "pinna.left")
    for sink in ["headphones", "pinna.right"]:
        move_in_mixer(pipewire, "Firefox", sink)
        daemon.put("routes", [TO_LEFT, EVERYTHING] if sink == "headphones" else [TO_LEFT])
        assert places(daemon) == {"Firefox": sink}

    daemon.put("sources/right/layout", "stereo")
    pipewire.wait_for_link("Firefox", "pinna.right")
    move_in_mixer(pipewire, "Firefox", "pinna.left")
    move_in_mixer(pipewire, "Firefox", "pinna.right")

    # WirePlumber now remembers that sink, and would send the next stream there.
    end(pipewire, player, "Firefox")
    start(pipewire, "Firefox")
    pipewire.wait_for_link("Firefox", "pinna.left")


def test_a_route_outlasts_the_daemon_and_leaves_no_memory(pipewire, make_daemon):
    daemon = make_daemon({"sources": SOURCES, "routes": [TO_LEFT]}).start()
    player = start(pipewire, "Firefox")
    pipewire.wait_for_link("Firefox", "pinna.left")
    daemon.kill()
    daemon.start().put("routes", [TO_LEFT | {"source": "right"}])
    pipewire.wait_for_link("Firefox", "pinna.right")

    end(pipewire, player, "Firefox")
    daemon.put("routes", [])
    start(pipewire, "Firefox")
    pipewire.wait_for_link("Firefox", "headphones")


@pytest.mark.sanitize
def test_send_moves_a_stream_by_name_or_number(pipewire, make_daemon):
    daemon = make_daemon({"sources": SOURCES, "routes": [TO_LEFT]}).start()
    start(pipewire, "Firefox")
    start(pipewire, "Stubborn", **{"node.dont-reconnect": "true"})
    wait_until(lambda: places(daemon) == {"Firefox": "pinna.left", "Stubborn": "headphones"})
    number = pipewire.nodes()["Firefox"]["id"]

    assert json.loads(daemon.pinna("send", "--json", "firefox", "right").stdout) == [number]
    pipewire.wait_for_link("Firefox", "pinna.right")
    with pipewire.record() as recording:
        recording.wait_for(lambda sound: level_difference_db(sound) < -1)
    daemon.pinna("send", number, "--default")
    pipewire.wait_for_link("Firefox", "headphones")

    assert "no stream" in daemon.pinna("send", "mpv", "left", status=1).stderr
    assert "no source" in daemon.pinna("send", number, "absent", status=1).stderr
    assert "not to be moved" in daemon.pinna("send", "stub*", "left", status=1).stderr
    assert daemon.request("PUT", "streams/99999", {"source": "left"}).status == 404
    daemon.pinna("send", number, status=2)


@pytest.mark.parametrize("player", ["paplay", "pw-play"])
def test_a_talker_is_seated_before_its_first_word(pipewire, make_daemon, player):
    """The default sink is another device, so that nothing may play there first."""
    pipewire.add_device("speakers")
    pipewire.set_default("speakers")
    route = {"match": {}, "each": True, "name_from": "application.name"}
    scene = {"output": {"device": "headphones"}, "routes": [route]}
    daemon = make_daemon(scene).start()
    word = np.pad(faded(noise(0.05), 0.001), (0, RATE // 10))

    def energy_db(name, sink=None):
        properties = {"application.name": name}
        with pipewire.record("speakers") as speakers:
            heard = pipewire.hear(lambda: pipewire.play(word, sink, player, None, properties))
        assert not speakers.sound.any()
        return 10 * np.log10(np.sum(heard**2))

    def check():
        firsts = []
        for _ in range(2):
            daemon.put("sources", {})
            firsts.append(energy_db("Ada"))
            assert list(daemon.get("sources")) == ["ada"]
        assert firsts == pytest.approx(2 * [energy_db("Ada", "pinna.ada")], abs=0.1)

    # WirePlumber links a new stream within a few milliseconds, so a shorter stall counts here.
    retry_if_stalled(check, quantum=128)
    assert pipewire.sinks() == {"headphones", "speakers", "pinna.ada"}


@pytest.mark.sanitize
def test_our_own_sink_as_the_default_does_not_feed_back(pipewire, make_daemon):
    daemon = make_daemon({"sources": SOURCES, "routes": [EVERYTHING]}).start()
    pipewire.set_default("pinna.right", "wpctl")
    heard = pipewire.hear(lambda: pipewire.play(noise(0.1)))
    assert is_heard(heard) and level_db(heard[-2400:]).max() < -100
    assert pipewire.targets("pinna-output") == {"headphones"}
    pipewire.remove_device("headphones")
    wait_until(lambda: daemon.status()["device"] is None, "the device to go")
    assert not pipewire.targets("pinna-output")


def start_loopback(pipewire, capture, playback):
    playback = playback | {"node.name": "loop"}
    pipewire.spawn("pw-loopback", "-i", json.dumps(capture), "-o", json.dumps(playback))


@pytest.mark.sanitize
def test_a_filter_behind_pinna_is_never_routed_into_it(pipewire, make_daemon):
    start_loopback(pipewire, {"media.class": "Audio/Sink", "node.name": "filter"}, {})
    pipewire.wait_for_link("loop", "headphones")
    scene = {"sources": SOURCES, "output": {"device": "filter"}, "routes": [EVERYTHING]}
    daemon = make_daemon(scene).start()
    pipewire.set_default("pinna.right")
    assert is_heard(pipewire.hear(lambda: pipewire.play(noise(0.1))))
    assert pipewire.targets("loop") == {"headphones"}
    number = pipewire.nodes()["loop"]["id"]
    assert "feed back" in daemon.pinna("send", number, "left", status=1).stderr


def test_a_default_sink_that_feeds_pinna_is_not_taken_for_a_device(pipewire, make_daemon):
    daemon = make_daemon({"sources": SOURCES}).start()
    capture = {"media.class": "Audio/Sink", "node.name": "filter"}
    start_loopback(pipewire, capture, {"target.object": "pinna.left"})
    pipewire.wait_for_link("loop", "pinna.left")
    pipewire.set_default("filter")
    assert level_difference_db(pipewire.hear(lambda: pipewire.play(noise(0.1)))) > 3
    assert daemon.status()["device"] == "headphones"


@pytest.mark.sanitize
def test_a_loop_that_is_forced_is_muted_and_the_rest_plays_on(pipewire, make_daemon):
    loud = {"gain_db": 12}
    scene = {"sources": {"left": loud, "echo": loud | {"capture": "headphones"}, "right": {}}}
    daemon = make_daemon(scene).start()
    capture = {"target.object": "headphones", "stream.capture.sink": True}
    start_loopback(pipewire, capture, {"target.object": "pinna.left"})
    wait_until(lambda: "pinna.left is muted" in daemon.log(), "the guard")
    heard = pipewire.hear(lambda: pipewire.play(noise(0.1), "pinna.right"))
    assert is_heard(heard) and level_db(heard[-2400:]).max() < -100
