"""Where each cue ends, what the room gets of it, and which sources ignore it."""

import numpy as np
import pytest
from pytest import approx
from scipy import signal

from support.cli import render, write_wav
from support.equalisers import gain_db
from support.rooms import decaying_noise, impulse_response, padded, room_alone
from support.sound import RATE, db, error_db, level_db, noise, tone
from support.tracks import QUICK_HRTF, SPHERE

STUDIO = {"preset": "studio", "rt60": 0.1}


def hear(folder, sound, events=(), scene=None, **keys):
    scene = {"hrtf": QUICK_HRTF, "sources": {"a": keys}} | (scene or {})
    return render(folder, scene, {"a": sound}, events)


@pytest.mark.parametrize("keys", [{}, {"layout": "direct"}, {"width": 0.1}], ids=str)
def test_samples_above_80_dbfs_count_as_silence(tmp_path, keys):
    assert hear(tmp_path, [9990], gain_db=-100, **keys).any()
    assert not hear(tmp_path, [10010, -10010], gain_db=-100, **keys).any()


def test_a_built_in_signal_is_added_to_the_input(tmp_path):
    sound = noise(0.1)
    both, one, other = (
        hear(tmp_path, each, signal=name)[: len(sound)]
        for each, name in [(sound, "tone"), (sound, None), (0 * sound, "tone")]
    )
    assert error_db(both, one + other) < -100


def air_loss_db(folder, metres, frequencies):
    pair = (
        hear(folder, [0.1], distance=metres, rolloff=0, air_absorption=on) for on in (False, True)
    )
    return np.subtract(*(gain_db(each[:, 0], frequencies) for each in pair))


def test_air_is_full_from_10_m_and_ends_at_60_db_and_2_2_km(tmp_path):
    # ISO 9613-1 has 159 dB a kilometre at 10 kHz, and 4.66 at 1 kHz.
    assert air_loss_db(tmp_path, 10, 10000) == approx(1.59, abs=0.1)
    assert 0.02 < air_loss_db(tmp_path, 6, 10000) < 0.95
    assert np.median(air_loss_db(tmp_path, 1000, np.arange(9000, 16000, 100))) == approx(60, abs=2)
    within, beyond, far_beyond = (air_loss_db(tmp_path, m, 1000) for m in (2100, 2300, 9000))
    assert within + 0.2 < beyond == approx(far_beyond, abs=0.01)


def test_doppler_delays_by_at_most_a_second(tmp_path):
    far = {"rolloff": 0, "air_absorption": False, "doppler": True}
    for metres, seconds in [(330, 330 / 343), (900, 1)]:
        heard = hear(tmp_path, [0.1], distance=metres, **far)
        assert np.argmax(heard[:, 0]) / RATE == approx(seconds, abs=0.003)


@pytest.mark.parametrize("start, end, pitch", [(150, 1, 2000), (1, 150, 500)])
def test_a_jump_shifts_the_pitch_by_an_octave_and_no_more(tmp_path, start, end, pitch):
    events = [{"t": 0.01, "sources": {"a": {"distance": end}}}]
    heard = hear(tmp_path, tone(0.8), events, distance=start, rolloff=0, doppler=True)
    frequency, power = signal.periodogram(heard[round(0.55 * RATE) :][:4800, 0], RATE)
    assert frequency[np.argmax(power)] == approx(pitch, abs=5)


@pytest.mark.parametrize("directivity", [0.5, 1])
def test_the_room_gets_the_mean_power_of_a_pattern(tmp_path, directivity):
    cosines = np.linspace(-1, 1, 10001)
    mean_power = np.mean((1 - directivity * (1 - cosines) / 2) ** 2)
    omni, _ = room_alone(tmp_path, STUDIO)
    for facing in [-1, 0, 0], [1, 0, 0]:
        wet, _ = room_alone(tmp_path, STUDIO, {"directivity": directivity, "facing": facing})
        assert error_db(padded(wet, len(omni)), omni * np.sqrt(mean_power)) < -60


