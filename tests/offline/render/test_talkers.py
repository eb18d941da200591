"""Levelling, focus and ducking, on synthetic speech."""

import numpy as np
import pytest
from scipy import stats

import support.speech
from support import reference
from support.cli import render
from support.sound import RATE, db, level_db, noise, tone

TEXT = "The harbour lights came on one by one, and the last boat tied up before the rain began."
LEVELLING = {"levelling": True}
QUICK = {"hrtf": {"file": "model"}}  # to load


def speech(voice, rms_db):
    return support.speech.speech(TEXT, voice, 10 ** (rms_db / 20))


def seated(**keys):
    return {"seat": True, **keys}


def gain_track_db(folder, sound, talkers):
    """The gain that a talker gets in each 100 ms."""
    scene = {"sources": {"a": seated(layout="direct")}, "talkers": talkers, **QUICK}
    heard = render(folder, scene, {"a": np.c_[sound, np.zeros_like(sound)] * 2**0.5})[:, 0]
    frames = len(sound) // 4800 * 4800
    latency = np.flatnonzero(heard)[0] - np.flatnonzero(sound)[0]
    heard = np.r_[heard[latency:], np.zeros(4800)] / 2**0.5
    before, after = (level_db(each[:frames].reshape(-1, 4800).T) for each in (sound, heard))
    return after - before


@pytest.mark.sanitize
def test_levelling_brings_talkers_20_db_apart_together(tmp_path):
    levels = []
    for voice, rms_db in [("en", -18), ("en+f3", -38)]:
        sound = speech(voice, rms_db)
        scene = {"sources": {"a": seated()}, "talkers": LEVELLING}
        heard = render(tmp_path, scene, {"a": sound + noise(len(sound) / RATE, 10 ** (-66 / 20))})
        levels.append(level_db(heard[RATE : len(sound)]).mean())
    print(f"{abs(levels[0] - levels[1]):.1f} dB apart")
    assert abs(levels[0] - levels[1]) < 1


def test_levelling_does_not_raise_noise_in_pauses(tmp_path):
    words = speech("en", -40)
    sound = np.r_[np.zeros(2 * RATE), words, np.zeros(4 * RATE), words]
    gains = gain_track_db(tmp_path, sound + noise(len(sound) / RATE, 10 ** (-58 / 20)), LEVELLING)
    pause = 20 + len(words) // 4800
    assert gains[:20].max() < 0.1
    assert gains[pause + 10 : pause + 39].max() < 0.5
    assert np.median(gains[pause + 41 :]) == pytest.approx(17, abs=2)
    assert np.ptp(gains[pause + 42 : -2]) < 2, "the gain is back within the first word"


