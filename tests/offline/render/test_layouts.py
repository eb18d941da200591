"""Virtual loudspeakers, sound fields and direct sound."""

import numpy as np
import pytest

from support import reference
from support.cli import render, write_wav
from support.sound import RATE, db, error_db, faded, level_db, noise, time_difference_us, tone

LFE = None
SURROUND = [(30, 0), (-30, 0), (0, 0), LFE, (135, 0), (-135, 0), (90, 0), (-90, 0)]
SPEAKERS = {
    "stereo": [(30, 0), (-30, 0)],
    "quad": [(45, 0), (-45, 0), (135, 0), (-135, 0)],
    "5.1": [(30, 0), (-30, 0), (0, 0), LFE, (110, 0), (-110, 0)],
    "7.1": SURROUND,
    "7.1.4": SURROUND + [(45, 45), (-45, 45), (135, 45), (-135, 45)],
}
TURN = 4800
BURST = faded(noise(0.08), 0.005)


def in_turn(count):
    """Each channel plays the burst in a turn of its own."""
    sound = np.zeros((count * TURN, count))
    for channel in range(count):
        sound[channel * TURN :][: len(BURST), channel] = BURST
    return sound


def turns_heard(folder, source, count, **scene):
    heard = render(folder, {"sources": {"a": source}, **scene}, {"a": in_turn(count)})
    return heard[: count * TURN].reshape(count, TURN, 2)


@pytest.mark.sanitize
@pytest.mark.parametrize("layout", SPEAKERS)
def test_each_channel_is_a_voice_at_its_standard_angle(tmp_path, layout):
    places = SPEAKERS[layout]
    voices = {channel: place for channel, place in enumerate(places) if place is not LFE}
    gain_db = -10 * np.log10(len(voices))
    scene = {
        "sources": {
            f"c{channel}": {"azimuth": azimuth, "elevation": elevation, "gain_db": gain_db}
            for channel, (azimuth, elevation) in voices.items()
        }
    }
    sound = in_turn(len(places))
    apart = render(tmp_path, scene, {f"c{channel}": sound[:, channel] for channel in voices})
    heard = turns_heard(tmp_path, {"layout": layout}, len(places))
    for channel in voices:
        assert error_db(heard[channel], apart[channel * TURN :][:TURN]) < -80


@pytest.mark.parametrize(
    "source, listener, expected",
    [
        ({"stereo_angle": 60}, {}, [60, -60]),
        ({"azimuth": 45}, {}, [75, 15]),
        ({}, {"yaw": 40}, [-10, -70]),
        ({"anchor": "head"}, {"yaw": 40, "position": [3, 0, 0]}, [30, -30]),
        ({"distance": 2}, {"position": [3**0.5, 0, 0]}, [90, -90]),
    ],
)
def test_loudspeakers_stand_as_a_group(tmp_path, source, listener, expected):
    heard = turns_heard(tmp_path, {"layout": "stereo", **source}, 2, listener=listener)
    assert [reference.heard_azimuth(turn) for turn in heard] == expected


def test_lfe_is_bass_in_both_ears_wherever_the_head_points(tmp_path):
    sound = np.zeros((RATE, 6))
    sound[:, 3] = np.r_[faded(tone(0.5, 50)), faded(tone(0.5, 3000))]
    scene = {"sources": {"a": {"layout": "5.1"}}, "listener": {"yaw": 80}}
    heard = render(tmp_path, scene, {"a": sound})
    assert np.array_equal(heard[:, 0], heard[:, 1])
    centre_db = -3 - 10 * np.log10(5)
    assert db(np.abs(heard[: RATE // 2]).max() / 0.1) == pytest.approx(centre_db + 6, abs=0.2)
    assert db(np.abs(heard[round(0.55 * RATE) :]).max() / 0.1) < -50


@pytest.mark.parametrize("layout", ["stereo", "7.1.4"])
def test_a_full_mix_is_as_loud_as_one_source(tmp_path, layout):
    sound = np.stack([noise(0.3, seed=seed) for seed in range(len(SPEAKERS[layout]))], axis=1)
    heard = render(tmp_path, {"sources": {"a": {"layout": layout}}}, {"a": sound})
    assert level_db(heard) - db(0.05) == pytest.approx([-3, -3], abs=1.5)


def plane_wave(azimuth, order):
    """A level plane wave's weights, in ACN order with SN3D."""
    sin, cos = (lambda m, f=f: f(m * np.radians(azimuth)) for f in (np.sin, np.cos))
    second, outer, inner = 3**0.5 / 2, (5 / 8) ** 0.5, -((3 / 8) ** 0.5)
    weights = [1, sin(1), 0, cos(1), second * sin(2), 0, -0.5, 0, second * cos(2)]
    weights += [outer * sin(3), 0, inner * sin(1), 0, inner * cos(1), 0, outer * cos(3)]
    return np.array(weights[: (order + 1) ** 2])


@pytest.mark.parametrize("order", [1, 3])
def test_a_sound_field_turns_with_its_source_and_against_the_head(tmp_path, order):
    def heard(azimuth, source, yaw):
        scene = {"sources": {"a": {"layout": f"ambix{order}", **source}}, "listener": {"yaw": yaw}}
        return render(tmp_path, scene, {"a": np.outer(BURST, plane_wave(azimuth, order))})

    expected = heard(60, {}, 0)
    assert time_difference_us(expected) > 200
    assert error_db(heard(50, {"azimuth": 40}, 30), expected) < -80
    assert error_db(heard(60, {"anchor": "head"}, 30), expected) < -80


def test_direct_sound_is_bit_faithful_and_in_step_with_the_voices(tmp_path):
    sound = np.random.default_rng(0).uniform(-0.89, 0.89, (4800, 2)).astype(np.float32)
    scene = {
        "sources": {"a": {"layout": "direct", "azimuth": 70, "distance": 30, "occlusion": 1}},
        "listener": {"yaw": 50},
        "room": {"preset": "hall"},
    }
    heard = render(tmp_path, scene, {"a": sound})
    latency = np.flatnonzero(heard[:, 0])[0]
    assert np.array_equal(heard[latency:][: len(sound)], sound)
    assert not heard[latency + len(sound) :].any()

    near_ear = render(tmp_path, {"sources": {"a": {"azimuth": 90}}}, {"a": np.eye(1, 99)[0] / 4})
    assert 0 <= np.argmax(near_ear[:, 0]) - latency < 0.0003 * RATE


def test_a_brir_takes_the_place_of_the_hrtf(tmp_path):
    responses = np.zeros((600, 14))
    responses[10 + 40 * np.arange(14), np.arange(14)] = 0.5
    write_wav(tmp_path / "brir.wav", responses)
    scene = {"sources": {"a": {"layout": "stereo", "brir": "brir.wav"}}, "listener": {"yaw": 90}}
    heard = render(tmp_path, scene, {"a": np.eye(1, 100).T * [0, 0.5]})
    left, right = np.argmax(np.abs(heard), axis=0)
    assert left - right == 40, "the file has FR to the right ear, then FR to the left"
