"""Sound fields, compared with a voice from the same direction."""

import numpy as np
import pytest
from scipy import special

from support.cli import render
from support.rooms import padded
from support.sound import (
    RATE,
    auditory_bands_db,
    band,
    click_db,
    error_db,
    faded,
    level_db,
    noise,
    spurious_db,
    time_difference_us,
    tone,
)

DIRECTIONS = [(0, 0), (45, 0), (90, 0), (-120, 20), (180, 0), (-30, 60), (70, -30)]
SLOT = 2048


def encoded(sound, order, azimuth, elevation):
    """A plane wave in ACN order with SN3D weights, from SciPy's Legendre functions."""
    azimuth, elevation = np.radians([azimuth, elevation])
    gains = []
    for degree in range(order + 1):
        for index in range(-degree, degree + 1):
            m = abs(index)
            norm = (2 - (m == 0)) * special.factorial(degree - m) / special.factorial(degree + m)
            legendre = (-1) ** m * special.lpmv(m, degree, np.sin(elevation))
            around = np.sin(m * azimuth) if index < 0 else np.cos(m * azimuth)
            gains.append(np.sqrt(norm) * legendre * around)
    return np.outer(sound, gains)


def field(folder, order, sound, events=(), scene=None, **options):
    scene = {"sources": {"a": {"layout": f"ambix{order}"}}} | (scene or {})
    return render(folder, scene, {"a": sound}, events, **options)


def responses(folder, order, rate, hrtf):
    """For each direction, the field's response and a voice's: (2, directions, frames, ears)."""
    impulses = 0.1 * np.eye(len(DIRECTIONS) * SLOT, 1)[:, 0]
    impulses = [np.roll(impulses, slot * SLOT) for slot in range(len(DIRECTIONS))]
    sound = sum(encoded(x, order, *where) for x, where in zip(impulses, DIRECTIONS))
    decoded = field(folder, order, sound, scene={"hrtf": hrtf}, rate=rate)
    sources = {f"s{i}": {"azimuth": a, "elevation": e} for i, (a, e) in enumerate(DIRECTIONS)}
    scene = {"sources": sources, "hrtf": hrtf}
    voiced = render(folder, scene, dict(zip(sources, impulses)), rate=rate)
    return [padded(x, len(sound)).reshape(-1, SLOT, 2) for x in (decoded, voiced)]


@pytest.mark.sanitize
@pytest.mark.parametrize(
    "order, rate, hrtf, bands_db, time_us",
    [
        (1, 48000, {}, 3.5, 380),
        (2, 44100, {"file": "model"}, 2.5, 200),
        (3, 48000, {}, 2, 60),
        (3, 96000, {"equalize": False}, 2, 60),
    ],
)
def test_a_plane_wave_sounds_like_a_voice(tmp_path, order, rate, hrtf, bands_db, time_us):
    errors = []
    for decoded, voiced in zip(*responses(tmp_path, order, rate, hrtf)):
        spectra = [auditory_bands_db(x.T, rate=rate) for x in (decoded, voiced)]
        errors.append(spectra[0] - spectra[1])
        levels = [10 * np.log10(np.sum(10 ** (x / 10))) for x in spectra]
        assert levels[0] == pytest.approx(levels[1], abs=2)
        times = [time_difference_us(x, rate) for x in (decoded, voiced)]
        assert times[0] == pytest.approx(times[1], abs=time_us)
        bass = [band(np.roll(x, SLOT // 2, 0), 150, 400, rate) for x in (decoded, voiced)]
        assert error_db(*bass) < -10
    assert np.sqrt(np.mean(np.square(errors))) < bands_db
    assert np.mean(np.array(errors)[..., -8:]) > -1.5, "the treble is kept"


def test_a_wave_from_ahead_has_the_promised_level(tmp_path):
    sound = noise(0.5)
    for order in 1, 2, 3:
        output = field(tmp_path, order, encoded(sound, order, 0, 0))[: len(sound)]
        assert level_db(output) - level_db(sound) == pytest.approx(-3, abs=1.5)


@pytest.mark.parametrize(
    "listener, played, heard",
    [
        ({"yaw": 30}, (90, 10), (60, 10)),
        ({"pitch": 40}, (0, 15), (0, -25)),
        ({"roll": 35}, (90, 0), (90, -35)),
        ({"yaw": -100, "pitch": 20, "roll": 70}, (-100, 20), (0, 0)),
    ],
)
def test_the_field_turns_exactly_with_the_head(tmp_path, listener, played, heard):
    sound = noise(0.1)
    turned = field(tmp_path, 3, encoded(sound, 3, *played), scene={"listener": listener}, block=97)
    wanted = field(tmp_path, 3, encoded(sound, 3, *heard))
    assert error_db(padded(turned, len(wanted)), wanted) < -100


@pytest.mark.sanitize
def test_turning_does_not_click(tmp_path):
    sound = encoded(faded(tone(1.2)), 3, 40, 10)
    events = [{"t": t, "listener": {"yaw": 90 * t, "roll": 30 * t}} for t in np.arange(0, 1, 0.02)]
    output = field(tmp_path, 3, sound, [*events, {"t": 1, "listener": {"yaw": -90}}])
    assert spurious_db(output[RATE // 4 : RATE * 3 // 4]) < -60
    assert click_db(output[:RATE]) < -70
    assert click_db(output) < -50, "a jump of 180 degrees"
