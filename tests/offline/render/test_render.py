"""The renderer's basic promises: place, level, block sizes, the limiter and bad input."""

import numpy as np
import pytest
from scipy import signal

from support import reference
from support.cli import render, write_wav
from support.sound import RATE, db, error_db, faded, level_db, noise, time_difference_us, tone

RAW = {"hrtf": {"equalize": False}}
CEILING = 10 ** (-1 / 20)


def one(source, **rest):
    return {"sources": {"a": source}, **rest}


@pytest.mark.parametrize("azimuth, elevation", [(0, 0), (60, 0), (-135, 0), (90, 40), (-30, -20)])
def test_a_still_source_matches_the_reference(tmp_path, azimuth, elevation):
    sound = noise(0.3)
    place = {"azimuth": azimuth, "elevation": elevation, "distance": 1.4}
    heard = render(tmp_path, one(place, **RAW), {"a": sound})
    expected = reference.binaural(sound, **place)
    assert reference.band_error_db(heard, expected) < 0.6
    assert time_difference_us(heard) == pytest.approx(time_difference_us(expected), abs=25)


@pytest.mark.parametrize(
    "pose",
    [
        {"yaw": 30},
        {"yaw": -50, "pitch": 35, "roll": 20},
        {"pitch": 90, "roll": 40},
        {"position": [0.5, -1, 0.3], "yaw": 170},
    ],
)
def test_the_head_turns_and_moves(tmp_path, pose):
    sound, position = noise(0.1), [0.3, 1.5, 0.4]
    turns = {key: value for key, value in pose.items() if key != "position"}
    seen = reference.seen_from_head(position, pose.get("position", (0, 0, 0)), **turns)
    place = dict(zip(["azimuth", "elevation", "distance"], seen))
    rest = {"listener": pose, "hrtf": {"file": "model"}}
    in_world = render(tmp_path, one({"position": position}, **rest), {"a": sound})
    on_head = render(tmp_path, one({**place, "anchor": "head"}, **rest), {"a": sound})
    assert error_db(in_world, on_head) < -80


@pytest.mark.parametrize("rate", [8000, 44100, 48000, 192000])
def test_level_and_latency_hold_at_every_rate(tmp_path, rate):
    sound = noise(0.25, high=min(12000, 0.45 * rate), rate=rate)
    heard = render(tmp_path, one({}), {"a": sound}, rate=rate)
    gain_db = db(np.linalg.norm(heard, axis=0) / np.linalg.norm(sound))
    assert gain_db == pytest.approx([-3, -3], abs=1.5)
    lag = np.argmax(signal.correlate(heard[:, 0], sound)) - (len(sound) - 1)
    print(f"peak of the response after {1000 * lag / rate:.2f} ms")
    assert lag / rate < (0.0025 if rate == 8000 else 0.0015)


@pytest.mark.sanitize
def test_a_still_scene_is_the_same_at_every_block_size(tmp_path):
    (tmp_path / "eq.txt").write_text("Filter 1: ON PK Fc 900 Hz Gain 5 dB Q 2\n")
    scene = {
        "sources": {
            "plain": {"azimuth": 47, "elevation": 13, "distance": 0.4},
            "cued": {"distance": 12, "doppler": True, "width": 0.5, "occlusion": 0.3},
            "film": {"layout": "5.1", "filter": "eq.txt", "gain_db": 20},
            "field": {"layout": "ambix1", "signal": "noise"},
        },
        "hrtf": {"file": "model"},
        "room": {"preset": "studio"},
        "output": {"eq": "eq.txt"},
    }
    sound = noise(0.25) * (np.arange(12000) % 6000 > 2500)
    film = np.stack([np.roll(sound, 300 * channel) for channel in range(6)], axis=1)
    inputs = {"plain": sound, "cued": sound, "film": film}
    expected = render(tmp_path, scene, inputs)[: len(sound)]
    assert np.abs(expected).max() > 0.85, "the limiter is to be at work too"
    for block in [1, 37, 64, 129, 1000, 8192]:
        heard = render(tmp_path, scene, inputs, block=block)[: len(sound)]
        print(f"block {block}: {error_db(heard, expected):.1f} dB")
        assert error_db(heard, expected) < -120, block


@pytest.mark.parametrize("name", ["tone", "noise"])
def test_built_in_signals_play_at_a_safe_level(tmp_path, name):
    heard = render(tmp_path, one({"signal": name, "layout": "direct"}), {"a": np.zeros(2 * RATE)})
    heard = heard[: 2 * RATE, 0]
    assert level_db(heard) == pytest.approx(-23, abs=0.7)
    frequency, power = signal.periodogram(heard, RATE)
    if name == "tone":
        assert frequency[np.argmax(power)] == 1000
        return
    octaves = [power[(frequency >= f) & (frequency < 2 * f)].sum() for f in 100 * 2 ** np.arange(7)]
    assert np.ptp(10 * np.log10(octaves)) < 2


def test_the_limiter_holds_its_ceiling_without_distorting(tmp_path):
    sound = np.r_[tone(0.5, 100, amplitude=3), tone(1.5, 100, amplitude=0.5)]
    heard = render(tmp_path, one({"layout": "direct"}), {"a": np.c_[sound, sound / 2]})
    assert 0.88 < np.abs(heard).max() <= CEILING
    assert error_db(heard[:, 1], heard[:, 0] / 2) < -120, "both ears get one gain"
    spectrum = np.abs(np.fft.rfft(heard[4800:19200, 0]))
    assert db(np.linalg.norm(np.delete(spectrum, 30)) / spectrum[30]) < -80
    assert np.abs(heard[round(1.6 * RATE) :, 0]).max() == 0.5, "it lets go entirely"


@pytest.mark.sanitize
def test_nothing_passes_the_ceiling(tmp_path):
    sound = noise(0.4, rms=0.3)
    sound[::3001] = 500
    scene = one({"gain_db": 24, "distance": 0.1, "spin": 700}, output={"gain_db": 24})
    assert 0.8 < np.abs(render(tmp_path, scene, {"a": sound})).max() <= CEILING


def test_the_tail_of_a_filter_is_played_out(tmp_path):
    echo = np.zeros(RATE // 2)
    echo[[0, -1]] = 0.5
    write_wav(tmp_path / "echo.wav", echo)
    scene = one({"layout": "direct", "filter": "echo.wav"}, output={"eq": "echo.wav"})
    heard = render(tmp_path, scene, {"a": faded(tone(0.02), 0.005)})
    assert level_db(heard[-len(echo) // 2 :])[0] > -60
    assert len(heard) > 2 * len(echo)
