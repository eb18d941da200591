"""One seated source for each stream."""

import itertools
import time

import numpy as np
import pytest

from support import manual
from support.pipewire import wait_until
from support.retries import retry_if_stalled
from support.sound import RATE, band, level_db, level_difference_db, noise, tone
from support.speech import speech

EACH = {"routes": [{"match": {"call.id": "*"}, "each": True}]}


def talk(pipewire, name, sound, player="paplay"):
    # pw-play always names the media after its file.
    key = "media.name" if player == "paplay" else "application.name"
    return pipewire.play(sound, player=player, properties={key: name, "call.id": "x"})


def seated(daemon, *names):
    wait_until(lambda: sorted(daemon.get("sources")) == sorted(names), f"seats for {names}")


@pytest.mark.sanitize
def test_each_stream_is_heard_from_its_own_seat_and_leaves_with_its_stream(pipewire, make_daemon):
    daemon = make_daemon(EACH).start()
    with pipewire.record() as recording:
        ada = talk(pipewire, "Ada Lovelace", noise(30, low=2000, high=3000))
        seated(daemon, "ada-lovelace")
        bo = talk(pipewire, "Bo", noise(30, low=6000, high=8000), "pw-play")
        seated(daemon, "ada-lovelace", "bo")
        recording.wait_for(
            lambda sound: level_difference_db(band(sound, 2000, 3000)) > 5
            and level_difference_db(band(sound, 6000, 8000)) < -5
        )
    assert daemon.get("sources/ada-lovelace/label") == "Ada Lovelace"
    daemon.put("sources/bo/gain_db", -3)
    assert daemon.saved()["sources"] == {}

    ada.kill()
    bo.kill()
    wait_until(lambda: daemon.get("streams") == [])
    talk(pipewire, "Bo", noise(30))
    seated(daemon, "bo")
    assert daemon.get("sources/bo/gain_db") == -3
    assert [stream["source"] for stream in daemon.get("streams")] == ["bo"]
    wait_until(lambda: "pinna.ada-lovelace" not in pipewire.sinks())


@pytest.mark.parametrize("player", ["paplay", "pw-play"])
def test_the_first_words_are_heard(pipewire, make_daemon, player):
    make_daemon(EACH).start()
    names = (f"Ada {number}" for number in itertools.count())

    def check():
        with pipewire.record() as recording:
            talk(pipewire, next(names), np.append(tone(0.3), np.zeros(RATE // 5)), player).wait()
        loud = np.abs(recording.sound).max(axis=1) > 0.005
        assert loud.any() and np.ptp(np.flatnonzero(loud)) / RATE > 0.295

    retry_if_stalled(check)


@pytest.mark.sanitize
def test_stream_names_stay_text(pipewire, make_daemon):
    daemon = make_daemon(EACH | {"sources": {"zo": {}}}).start()
    names = {
        "zo-2": "Zoë",
        "talker": "李雷",
        "talker-7": "7",
        "talker-objects": "objects",
        "img-src-x-etc": "<img src=x> ../etc",
        "a-2jb": "a\x1b[2Jb",
        "x" * 28: "x" * 300,
    }
    for name in names.values():
        talk(pipewire, name, noise(20), "pw-play")
    seated(daemon, "zo", *names)
    labels = {name: source["label"] for name, source in daemon.get("sources").items()}
    assert labels == names | {"zo": "zo", "a-2jb": "a?[2Jb", "x" * 28: "x" * 128}
    assert "\x1b" not in daemon.log() + daemon.pinna("list").stdout


def test_at_the_limit_of_sinks_a_stream_plays_on_unseated(pipewire, make_daemon):
    daemon = make_daemon(EACH | {"sources": {f"s{i}": {} for i in range(128)}}).start()
    with pipewire.record() as recording:
        talk(pipewire, "Late", noise(40))
        recording.wait_for(lambda sound: level_db(sound).min() > -40)
    (problem,) = wait_until(lambda: daemon.status()["problems"])
    assert "'Late' plays unseated" in problem and "128 sinks" in problem


def test_the_event_stream_says_who_is_speaking(pipewire, make_daemon):
    daemon = make_daemon({"sources": {"ada": {"seat": True}, "bo": {"seat": True}}}).start()
    with daemon.events() as events:
        player = pipewire.play(speech("Can everybody hear me now? " * 10), "pinna.bo")
        levels = events.wait_for("levels", lambda levels: levels["speaking"])
        assert levels["speaking"] == ["bo"] and levels["sources"]["ada"]["level_db"] == -120
        player.kill()
        events.wait_for("levels", lambda levels: not levels["speaking"])


def test_the_manuals_commands_work(pipewire, daemon):
    for heading in ["Start a meeting", "Seats", "Voices"]:
        for block in manual.commands("conferencing.md", heading):
            pipewire.run(*manual.shell(block), env=manual.shell_environment(daemon))
    assert daemon.get("seats/order") == ["bo", "ada"] and daemon.get("talkers/focus") == "ada"
    assert {"pinna.ada", "pinna.bo", "pinna.call"} <= pipewire.sinks()


def test_a_seat_goes_6_s_after_its_stream_unless_it_is_kept(pipewire, make_daemon):
    daemon = make_daemon(EACH).start()

    def check():
        daemon.put("sources", {})
        ada, bo = (talk(pipewire, name, noise(30)) for name in ["Ada", "Bo"])
        seated(daemon, "ada", "bo")
        daemon.put("sources/bo/temporary", False)
        bo.kill()
        wait_until(lambda: len(daemon.get("streams")) == 1, "a stream to end")
        start = time.monotonic()
        ada.kill()
        wait_until(lambda: "ada" not in daemon.get("sources"), "the seat to go")
        assert 6 <= time.monotonic() - start < 7.5

    retry_if_stalled(check)
    assert list(daemon.get("sources")) == list(daemon.saved()["sources"]) == ["bo"]


def test_a_stock_name_gives_way_to_the_next(pipewire, make_daemon):
    daemon = make_daemon(EACH).start()
    for names in [("Ada", "App", "node"), ("Playback", "Bo", "node"), ("Audio", "paplay", "Cy")]:
        properties = dict(zip(["media.name", "application.name", "node.name"], names))
        pipewire.play(noise(20), properties=properties | {"call.id": "x"})
    seated(daemon, "ada", "bo", "cy")
