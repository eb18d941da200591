"""`output.bypass` and `output.mute`."""

import numpy as np
import pytest

from support.cli import render, write_wav
from support.loudness import lufs
from support.rooms import decaying_noise
from support.sound import RATE, click_db, error_db, faded, level_db, noise, tone

BYPASS = {"output": {"bypass": True}}
MODEL = {"hrtf": {"file": "model"}}


def unrelated(channels, seconds=1):
    return np.transpose([noise(seconds, 0.02, 40, 16000, seed=seed) for seed in range(channels)])


def alike(channels):
    return np.tile(unrelated(1), channels)


def only(channel, channels):
    return unrelated(channels) * (np.arange(channels) == channel)


@pytest.mark.parametrize("room, source, sound", [
    ("none", {"layout": "stereo"}, alike(2)),
    ("none", {"layout": "stereo"}, unrelated(2)),
    ("studio", {"layout": "stereo", "azimuth": 180}, unrelated(2)),
    ("hall", {"layout": "stereo", "distance": 6}, unrelated(2)),
    ("studio", {"azimuth": 90}, unrelated(1)),
    ("studio", {"azimuth": 60, "gain_db": -9, "distance": 0.4}, unrelated(1)),
    ("living", {"distance": 30, "send_db": -6}, unrelated(1)),
    ("living", {"layout": "7.1", "distance": 1.5}, unrelated(8)),
    ("none", {"layout": "5.1"}, only(2, 6)),
    ("none", {"layout": "7.1.4"}, only(10, 12)),
    ("none", {"layout": "ambix1"}, unrelated(1) * [1, 0.7, 0, 0.7]),
])
def test_bypass_is_as_loud(tmp_path, room, source, sound):
    scene = {"room": {"preset": room}, "sources": {"a": source}}
    heard = render(tmp_path, scene, {"a": np.r_[sound, sound, sound]}, [{"t": 1.9, **BYPASS}])
    binaural, plain = heard[int(0.9 * RATE):][:RATE], heard[2 * RATE:][:RATE]
    assert abs(lufs(plain) - lufs(binaural)) < 1.5


def test_bypass_has_no_ears_places_or_room_but_keeps_the_equaliser(tmp_path):
    (tmp_path / "eq.txt").write_text("Channel: R\nPreamp: -6 dB\n")
    scene = MODEL | {"room": {"preset": "hall"}, "output": {"eq": "eq.txt"},
                     "sources": {"a": {"layout": "stereo", "azimuth": 180}}}
    events = [{"t": 0.2, **BYPASS}, {"t": 0.5, "listener": {"yaw": 90}}]
    sound = unrelated(2)
    heard = render(tmp_path, scene, {"a": sound}, events)[RATE // 3:]
    frames = np.flatnonzero(np.abs(heard[:, 0]) > 1e-7)[-1] + 1
    assert frames < RATE * 2 // 3 + 100, "the room rings on"
    expected = sound[-frames:] * [1, 10 ** (-6 / 20)]
    gain = np.std(heard[:frames]) / np.std(expected)
    assert error_db(heard[:frames], gain * expected) < -80


@pytest.mark.parametrize("layout, sides", [
    ("mono", "B"), ("quad", "LRLR"), ("5.1", "LRBBLR"), ("7.1.4", "LRBBLRLRLRLR"),
])
def test_each_channel_goes_to_its_own_side_or_to_both(tmp_path, layout, sides):
    sound = np.kron(np.eye(len(sides)), np.r_[faded(tone(0.1, 100), 0.02), np.zeros(4800)]).T
    scene = MODEL | BYPASS | {"sources": {"a": {"layout": layout, "azimuth": 70}}}
    heard = render(tmp_path, scene, {"a": sound})[: len(sound)].reshape(len(sides), -1, 2)
    for side, (left, right) in zip(sides, map(level_db, heard)):
        assert max(left, right) > -45
        assert {"L": left - right > 80, "R": right - left > 80, "B": left == right}[side]


@pytest.mark.parametrize("key", ["bypass", "mute"])
@pytest.mark.parametrize("source, channels", [
    ({"layout": "stereo"}, 2), ({"layout": "ambix1"}, 4), ({"brir": "brir.wav"}, 1),
])
def test_switching_neither_clicks_nor_swells(tmp_path, key, source, channels):
    write_wav(tmp_path / "brir.wav", decaying_noise((14, 480), 0.01, 0.5).T)
    scene = MODEL | {"room": {"preset": "studio"}, "sources": {"a": source}}
    sound = {"a": np.tile(faded(tone(1.5, 300))[:, None], channels)}
    # The last changes come while the ones before are still fading.
    times = [0.3, 0.6, 0.9, 0.91, 0.93]
    events = [{"t": t, "output": {key: i % 2 == 0}} for i, t in enumerate(times)]
    heard = render(tmp_path, scene | {"output": {"bypass": key == "mute"}}, sound, events)
    assert click_db(heard) < -60
    steady = np.abs(np.r_[heard[4800:14400], heard[24000:28800]]).max()
    assert np.abs(heard).max() < steady * 10 ** (3 / 20)
    if key == "mute":
        assert not heard[int(0.4 * RATE):int(0.59 * RATE)].any()
