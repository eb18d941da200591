"""With a sink of Pinna's as the default, the keys rule everything, and the sound never leaps."""

import json

import numpy as np
import pytest

from support.pipewire import is_heard, wait_until
from support.retries import retry_if_stalled
from support.sound import RATE, click_db, db, faded, tone

SOURCES = {"music": {"layout": "direct"}, "call": {"layout": "direct"}}
MUSIC_HZ, CALL_HZ = 1000, 400
FULL_DB = db(0.1)


def percent_db(percent):
    """Mixers show the cube root of the amplitude."""
    return db((percent / 100) ** 3)


def play(pipewire, frequency, sink=None):
    sound = faded(tone(60, frequency))
    # WirePlumber would have a stream follow the default once its own sink had been that.
    properties = {"node.dont-reconnect": "true"} if sink else {}
    return pipewire.play(np.c_[sound, sound], sink, properties=properties)


def tone_db(sound, frequency):
    turns = np.exp(2j * np.pi * frequency * np.arange(len(sound)) / RATE)
    return db(2 * abs(np.mean(sound[:, 0] * turns)) + 1e-12)


def wait_for_tones(recording, music_db, call_db=None):
    expected = {MUSIC_HZ: music_db} | ({} if call_db is None else {CALL_HZ: call_db})

    def is_expected(sound):
        return all(abs(tone_db(sound, hz) - FULL_DB - expected[hz]) < 0.3 for hz in expected)

    recording.wait_for(is_expected, 0.1, f"tones at {expected}")


def peak_db(sound):
    return db(np.abs(sound).max() + 1e-12) - FULL_DB


def set_volume(pipewire, sink, percent):
    command = ["pactl", "set-sink-volume", sink, f"{percent}%"]
    pipewire.insist(command, lambda: pipewire.volume(sink) == percent)


def wait_for_volume(pipewire, sink, percent):
    wait_until(lambda: pipewire.volume(sink) == percent, f"{sink} to show {percent}%")


def make_default(pipewire, daemon, sink):
    pipewire.set_default(sink)
    wait_until(lambda: daemon.status()["default_sink"] == sink, "the default")


@pytest.fixture(autouse=True)
def running_headphones(pipewire):
    """PipeWire 1.4 announces a null sink's volume only once that has run."""
    pipewire.record().stop()


def start_at_30_percent(pipewire, make_daemon, scene=None, device="headphones"):
    daemon = make_daemon(scene or {"sources": SOURCES}).start()
    make_default(pipewire, daemon, "pinna.music")
    set_volume(pipewire, "@DEFAULT_SINK@", 30)
    wait_for_volume(pipewire, device, 30)
    return daemon


@pytest.mark.sanitize
def test_the_keys_rule_every_source_and_each_keeps_its_balance(pipewire, make_daemon):
    daemon = start_at_30_percent(pipewire, make_daemon)
    play(pipewire, MUSIC_HZ)
    play(pipewire, CALL_HZ, "pinna.call")
    keys_db, half_db = percent_db(30), percent_db(50)
    with pipewire.record() as recording:
        wait_for_tones(recording, keys_db, keys_db)
        set_volume(pipewire, "pinna.call", 50)
        wait_for_tones(recording, keys_db, keys_db + half_db)

        make_default(pipewire, daemon, "pinna.call")
        wait_for_volume(pipewire, "pinna.call", 30)
        wait_for_volume(pipewire, "pinna.music", 100)
        make_default(pipewire, daemon, "pinna.music")
        wait_for_volume(pipewire, "pinna.call", 50)
        wait_for_tones(recording, keys_db, keys_db + half_db)
        assert peak_db(recording.so_far()) < keys_db + db(2) + 0.1

        # The device's own slider, or a headset's buttons.
        set_volume(pipewire, "headphones", 60)
        wait_for_volume(pipewire, "@DEFAULT_SINK@", 60)
        wait_for_tones(recording, percent_db(60), percent_db(60) + half_db)

        def check():
            start = recording.frames()
            for mute in [1, 0]:
                command = ["wpctl", "set-mute", "@DEFAULT_AUDIO_SINK@", mute]
                pipewire.insist(command, lambda: recording.wait(0.3)[-2400:].any() != mute)
            assert click_db(recording.so_far()[start:]) < -70

        retry_if_stalled(check)


