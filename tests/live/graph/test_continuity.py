"""Applications keep playing, in their place, through all that happens to Pinna's sinks."""

import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from support import reference
from support.paths import BUILD, is_sanitized
from support.pipewire import is_heard, wait_until
from support.retries import retry_if_stalled
from support.sound import RATE, noise, spurious_db

SCENE = {"sources": {"a": {"layout": "stereo"}, "b": {"azimuth": -90}}}
GAME = Path(__file__).with_name("openal_game.py")


def play_as(pipewire, name, sink=None, player="paplay", sound=None):
    sound = np.zeros(60 * RATE) if sound is None else sound
    properties = {"node.name": name, "application.name": name}
    return pipewire.play(sound, sink, player, properties=properties)


def move_in_mixer(pipewire, name, sink):
    index = pipewire.nodes()[name]["object.serial"]
    command = ["pactl", "move-sink-input", index, sink]
    pipewire.insist(command, lambda: pipewire.targets(name) == {sink})


def wait_for_places(pipewire, places):
    wait_until(
        lambda: {link for link in pipewire.links() if link[0] in places} == set(places.items()),
        places,
    )


def assert_plays_from(pipewire, sink, azimuth):
    wait_until(lambda: sink in pipewire.sinks(), sink)
    with pipewire.record() as recording:
        pipewire.play(noise(30), sink)
        recording.wait_for(lambda s: is_heard(s) and reference.heard_azimuth(s) == azimuth)


@pytest.mark.sanitize
def test_applications_that_chose_a_sink_are_back_in_it_after_a_restart(pipewire, make_daemon):
    daemon = make_daemon(SCENE).start()
    play_as(pipewire, "pulse", "pinna.a")
    play_as(pipewire, "native", "pinna.b", "pw-play")
    play_as(pipewire, "numbered", str(pipewire.nodes()["pinna.a"]["object.serial"]), "pw-play")
    play_as(pipewire, "moved")
    play_as(pipewire, "other")
    pipewire.wait_for_link("moved", "headphones")
    move_in_mixer(pipewire, "moved", "pinna.b")
    places = {"pulse": "pinna.a", "native": "pinna.b", "numbered": "pinna.a", "moved": "pinna.b"}
    places["other"] = "headphones"
    wait_for_places(pipewire, places)

    for end in daemon.stop, daemon.kill:
        # Its answer comes after all that it had to tell the server.
        daemon.put("sources/a/gain_db", -1)
        end()
        wait_for_places(pipewire, dict.fromkeys(places, "headphones"))
        daemon.start()
        wait_for_places(pipewire, places)


@pytest.mark.sanitize
def test_a_game_that_cannot_be_moved_plays_on_through_changes_of_layout(pipewire, make_daemon):
    daemon = make_daemon(SCENE).start()
    pipewire.set_default("pinna.a")
    with pipewire.record() as recording:
        game = pipewire.spawn(sys.executable, "-IS", GAME, env={"ALSOFT_DRIVERS": "pulse"})
        recording.wait_for(is_heard)
        for layout, channels in ("5.1", 6), ("ambix1", 4), ("mono", 1):
            daemon.put("sources/a/layout", layout)
            recording.wait(0.1)
            recording.wait_for(lambda sound: is_heard(sound) and spurious_db(sound) < -40, 0.1)
            sinks = pipewire.run("pactl", "list", "short", "sinks").splitlines()
            [sink] = [line for line in sinks if "\tpinna.a\t" in line]
            assert f" {channels}ch " in sink
        assert [stream["source"] for stream in daemon.get("streams")] == ["a"]

    play_as(pipewire, "later", "pinna.a")
    pipewire.wait_for_link("later", "pinna.a")
    game.kill()
    wait_until(lambda: pipewire.sinks() == {"headphones", "pinna.a", "pinna.b"}, "one sink")
    wait_until(lambda: "pinna.a:playback_FL" not in pipewire.run("pw-link", "--input"), "it to go")
    pipewire.wait_for_link("later", "pinna.a")


