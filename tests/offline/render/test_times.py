"""How long things take: the limiter, glides, cross-fades, and the lines between updates."""

import numpy as np
import pytest
from pytest import approx

from support.cli import render, write_wav
from support.sound import RATE, db, error_db, noise
from support.tracks import FAR, QUICK_HRTF, gain_track, heard_yaw, milliseconds, reaches

DIRECT = {"hrtf": QUICK_HRTF, "sources": {"a": {"layout": "direct"}}}
# On the edge of a block of 128.
START = 0.2
START_FRAME = round(START * RATE)
# How far a span of 128 frames can move a time.
SPAN_MS = 2.7


def source(**keys):
    return {"sources": {"a": keys}}


def test_the_latency_is_1_1_ms(tmp_path):
    heard = render(tmp_path, DIRECT, {"a": [[0.5, 0.5]]})
    assert milliseconds(np.argmax(heard[:, 0])) == approx(1.1, abs=0.05)


@pytest.mark.parametrize("ear", [0, 1])
@pytest.mark.parametrize("earlier_ms", [0, 8, 16, 24])
def test_the_limiter_looks_ahead_holds_and_lets_go(tmp_path, ear, earlier_ms):
    """A peak in one ear, and maybe another before it, are seen in the gain of the other ear."""
    sound = np.full((RATE // 2, 2), 0.25)
    first = START_FRAME - earlier_ms * RATE // 1000
    sound[[first, START_FRAME], ear] = 4
    heard = render(tmp_path, DIRECT, {"a": sound})[:, 1 - ear]
    gain = heard[np.flatnonzero(heard)[0] :][: len(sound)] / 0.25
    assert milliseconds(first - np.argmax(gain < 1)) == approx(1, abs=0.05)
    lowest, after = gain[START_FRAME], gain[START_FRAME:]
    assert db(4 * lowest) == approx(-1, abs=0.001)
    held = np.argmax(after > lowest + 1e-6)
    assert 25 <= milliseconds(held) <= 50.1
    assert milliseconds(reaches(after[held:], 1 - (1 - lowest) / np.e)) == approx(60, abs=1)


@pytest.mark.parametrize(
    "patch", [source(gain_db=-120), source(mute=True), {"output": {"gain_db": -120}}], ids=str
)
def test_a_gain_glides_90_percent_in_19_ms(tmp_path, patch):
    gain = gain_track(tmp_path, DIRECT, [{"t": START, **patch}], 0.3)[START_FRAME:]
    assert milliseconds(reaches(1 - gain, 0.9)) == approx(19, abs=1)
    assert (np.diff(gain) <= 0).all() and gain.min() >= 0


@pytest.mark.parametrize(
    "keys, patch, expected_ms",
    [
        ({}, source(azimuth=-20), 19),
        ({}, {"listener": {"yaw": 20}}, 15),
        ({}, {"listener": {"position": [0, 1.456, 0]}}, 19),
        ({"seat": True, "pinned": True}, source(azimuth=-20), 260),
    ],
    ids=["source", "turn", "walk", "talker"],
)
def test_a_place_glides_90_percent_in_its_time(tmp_path, keys, patch, expected_ms):
    events = [{"t": START, **patch}]
    yaw = heard_yaw(tmp_path, events, 1.2, 128, **source(**FAR, **keys))[START_FRAME:-2400]
    latency_ms = 1.5
    taken_ms = milliseconds(reaches(yaw, 0.9 * yaw[-1])) - latency_ms
    assert taken_ms == approx(expected_ms, abs=1.5, rel=0.04)


def preamp(folder, gain_db):
    (folder / f"{gain_db}.txt").write_text(f"Preamp: {gain_db} dB")
    return f"{gain_db}.txt"


PLACES = {"source": lambda eq: source(filter=eq), "output": lambda eq: {"output": {"eq": eq}}}


@pytest.mark.parametrize("place", PLACES)
def test_a_cross_fade_takes_25_ms_and_only_the_newest_change_waits(tmp_path, place):
    events = [
        {"t": START + delay, **PLACES[place](preamp(tmp_path, gain_db))}
        for delay, gain_db in [(0, -6), (0.005, 6), (0.01, -20)]
    ]
    gain = gain_track(tmp_path, DIRECT, events, 0.5)[START_FRAME:]
    first = 10 ** (-6 / 20)
    fade = np.argmax(gain < first + 1e-6) - np.argmax(gain < 1 - 1e-6)
    assert milliseconds(fade) == approx(25, abs=SPAN_MS)
    assert np.diff(gain).max() < 1e-6 and db(gain[-1]) == approx(-20)


@pytest.mark.parametrize("place", PLACES)
def test_the_old_tail_fades_in_the_next_25_ms(tmp_path, place):
    """The old filter is a delay, so that all it plays after the change is tail."""
    delay = write_wav(tmp_path / "delay.wav", np.r_[np.zeros(RATE // 10), 1])
    events = [
        {"t": 0.01, **PLACES[place](delay)},
        {"t": START, **PLACES[place](preamp(tmp_path, -100))},
    ]
    gain = gain_track(tmp_path, DIRECT, events, 0.4)[START_FRAME:]
    begins, ends = (np.argmax(gain < level) for level in (1 - 1e-4, 1e-4))
    assert 25 <= milliseconds(begins) <= 25 + 2 * SPAN_MS
    assert milliseconds(ends - begins) == approx(25, abs=SPAN_MS)


@pytest.mark.parametrize("layout", ["mono", "stereo", "ambix1"])
@pytest.mark.parametrize("old, new", [("world", "head"), ("head", "world")])
@pytest.mark.parametrize("fading", [False, True])
def test_a_new_anchor_glides_from_where_the_source_was_heard(tmp_path, layout, old, new, fading):
    """So a source that gets the same place under its new anchor does not stir."""
    azimuths = {"world": 100, "head": 30}
    scene = source(layout=layout, anchor=old, azimuth=azimuths[old], distance=2)
    scene |= {"hrtf": QUICK_HRTF, "listener": {"yaw": 70}}
    inputs = {"a": np.outer(noise(0.3), [1, 1, 0, 1] if layout == "ambix1" else [1])}
    events = [{"t": START - 0.005, **source(filter=preamp(tmp_path, 0))}] * fading
    events += [{"t": START, **source(anchor=new, azimuth=azimuths[new])}]
    moved, still = (render(tmp_path, scene, inputs, each)[:14400] for each in (events, []))
    assert error_db(moved, still) < -80


def turned(mover, degrees):
    return {"listener": {"yaw": degrees}} if mover == "head" else source(azimuth=-degrees)


@pytest.mark.parametrize(
    "mover, interval_ms, line_ms",
    [("source", 40, 40), ("source", 88, 50), ("source", 112, 0), ("head", 88, 20)],
)
def test_updates_are_joined_by_lines(tmp_path, mover, interval_ms, line_ms):
    """A step that is spread over a line comes half of that later, on average."""
    interval = interval_ms / 1000

    def lag_ms(steps):
        """Of the last step's interval, or of all the time after a step that came alone."""
        times = START + interval * np.arange(steps)
        events = [{"t": t - 1e-6, **turned(mover, 2 * step)} for step, t in enumerate(times, 1)]
        yaw = heard_yaw(tmp_path, events, times[-1] + 0.3, 128)[:-2400]
        start = round(times[-1] * RATE)
        end = start + round(interval * RATE) if steps > 1 else None
        return milliseconds(steps * np.sum(1 - yaw[start:end] / yaw[-1]))

    assert 2 * (lag_ms(12) - lag_ms(1)) == approx(line_ms, abs=2 * SPAN_MS)


@pytest.mark.parametrize("ratio, is_jump", [(3.5, False), (4.5, True)])
def test_a_step_of_over_four_times_the_last_takes_the_glide_alone(tmp_path, ratio, is_jump):
    angles = [2, 4, 6, 8, 8 + 2 * ratio]
    events = [{"t": 0.048 * i - 1e-6, **turned("source", a)} for i, a in enumerate(angles, 1)]
    yaw = heard_yaw(tmp_path, events, 0.5, 128)[round(0.24 * RATE) : -2400]
    assert (milliseconds(reaches(yaw, yaw[-1] - 0.2 * ratio)) < 30) == is_jump


def predicted(folder, angles, interval, predict_ms):
    events = [{"t": interval * i - 1e-6, **turned("head", a)} for i, a in enumerate(angles, 1)]
    seconds = interval * len(angles) + 0.3
    return heard_yaw(folder, events, seconds, 128, tracker={"predict_ms": predict_ms})


def test_prediction_leads_by_at_most_30_degrees_and_lapses_in_time(tmp_path):
    angles, interval = np.linspace(-80, 20, 25), 0.016
    yaw = predicted(tmp_path, angles, interval, 200)[round(interval * len(angles) * RATE) : -2400]
    assert yaw.max() == approx(20 + 30, abs=1)
    returning = np.argmax(yaw) + np.argmax(yaw[np.argmax(yaw) :] < yaw.max() - 0.3)
    assert milliseconds(returning) == approx(2 * 16 + 30, abs=2 * SPAN_MS)


def test_prediction_does_not_take_a_jump_for_motion(tmp_path):
    angles = np.arange(30) / 100 + 30 * (np.arange(30) >= 15)
    assert predicted(tmp_path, angles, 0.016, 100)[480:-2400].max() < 32