def test_facing_is_along_the_axes_of_the_anchor(tmp_path):
    keys, turned = {"directivity": 1, "facing": [-1, 1, 0]}, {"listener": {"yaw": 90}}
    on_head = hear(tmp_path, noise(0.1), scene=turned, anchor="head", **keys)
    assert error_db(on_head, hear(tmp_path, noise(0.1), **keys)) < -80


def test_the_room_gets_the_same_muffled_sound(tmp_path):
    clear = room_alone(tmp_path, STUDIO)
    muffled = room_alone(tmp_path, STUDIO, {"occlusion": 1})
    for before, after in zip(clear, muffled):
        loss = np.subtract(*(gain_db(each[:, 0], [200, 4000]) for each in (before, after)))
        assert loss == approx([13, 42], abs=0.7)


def test_width_adds_copies_at_72_and_144_degrees_and_keeps_the_power(tmp_path):
    """Each copy shows as a peak of the correlation between the ears, at its time difference."""
    sound = noise(0.5, pink=False, high=16000)
    scene = {"hrtf": SPHERE | {"equalize": False}}
    point, wide = (hear(tmp_path, sound, (), scene, distance=4, width=w) for w in (0, 1))
    assert db(np.linalg.norm(wide) / np.linalg.norm(point)) == approx(0, abs=0.3)
    left, right = (signal.resample_poly(ear, 8, 1) for ear in wide.T)
    around = signal.correlate(left, right)[len(left) - 301 : len(left) + 300]
    sides = np.arcsin(np.sin(np.radians([72, 144, -72, -144])))
    for lag in 0.0875 / 343 * (sides + np.sin(sides)) * 8 * RATE:
        near = around[300 + round(lag) - 8 :][:17]
        assert abs(np.argmax(near) - 8) <= 3
        # Five equal copies have a fifth of the power each.
        assert near.max() / (left @ left) == approx(0.2, abs=0.1)


def test_inside_the_head_a_source_sounds_as_from_ahead(tmp_path):
    side, ahead = (
        impulse_response(tmp_path, {}, {"azimuth": azimuth, "distance": distance, "rolloff": 0})
        for azimuth, distance in [(90, 1e-5), (0, 0)]
    )
    assert error_db(side[:, 0], side[:, 1]) < -40 and error_db(side, ahead) < -40


def test_lfe_passes_a_second_order_low_pass_at_150_hz(tmp_path):
    heard = hear(tmp_path, [[0, 0, 0, 0.1, 0, 0]], layout="5.1")
    lowest, *gains = gain_db(heard[:, 0], [20, 150, 600])
    assert gains - lowest == approx([-3, -24.1], abs=0.2)


@pytest.mark.parametrize("kind", ["field", "brir"])
def test_fields_and_responses_ignore_the_cues_of_voices(tmp_path, kind):
    write_wav(tmp_path / "brir.wav", decaying_noise((14, 480), 0.01, 0.5).T)
    keys = {"layout": "ambix1"} if kind == "field" else {"layout": "quad", "brir": "brir.wav"}
    sound = np.transpose([noise(0.1, seed=seed) for seed in range(4)])
    scene = {"room": STUDIO, "listener": {"position": [3, 1, 0], "yaw": 50 * (kind == "brir")}}
    heard = hear(tmp_path, sound, (), scene, doppler=True, width=1, **keys)
    assert error_db(heard[:4800], hear(tmp_path, sound, **keys)[:4800]) < -100


def test_the_equaliser_and_the_gain_come_before_the_limiter(tmp_path):
    (tmp_path / "eq.txt").write_text("Preamp: -12 dB")
    sound = np.outer(tone(0.1, amplitude=8), [1, 1])
    scene = {"output": {"eq": "eq.txt", "gain_db": -8}}
    heard = hear(tmp_path, sound, (), scene, layout="direct")
    assert level_db(heard[480:4800]) == approx(level_db(sound) - 20, abs=0.01)