def test_a_shout_after_quiet_speech_is_not_boosted(tmp_path):
    quiet = speech("en", -44)
    sound = np.r_[quiet, speech("en", -16)[:RATE]] + 1e-5
    gains = gain_track_db(tmp_path, sound, LEVELLING)
    assert gains[len(quiet) // 4800 + 2 :].max() < 6


def tone_levels_db(heard, frequencies, seconds):
    """The level of each tone at some moments, with the shape (moments, tones)."""
    frames = np.round(np.multiply(seconds, RATE)).astype(int)
    tracks = [reference.heard_track(heard, frequency, 0.02)[frames] for frequency in frequencies]
    return db(np.linalg.norm(tracks, axis=2)).T


TONES = {"left": 400, "right": 700, "music": 1100}
MEETING = {
    "left": seated(pinned=True, azimuth=40),
    "right": seated(pinned=True, azimuth=-40),
    "music": {},
}


def gains_in_meeting_db(folder, events, seconds):
    """Relative to the same meeting with no settings for its talkers."""
    inputs = {name: tone(seconds[-1] + 0.1, frequency) for name, frequency in TONES.items()}
    plain = [event for event in events if "talkers" not in event]
    scene = {"sources": MEETING, **QUICK}
    with_them, without = (
        tone_levels_db(render(folder, scene, inputs, each), TONES.values(), seconds)
        for each in (events, plain)
    )
    return with_them - without


def test_focus_lowers_the_other_talkers(tmp_path):
    events = [
        {"t": 0.1, "talkers": {"focus": "left"}},
        {"t": 0.6, "talkers": {"focus": "right", "focus_db": -20}},
        {"t": 1.1, "talkers": {"focus": None}},
    ]
    gains = gains_in_meeting_db(tmp_path, events, [0.5, 1, 1.5])
    assert gains == pytest.approx(np.array([[0, -12, 0], [-20, 0, 0], [0, 0, 0]]), abs=0.1)


def test_focus_follows_the_head(tmp_path):
    events = [{"t": 0, "talkers": {"follow_head": True}}]
    events += [{"t": 0.5 * i, "listener": {"yaw": yaw}} for i, yaw in enumerate([35, -1, -30, 180])]
    gains = gains_in_meeting_db(tmp_path, events, [0.45, 0.95, 1.45, 1.95])
    expected = [[0, -12, 0], [0, -12, 0], [-12, 0, 0], [0, 0, 0]]
    assert gains == pytest.approx(np.array(expected), abs=0.1)


@pytest.mark.parametrize("mute, ducked_db", [(False, -15), (True, 0)])
def test_ducking_lowers_other_sources_while_someone_speaks(tmp_path, mute, ducked_db):
    words = speech("en", -30)[: 2 * RATE]
    voice = np.r_[np.zeros(RATE), words, np.zeros(5 * RATE // 2)] + noise(5.5, 10 ** (-55 / 20))
    scene = {"sources": {"a": seated(mute=mute), "music": {}}, "talkers": {"duck_db": -15}}
    heard = render(tmp_path, scene, {"a": voice, "music": tone(5.5, 15000)})
    before, *during, after = tone_levels_db(heard, [15000], [0.9, 1.4, 2, 2.9, 5.4])[:, 0]
    assert during - before == pytest.approx([ducked_db] * 3, abs=0.5)
    assert after == pytest.approx(before, abs=0.2)


def test_talkers_glide_to_a_new_seat(tmp_path):
    events = [{"t": 0.1, "sources": {"a": {"azimuth": 60}}}]
    scene = {"sources": {"a": seated(pinned=True, azimuth=0)}}
    heard = render(tmp_path, scene, {"a": noise(0.8)}, events)
    azimuths = [reference.heard_azimuth(heard[start:][:1440]) for start in (5280, 10560, 33600)]
    assert azimuths[0] <= 5 and 15 < azimuths[1] < 45 and azimuths[2] == 60


@pytest.mark.parametrize("start, way", [(90, -180), (-90, 180), (80, -160), (120, 120)])
def test_a_talker_glides_by_angle_the_shorter_way_or_through_the_front(tmp_path, start, way):
    """As a source does that is sent along the arc, 90% of it in 0.26 s, step by step."""
    scene = {"sources": {"a": seated(pinned=True, azimuth=start)}}
    jump = [{"t": 0.1, "sources": {"a": {"azimuth": start + way}}}]
    steps = [{"t": 0.1 + seconds, "sources": {"a": {"azimuth": start + way * share}}}
             for seconds in np.arange(0, 0.7, 0.004)
             for share in [stats.gamma.cdf(seconds + 0.004, 3, scale=0.26 / 5.32)]]
    sound = {"a": noise(0.7, pink=False)}
    glided = render(tmp_path, scene, sound, jump, block=192)
    sent = render(tmp_path, {"sources": {"a": {"azimuth": start}}}, sound, steps, block=192)
    for first in range(4800, 28800, 960):
        np.testing.assert_allclose(
            level_db(glided[first:][:960]), level_db(sent[first:][:960]), atol=1
        )
