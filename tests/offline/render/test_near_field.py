"""The near field, against the exact solution for a rigid sphere."""

import numpy as np
import pytest
from scipy import special

from support.cli import render
from support.hrtf import Hrtf
from support.sound import RATE, auditory_bands_db, db, level_difference_db, time_difference_us, tone

RADIUS = 0.0875
SPEED_OF_SOUND = 343
FRAMES = 512
PLAIN_HEAD = {"file": "model", "equalize": False, "model": {"shoulder": False, "pinna": "none"}}


def sphere_power(distance, degrees_from_ear, frequencies):
    """The series of Duda and Martens (1998)."""
    order = np.arange(50)[:, None]
    wavenumber = 2 * np.pi * np.asarray(frequencies) / SPEED_OF_SOUND

    def hankel(argument, derivative=False):
        real = special.spherical_jn(order, argument, derivative)
        return real + 1j * special.spherical_yn(order, argument, derivative)

    legendre = special.eval_legendre(order, np.cos(np.radians(degrees_from_ear)))
    radial = hankel(wavenumber * distance) / hankel(wavenumber * RADIUS, True)
    series = np.sum((2 * order + 1) * legendre * radial, axis=0)
    return np.abs(series * distance / (wavenumber * RADIUS**2)) ** 2


def level_errors_db(response, azimuth, distance, octaves):
    """How far the level difference is from the sphere's in each octave, then in all together."""
    frequencies = np.outer(octaves, 2 ** np.linspace(-0.4, 0.4, 5)).ravel()
    turns = np.exp(-2j * np.pi * np.outer(np.arange(FRAMES), frequencies) / RATE)
    heard = np.abs(response @ turns) ** 2
    exact = [sphere_power(distance, 90 + side * azimuth, frequencies) for side in (-1, 1)]

    def differences_db(powers):
        bands = np.reshape(powers, (2, len(octaves), -1)).sum(axis=2)
        left, right = np.c_[bands, bands.sum(axis=1)]
        return 10 * np.log10(left / right)

    return differences_db(heard) - differences_db(exact)


def responses(folder, hrtf, places):
    """The impulse response, as (ears, frames), from each azimuth and distance, without 1/r."""
    sources = {
        str(number): {"azimuth": azimuth, "distance": distance, "rolloff": 0}
        for number, (azimuth, distance) in enumerate(places, 1)
    }
    impulses = np.zeros((FRAMES * len(places), len(places)))
    impulses[FRAMES * np.arange(len(places)), np.arange(len(places))] = 0.1
    scene = {"hrtf": hrtf, "objects": len(places), "sources": sources}
    sound = render(folder, scene, {"objects": impulses})[: len(impulses)]
    return 10 * sound.reshape(len(places), FRAMES, 2).transpose(0, 2, 1)


def growth_errors_db(folder, hrtf, azimuths, octaves):
    """The errors, less those at 1.4 m where KEMAR was measured, as (azimuths, distances, bands)."""
    distances = [1.4, 3, 1, 0.9, 0.5, 0.25, 0.15]
    places = [(azimuth, distance) for azimuth in azimuths for distance in distances]
    rendered = responses(folder, hrtf, places)
    errors = [level_errors_db(each, *place, octaves) for each, place in zip(rendered, places)]
    errors = np.reshape(errors, (len(azimuths), len(distances), -1))
    return errors - errors[:, :1]


OCTAVES = [125, 250, 500, 1000, 2000, 4000, 8000]
AZIMUTHS = [0, 15, 30, 45, 60, 90, 120, 150, -90]


def test_the_models_level_difference_grows_as_around_a_sphere(tmp_path):
    assert np.abs(growth_errors_db(tmp_path, PLAIN_HEAD, AZIMUTHS, OCTAVES)).max() < 1.5


def test_kemars_level_difference_grows_as_around_a_sphere(tmp_path):
    errors = np.abs(growth_errors_db(tmp_path, {}, AZIMUTHS, OCTAVES))
    assert errors[np.abs(AZIMUTHS) == 90].max() < 1.7
    # Above 1 kHz, parallax brings in the features of other directions, which no sphere has.
    assert errors[..., :4].max() < 1.7
    assert errors[..., -1].max() < 1.7
    assert errors.max() < 6


def test_the_model_has_the_spheres_own_level_difference_in_the_bass(tmp_path):
    distances = [0.15, 0.25, 0.5, 0.8, 1, 1.1, 1.2, 2]
    places = [(azimuth, distance) for azimuth in (30, 90) for distance in distances]
    for place, response in zip(places, responses(tmp_path, PLAIN_HEAD, places)):
        assert np.abs(level_errors_db(response, *place, [250, 500])).max() < 2


def test_a_measured_set_is_untouched_from_a_metre_out(tmp_path):
    at_one, at_four = responses(tmp_path, {}, [(70, 1), (70, 4)])
    assert np.abs(at_one - at_four).max() < 1e-4


def test_each_ear_hears_from_its_own_direction(tmp_path):
    # From the left ear, a source 0.2 m ahead lies 23.6 degrees to the right; that ray reaches
    # a metre from the head's centre at 19.0 degrees.
    (near,) = responses(tmp_path, {}, [(0, 0.2)])
    filters, _ = Hrtf().filters([(-19, 0), (19, 0)])
    for ear in range(2):
        expected = auditory_bands_db(filters[ear, ear])
        assert auditory_bands_db(near[ear]) == pytest.approx(expected, abs=0.3)


def miller_us(distance, azimuth):
    def path(angle):
        tangent = np.arccos(RADIUS / distance)
        if angle <= tangent:
            return np.sqrt(distance**2 + RADIUS**2 - 2 * distance * RADIUS * np.cos(angle))
        return np.sqrt(distance**2 - RADIUS**2) + RADIUS * (angle - tangent)

    return 1e6 * (path(np.radians(90 + azimuth)) - path(np.radians(90 - azimuth))) / SPEED_OF_SOUND


def test_time_difference_is_millers(tmp_path):
    hrtf = {**PLAIN_HEAD, "model": {**PLAIN_HEAD["model"], "head_shadow": False}}
    places = [(azimuth, distance) for azimuth in (10, 45, 90, -70) for distance in (0.15, 0.4, 4)]
    for (azimuth, distance), response in zip(places, responses(tmp_path, hrtf, places)):
        assert time_difference_us(response.T) == pytest.approx(miller_us(distance, azimuth), abs=3)


def test_a_measured_time_difference_stretches_as_millers_does(tmp_path):
    rendered = responses(tmp_path, {}, [(90, 1), (90, 0.15)])
    far, near = (time_difference_us(response.T) for response in rendered)
    assert near / far == pytest.approx(miller_us(0.15, 90) / miller_us(1, 90), abs=0.02)


def test_nearness_adds_at_most_3_db_to_the_ear_and_never_in_a_step(tmp_path):
    distances = np.r_[1.02:0.7:17j, 0.6:0.2:9j, 0.18:0:37j]
    rendered = responses(tmp_path, {}, [(90, distance) for distance in distances])
    left_db = db(np.linalg.norm(rendered[:, 0], axis=1))
    assert (left_db - left_db[0]).max() < 3.1
    assert np.abs(np.diff(left_db)).max() < 1.5


def test_a_source_at_the_head_keeps_still_while_the_head_strays(tmp_path):
    for side in [0.02, -0.02]:
        scene = {
            "listener": {"position": [0, side, 0]},
            "sources": {"a": {"position": [0, 0, 0]}},
        }
        heard = render(tmp_path, scene, {"a": tone(0.1)})
        assert abs(level_difference_db(heard)) < 0.5