def test_nothing_makes_the_sound_leap(pipewire, make_daemon):
    scene = {"sources": {"music": {"layout": "stereo"}}}
    daemon = start_at_30_percent(pipewire, make_daemon, scene)
    play(pipewire, MUSIC_HZ)

    def wait_in(sink):
        pipewire.wait_for_link("paplay", sink)
        recording.wait_for(lambda sound: peak_db(sound) > before_db - 20, 0.2)
        wait_for_volume(pipewire, "@DEFAULT_SINK@", 30)

    with pipewire.record() as recording:
        before_db = percent_db(30)
        wait_in("pinna.music")
        for layout in ["5.1", "direct"]:
            daemon.put("sources/music/layout", layout)
            wait_in("pinna.music")
        daemon.put("scene", {"sources": {"other": {}}})
        wait_in("headphones")
        daemon.put("scene", {"sources": SOURCES})
        wait_in("pinna.music")
        for end in [daemon.kill, daemon.stop]:
            end()
            wait_in("headphones")
            daemon.start()
            wait_in("pinna.music")
            wait_for_tones(recording, before_db)
    assert peak_db(recording.sound) < before_db + 3


@pytest.mark.slow
def test_a_volume_set_while_pinna_is_down_holds_and_so_does_a_balance(pipewire, make_daemon):
    daemon = start_at_30_percent(pipewire, make_daemon)
    set_volume(pipewire, "pinna.call", 50)
    daemon.put("sources/call/layout", "quad")
    assert pipewire.volume("pinna.call") == 50
    daemon.stop()
    set_volume(pipewire, "headphones", 10)
    daemon.start()
    wait_until(lambda: daemon.status()["default_sink"] == "pinna.music", "the default")
    volumes = [pipewire.volume(sink) for sink in ["pinna.music", "pinna.call", "headphones"]]
    assert volumes == [10, 50, 10]


def test_a_new_sink_shows_its_volume_at_once(pipewire, make_daemon):
    set_volume(pipewire, "headphones", 40)
    daemon = make_daemon({"sources": SOURCES}).start()
    daemon.put("sources/film", {"layout": "7.1"})
    assert [pipewire.volume(f"pinna.{name}") for name in ["music", "call", "film"]] == [100] * 3
    make_default(pipewire, daemon, "pinna.film")
    assert pipewire.volume("pinna.film") == 40
    pipewire.run("pactl", "set-sink-volume", "@DEFAULT_SINK@", "+5%")
    wait_for_volume(pipewire, "headphones", 45)


@pytest.mark.slow
def test_a_sink_that_wireplumber_restores_as_the_default_sounds_as_it_did(pipewire, make_daemon):
    """Release 1.0 left the keys' 30% on the sink, and the device at its full volume."""
    first = make_daemon({"sources": SOURCES}).start()
    set_volume(pipewire, "pinna.music", 30)
    state = pipewire.folder / "state" / "wireplumber"
    wait_until(lambda: any("0.02" in file.read_text() for file in state.glob("*stream*")), "saving")
    first.stop()
    choice = json.dumps({"name": "pinna.music"})
    pipewire.run("pw-metadata", 0, "default.configured.audio.sink", choice, "Spa:String:JSON")

    make_daemon({"sources": SOURCES}).start()
    with pipewire.record() as recording:
        play(pipewire, MUSIC_HZ, "pinna.music")
        wait_for_volume(pipewire, "headphones", 30)
        wait_for_tones(recording, percent_db(30))
    assert peak_db(recording.sound) < percent_db(30) + 3
    assert pipewire.volume("pinna.music") == 30


@pytest.mark.sanitize
@pytest.mark.slow
def test_a_card_is_driven_and_a_new_device_is_no_louder(pipewire, make_daemon, add_card):
    add_card("laptop")
    daemon = start_at_30_percent(pipewire, make_daemon, device="laptop")
    play(pipewire, MUSIC_HZ)
    pipewire.add_device("earbuds", priority=1)
    with pipewire.record("earbuds") as recording:
        daemon.put("output/device", "earbuds")
        wait_for_volume(pipewire, "earbuds", 30)
        wait_for_tones(recording, percent_db(30))
    assert peak_db(recording.sound) < percent_db(30) + 3

    # One that the user has set keeps its own.
    set_volume(pipewire, "@DEFAULT_SINK@", 20)
    wait_for_volume(pipewire, "earbuds", 20)
    daemon.put("output/device", None)
    wait_for_volume(pipewire, "@DEFAULT_SINK@", 30)
    with pipewire.record("laptop") as recording:
        wait_for_tones(recording, percent_db(30))


@pytest.mark.slow
def test_a_damaged_memory_is_forgotten(pipewire, make_daemon):
    daemon = make_daemon({"sources": SOURCES})
    memory = daemon.state_path.with_name("scene.json.devices")
    odd = {"volumes": {"pinna.call": {"levels": [-1, 1e99]}}, "chosen_devices": [3, None, {}]}
    for text in ["{", json.dumps(odd)]:
        memory.write_text(text)
        daemon.start()
        assert pipewire.volume("pinna.call") == 100
        assert is_heard(pipewire.hear(lambda: pipewire.play(tone(0.1), "pinna.call")))
        daemon.stop()
