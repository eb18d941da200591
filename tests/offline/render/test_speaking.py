"""Who counts as speaking, and the figures of levelling and ducking. Tones stand in for speech."""

import numpy as np
import pytest
from pytest import approx

from support.cli import render
from support.sound import RATE, db, level_db, tone
from support.tracks import QUICK_HRTF, gain_track, milliseconds, reaches

DIRECT = {"layout": "direct"}
TALKER = DIRECT | {"seat": True}


def voice(*parts, frequency=1000):
    """A talker's two channels, for parts given as seconds and dBFS. Only the left one sounds."""
    levels = np.concatenate([np.full(round(RATE * seconds), level) for seconds, level in parts])
    sound = tone(len(levels) / RATE, frequency, 2) * 10 ** (levels / 20)
    return np.outer(sound, [1, 0])


def ducking(folder, sound, keys=DIRECT):
    """How far a source is ducked at each frame, from 0 to 1."""
    scene = {"hrtf": QUICK_HRTF, "sources": {"a": keys, "t": TALKER}, "talkers": {"duck_db": -20}}
    return db(gain_track(folder, scene, [], len(sound) / RATE, {"t": sound})) / -20


@pytest.mark.parametrize(
    "background_db, level, frequency, is_speech",
    [
        (-55, -44, 4000, True),
        (-55, -46, 4000, False),
        (-38, -30, 4000, True),
        (-38, -33, 4000, False),
        (-90, -63, 4000, True),
        (-90, -66, 4000, False),
        # A first-order high-pass at 200 Hz takes 12 dB from 50 Hz.
        (-70, -50.5, 50, True),
        (-70, -55, 50, False),
    ],
)
def test_speech_stands_clear_of_the_background(
    tmp_path, background_db, level, frequency, is_speech
):
    sound = voice((0.3, background_db), (0.2, level), frequency=frequency)
    assert (ducking(tmp_path, sound)[round(0.3 * RATE) :].max() > 0.5) == is_speech


def test_ducking_has_its_time_constants_and_outlasts_speech_by_0_3_s(tmp_path):
    ducked = ducking(tmp_path, voice((0.2, -70), (0.6, -20), (1, -70)))
    down = ducked[np.argmax(ducked > 0) :]
    assert milliseconds(reaches(down, 1 - 1 / np.e)) == approx(50, rel=0.1)
    after = ducked[round(0.8 * RATE) :]
    held = np.argmax(after < 0.999)
    assert milliseconds(held) == approx(300, abs=25)
    assert milliseconds(reaches(1 - after[held:], 1 - 1 / np.e)) == approx(300, rel=0.05)


def test_ducking_leaves_other_talkers_alone(tmp_path):
    assert not ducking(tmp_path, voice((0.1, -70), (0.3, -20)), TALKER).any()


@pytest.mark.parametrize("start", [0.1, 0.95])
def test_a_steady_sound_becomes_the_background_in_1_to_2_s(tmp_path, start):
    ducked = ducking(tmp_path, voice((start, -60), (2.6, -40)))[round((start + 0.6) * RATE) :]
    assert ducked[0] > 0.999
    assert 1 <= 0.6 + reaches(1 - ducked, 0.001) / RATE - 0.3 <= 2


def levelling_db(folder, sound, seconds, target_lufs=-23, **keys):
    """The gain in the 10 ms before some moments. At 1 kHz, LUFS and dBFS are the same."""
    talkers = {"levelling": True, "target_lufs": target_lufs}
    scene = {"hrtf": QUICK_HRTF, "sources": {"a": TALKER | keys}, "talkers": talkers}
    heard = render(folder, scene, {"a": sound})
    parts = [slice(round(t * RATE) - 480, round(t * RATE)) for t in seconds]
    return [level_db(heard[part, 0]) - level_db(sound[part, 0]) for part in parts]


@pytest.mark.parametrize(
    "level, target_lufs, gain_db, expected",
    [(-30, -23, 0, 7), (-12, -30, -6, -24), (-50, -14, 0, 24), (-9, -40, 0, -24)],
)
def test_levelling_meets_its_target_within_24_db(tmp_path, level, target_lufs, gain_db, expected):
    sound = voice((0.1, -80), (0.7, level))
    (gain,) = levelling_db(tmp_path, sound, [0.7], target_lufs, gain_db=gain_db)
    assert gain == approx(expected, abs=0.1)


def test_a_shout_takes_the_boost_away_before_its_loudness_is_known(tmp_path):
    sound = voice((0.1, -80), (0.5, -44), (0.2, -11))
    quiet, shout = levelling_db(tmp_path, sound, [0.6, 0.69], gain_db=-20)
    assert quiet + 20 == approx(21, abs=0.2) and shout + 20 < 3


def test_levelling_measures_the_last_3_s(tmp_path):
    gains = levelling_db(tmp_path, voice((1, -20), (3.4, -30)), [3.45, 4.3])
    # At the first moment, 0.6 s of those 3 are ten times as powerful.
    assert gains == approx([7 - 10 * np.log10((0.6 * 10 + 2.4) / 3), 7], abs=0.2)


@pytest.mark.parametrize(
    "azimuth, focus, expected_db", [(44, None, -12), (46, None, 0), (0, "a", 0), (180, "t", -12)]
)
def test_the_head_focuses_within_45_degrees_unless_a_focus_is_named(
    tmp_path, azimuth, focus, expected_db
):
    places = {"a": -120, "t": azimuth}
    sources = {name: TALKER | {"pinned": True, "azimuth": each} for name, each in places.items()}
    talkers = {"follow_head": True, "focus": focus}
    scene = {"hrtf": QUICK_HRTF, "sources": sources, "talkers": talkers}
    assert db(gain_track(tmp_path, scene, [], 0.1)[-1]) == approx(expected_db, abs=0.01)
