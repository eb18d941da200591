"""The thresholds of docs/hrtf.md, each from both sides, on files of plain impulses."""

import numpy as np
import pytest
from pytest import approx
from scipy import signal

from support.equalisers import gain_db, section
from support.hrtf import Hrtf
from support.sofa import Sofa, write_sofa
from support.sound import RATE, error_db

RING = np.array([[azimuth, 0, 1.0] for azimuth in range(0, 360, 30)])
AHEAD, LEFT = [0, 0], [90, 0]


def impulses(count=len(RING), frames=1):
    return np.tile(signal.unit_impulse(frames), (count, 2, 1))


def load(folder, responses, positions=RING, rate=RATE, **keys):
    return Hrtf(write_sofa(folder / "a.sofa", Sofa(responses, positions, rate)), **keys)


def gains_db(hrtf, direction, frequencies=1000):
    return np.array([gain_db(ear, frequencies) for ear in hrtf.filters(direction)[0][0]])


@pytest.mark.parametrize("rate, taps", [(48000, 128), (48001, 256), (96000, 256), (96001, 512)])
def test_the_length_of_the_filters(tmp_path, rate, taps):
    path = write_sofa(tmp_path / "a.sofa", Sofa(impulses(), RING, RATE))
    assert Hrtf(path, rate).info.taps == taps


@pytest.mark.parametrize(
    "quieter_db, equalize, expected",
    [(1.8, True, [-2.1, -3.9]), (2.2, True, [-3, -3]), (3, False, [-1.5, -4.5])]
    + [(9, False, [-1.5, -10.5])],
)
def test_ears_that_differ_from_ahead(tmp_path, quieter_db, equalize, expected):
    hrtf = load(tmp_path, impulses() * [[1], [10 ** (-quieter_db / 20)]], equalize=equalize)
    assert gains_db(hrtf, AHEAD) == approx(expected, abs=0.1)


def test_a_direction_that_would_be_a_shock_is_refused(tmp_path):
    def load_with(front_db, left_db):
        responses = impulses()
        responses[0] *= 10 ** (front_db / 20)
        responses[3] *= 10 ** (left_db / 20)
        return load(tmp_path, responses, equalize=False)

    assert gains_db(load_with(10, 34), LEFT) == approx([21, 21], abs=0.1)
    with pytest.raises(ValueError, match="louder than most"):
        load_with(10, 36)
    assert gains_db(load_with(0, 29), LEFT) == approx([26, 26], abs=0.1)
    with pytest.raises(ValueError, match="louder than from ahead"):
        load_with(0, 31)


@pytest.mark.parametrize("far_count, used", [(6, 6), (5, 12)])
def test_the_farthest_distance_with_half_the_directions_is_used(tmp_path, far_count, used):
    positions = np.r_[RING, RING[::2][:far_count] * [1, 1, 2]]
    assert f"the {used} directions at" in load(tmp_path, impulses(len(positions)), positions).notes


def test_a_file_of_one_side_is_mirrored(tmp_path):
    responses = impulses(7)
    responses[1:6, 1] *= np.array([[0.8], [0.5], [0.2], [0.6], [0.9]])
    hrtf = load(tmp_path, responses, RING[:7], equalize=False)
    left, right = hrtf.filters([[60, 0], [-60, 0]])[0]
    assert error_db(right[::-1], left) < -40


def test_the_rate_of_a_file_is_from_1_khz_to_1_mhz(tmp_path):
    for rate in 1000, 1000000:
        assert load(tmp_path, impulses(frames=64), rate=rate).info.directions == len(RING)
    for rate in 999, 1000001:
        with pytest.raises(ValueError, match="sampling rate is outside"):
            load(tmp_path, impulses(frames=64), rate=rate)


def test_equalisation_boosts_by_at_most_24_db(tmp_path):
    dull = signal.sosfilt([section("HSC", 11000, -50)] * 2, impulses(frames=128))
    raw, equalised = (
        np.subtract(*gains_db(load(tmp_path, dull, equalize=on), AHEAD, [14000, 2000])[0])
        for on in (False, True)
    )
    middle = 10 * np.log10(np.mean(10 ** (gain_db(dull[0, 0], np.linspace(500, 8000)) / 10)))
    assert equalised - raw == approx(24 - middle + gain_db(dull[0, 0], 2000), abs=1.5)


def test_equalised_directions_are_flat_below_150_hz_and_as_measured_from_350_hz(tmp_path):
    responses = impulses()
    responses[3, 1] /= 2
    differences = np.subtract(*gains_db(load(tmp_path, responses), LEFT, [50, 500, 1000]))
    assert differences == approx([0, 6, 6], abs=1)