def test_a_stream_still_follows_the_default_after_a_change_of_layout(pipewire, make_daemon):
    daemon = make_daemon(SCENE).start()
    pipewire.set_default("pinna.a")
    play_as(pipewire, "follower")
    pipewire.wait_for_link("follower", "pinna.a")
    daemon.put("sources/a/layout", "mono")
    wait_until(lambda: "pinna.a:playback_FL" not in pipewire.run("pw-link", "--input"), "it to go")
    pipewire.wait_for_link("follower", "pinna.a")

    pipewire.set_default("pinna.b")
    play_as(pipewire, "follower")
    wait_until(lambda: [s["source"] for s in daemon.get("streams")] == ["b", "b"], "the default")


def third_octaves_db(sound):
    frequencies, power = signal.welch(sound, RATE, nperseg=4096, axis=0)
    edges = 200 * 2 ** (np.arange(18) / 3)
    bands = [(frequencies >= low) & (frequencies < high) for low, high in zip(edges, edges[1:])]
    return 10 * np.log10([power[band].sum(axis=0) for band in bands])


@pytest.mark.parametrize("player", ["paplay", "pw-play"])
def test_stereo_sounds_alike_in_a_stereo_and_a_surround_sink(pipewire, make_daemon, player):
    """A wider layout gives each loudspeaker a lower gain, which the scene makes up for."""
    layouts = {"two": ("stereo", 0), "six": ("5.1", 4), "eight": ("7.1", 5.5)}
    sources = {name: {"layout": kind, "gain_db": gain} for name, (kind, gain) in layouts.items()}
    make_daemon({"sources": sources}).start()
    # It repeats, so that any stretch has the same spectrum.
    middle, side = (noise(0.25, seed=seed) for seed in range(2))
    sound = np.tile(np.stack([middle + side / 3, middle - side / 3], axis=1), (100, 1))

    def spectrum_through(name):
        process = pipewire.play(sound, f"pinna.{name}", player)
        recording.wait_for(is_heard, 0.1)
        spectrum = third_octaves_db(recording.wait(0.5))
        process.kill()
        recording.wait_for(lambda heard: not is_heard(heard), 0.05)
        return spectrum

    def check():
        stereo, *others = map(spectrum_through, layouts)
        assert np.abs(np.array(others) - stereo).max() < 3

    with pipewire.record() as recording:
        retry_if_stalled(check)


def test_a_second_daemon_leaves_taken_names_alone_until_they_are_free(pipewire, make_daemon):
    first = make_daemon(SCENE).start()
    serial = pipewire.nodes()["pinna.a"]["object.serial"]
    second = make_daemon({"sources": {"a": {"azimuth": 90}, "c": {}}}).start()
    names = [node["info"]["props"]["node.name"] for node in pipewire.dump("Node")]
    assert names.count("pinna.a") == names.count("pinna.c") == 1
    assert pipewire.nodes()["pinna.a"]["object.serial"] == serial
    [problem] = second.status()["problems"]
    assert "pinna.a" in problem and "second pinnad" in problem and problem in second.log()
    assert not first.status()["problems"]

    first.stop()
    wait_until(lambda: pipewire.sinks() == {"headphones", "pinna.a", "pinna.c"}, "the sink")
    assert not second.status()["problems"]
    assert_plays_from(pipewire, "pinna.a", 90)


def test_a_sink_whose_descriptors_were_lost_is_made_anew(pipewire, make_daemon, tmp_path):
    if is_sanitized():
        pytest.skip("a sanitizer has its own recvmsg()")
    loss = tmp_path / "loss"
    env = {"LD_PRELOAD": str(BUILD / "tests" / "lose-descriptors.so"), "LOSS_FILE": str(loss)}
    daemon = make_daemon({}, env=env).start()
    loss.touch()
    daemon.put("sources/b", {"azimuth": -90})
    loss.unlink()
    assert_plays_from(pipewire, "pinna.b", -90)
    assert "do not reach pinna.b" in daemon.log()
