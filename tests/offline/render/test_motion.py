"""Moving sources and a moving head: smooth, prompt, and predicted where that is asked for."""

import numpy as np
import pytest

from support import reference
from support.cli import render
from support.sound import RATE, click_db, error_db, faded, noise, spurious_db, tone
from support.tracks import heard_yaw


def arrivals(rate_hz, seconds, jitter=0.0):
    """When each update was measured, and when it arrives: up to `jitter` of an interval off."""
    times = np.arange(1, round(seconds * rate_hz)) / rate_hz
    errors = np.random.default_rng(0).uniform(-jitter, jitter, len(times)) / rate_hz
    return zip(times, times + errors)


def assert_clean(sound, limit_db):
    spurious = spurious_db(sound)
    print(f"spurious energy {spurious:.1f} dB")
    assert spurious < limit_db


@pytest.mark.parametrize("spin, limit_db", [(90, -90), (360, -65)])
def test_a_circling_tone_is_clean(tmp_path, spin, limit_db):
    heard = render(tmp_path, {"sources": {"a": {"spin": spin}}}, {"a": tone(4.2)})
    assert_clean(heard[4800:196800], limit_db)


@pytest.mark.parametrize(
    "mover, rate_hz, jitter, predict_ms, limit_db",
    [
        ("head", 25, 0.3, 0, -65),
        ("head", 50, 0, 0, -80),
        ("head", 50, 0.45, 0, -70),
        ("head", 50, 0.3, 40, -70),
        ("head", 1000, 0.45, 0, -70),
        ("source", 25, 0.3, 0, -75),
        ("source", 60, 0.45, 0, -70),
    ],
)
def test_jittered_updates_give_smooth_motion(
    tmp_path, mover, rate_hz, jitter, predict_ms, limit_db
):
    def patch(angle):
        if mover == "head":
            return {"listener": {"yaw": angle}}
        return {"sources": {"a": {"azimuth": angle}}}

    events = [{"t": t, **patch(90 * sent - 180)} for sent, t in arrivals(rate_hz, 4, jitter)]
    scene = {"sources": {"a": {}}, "tracker": {"predict_ms": predict_ms}}
    heard = render(tmp_path, scene, {"a": tone(4)}, events)
    assert_clean(heard[9600:187200], limit_db)


@pytest.mark.parametrize("block", [64, 256])
@pytest.mark.parametrize("in_stream", [False, True])
def test_a_step_settles_within_30_ms_and_does_not_overshoot(tmp_path, block, in_stream):
    start = 0.3201  # just too late for a block
    times = start + 0.02 * np.arange(-10, 10) if in_stream else [start]
    events = [
        {"t": t, "listener": {"yaw": 40 * (t >= start) + i % 2 / 10}} for i, t in enumerate(times)
    ]
    yaw = heard_yaw(tmp_path, events, 0.6, block)[round(start * RATE) : -2400]
    settling_ms = 1000 * np.argmax(yaw > 0.9 * yaw[-1]) / RATE
    print(f"90% after {settling_ms:.1f} ms")
    assert yaw[-1] == pytest.approx(40, abs=2)
    assert settling_ms < 30
    assert yaw.max() < yaw[-1] + 0.5


def test_the_head_turns_smoothly_over_the_pole(tmp_path):
    """Quaternions that flip their sign, for a nod that passes straight up."""

    def quaternion(index, pitch):
        half = np.radians(pitch) / 2
        return [(-1) ** index * part for part in (np.cos(half), 0, -np.sin(half), 0)]

    events = [
        {"t": t, "listener": {"quaternion": quaternion(i, 90 * sent)}}
        for i, (sent, t) in enumerate(arrivals(50, 2))
    ]
    heard = render(tmp_path, {"sources": {"a": {"azimuth": 50}}}, {"a": tone(2)}, events)
    assert_clean(heard[4800:91200], -60)


@pytest.mark.parametrize("speed, miss, limit_db", [(1, 0, -80), (10, 0, -60), (1, 0.05, -80)])
def test_a_source_passing_through_the_head_stays_smooth(tmp_path, speed, miss, limit_db):
    events = [
        {"t": t, "sources": {"a": {"position": [miss, speed * (sent - 0.5), 0]}}}
        for sent, t in arrivals(100, 1)
    ]
    scene = {"sources": {"a": {"position": [miss, -speed / 2, 0]}}}
    heard = render(tmp_path, scene, {"a": faded(tone(1, amplitude=0.02))}, events)
    print(f"click {click_db(heard):.1f} dB")
    assert click_db(heard) < limit_db


def shaking(seconds):
    """A 25 Hz tracker that is 40 ms late, on a head shaking 45 degrees either way at 0.5 Hz."""
    return [
        {"t": t + 0.04, "listener": {"yaw": 45 * np.sin(np.pi * sent)}}
        for sent, t in arrivals(25, seconds, 0.1)
    ]


def test_prediction_removes_most_of_a_late_tracker_s_error(tmp_path):
    truth = 45 * np.sin(np.pi * np.arange(3 * RATE) / RATE)
    tracks = [heard_yaw(tmp_path, shaking(3), 3, tracker={"predict_ms": ms}) for ms in (0, 40)]
    errors = [np.sqrt(np.mean((yaw - truth)[24000:-4800] ** 2)) for yaw in tracks]
    print("RMS error in degrees, without and with prediction", np.round(errors, 1))
    assert errors[0] < 10 and errors[1] < 1.5


def test_prediction_does_not_run_away_when_packets_stop(tmp_path):
    events = shaking(1)
    last = events[-1]["listener"]["yaw"]
    yaw = heard_yaw(tmp_path, events, 1.6, tracker={"predict_ms": 40})
    assert yaw[RATE:-2400].min() > last - 15
    assert yaw[round(1.3 * RATE) : -2400] == pytest.approx(last, abs=0.3)


def test_a_pose_set_once_stays_exactly_as_set(tmp_path):
    sound, pose = noise(0.5), {"yaw": 70, "pitch": 10}
    scene = {"sources": {"a": {}}, "tracker": {"predict_ms": 80}}
    moved = render(tmp_path, scene, {"a": sound}, [{"t": 0.1, "listener": pose}])
    still = render(tmp_path, {**scene, "listener": pose}, {"a": sound})
    assert error_db(moved[9600:24000], still[9600:24000]) < -80


def test_spin_turns_a_source_and_stopping_it_returns_there(tmp_path):
    events = [{"t": 1.5, "sources": {"a": {"spin": 0}}}]
    scene = {"sources": {"a": {"azimuth": -30, "spin": 60}}}
    heard = render(tmp_path, scene, {"a": noise(1.8)}, events)
    assert reference.heard_azimuth(heard[57600:62400]) == 45
    assert reference.heard_azimuth(heard[-9600:]) == -30
