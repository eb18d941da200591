"""Measured rooms from SOFA files."""

import numpy as np
import pytest

from support.cli import render
from support.paths import public_file
from support.rooms import (
    arrival,
    decaying_noise,
    energy_db,
    padded,
    refusal,
    reverberation_time,
    room_alone,
)
from support.sofa import Sofa, cartesian, read_sofa, write_sofa
from support.sound import RATE, click_db, error_db, faded, tone

AZIMUTHS = [0, 90, 180, -90]
DIRECT, FIRST_REFLECTION, FRAMES = 200, 500, 9600


def responses(*shape, energy=0.1):
    """A direct sound of 1, and then a tail of its own for each."""
    made = np.zeros((*shape, FRAMES))
    made[..., DIRECT] = 1
    made[..., FIRST_REFLECTION:] = decaying_noise((*shape, FRAMES - FIRST_REFLECTION), 0.15, energy)
    return made


def positions(azimuths, distance=1):
    return np.array([[azimuth, 0, distance] for azimuth in azimuths], float)


def ring(folder, measured, rate=RATE, delays=None, distance=1):
    sofa = Sofa(measured, positions(AZIMUTHS, distance), rate, delays)
    return {"file": write_sofa(folder / "room.sofa", sofa)}


def tail_error_db(wet, pair, gain=1):
    """Against what follows the direct sound of a measured pair, 3 dB down as a voice is."""
    wanted = pair.T[FIRST_REFLECTION:] * gain / np.sqrt(2)
    start = np.argmax(np.abs(wet[:, 0])) - np.argmax(np.abs(wanted[:, 0]))
    return error_db(wet, padded(np.pad(wanted, [(start, 0), (0, 0)]), len(wet)))


@pytest.mark.sanitize
@pytest.mark.parametrize("azimuth, yaw, index", [(0, 0, 0), (90, 0, 1), (0, 90, 3), (135, -45, 2)])
def test_a_source_gets_the_tail_measured_from_its_direction(tmp_path, azimuth, yaw, index):
    measured = responses(4, 2)
    wet, _ = room_alone(tmp_path, ring(tmp_path, measured), {"azimuth": azimuth}, {"yaw": yaw})
    assert tail_error_db(wet, measured[index]) < -90


def test_the_tail_keeps_its_time_and_its_ratio_to_the_direct_sound(tmp_path):
    measured = responses(4, 2)
    measured[..., FIRST_REFLECTION] = 0.2
    room = ring(tmp_path, measured * 1e-4, distance=2)
    wet, direct = room_alone(tmp_path, room, hrtf="default")
    assert abs(arrival(wet) - arrival(direct) - (FIRST_REFLECTION - DIRECT)) <= 2
    assert tail_error_db(wet, measured[0], gain=1 / 2) < -90


def test_delays_and_swapped_ears_are_put_right(tmp_path):
    measured = responses(4, 2)
    measured[1, :, DIRECT] = measured[3, ::-1, DIRECT] = np.sqrt([1.8, 0.2])
    stored = measured[:, ::-1].copy()
    stored[:, 0] = np.pad(stored[:, 0, 150:], [(0, 0), (0, 150)])
    room = ring(tmp_path, stored, delays=np.array([[150.0, 0]]))
    wet, _ = room_alone(tmp_path, room, {"azimuth": 90})
    assert tail_error_db(wet, measured[1]) < -70


@pytest.mark.sanitize
@pytest.mark.parametrize("azimuth, view, emitter", [(30, 1, 0), (-30, 1, 1), (120, 0, 0)])
def test_loudspeakers_and_turns_of_the_head_all_give_directions(tmp_path, azimuth, view, emitter):
    measured = responses(3, 2, 2)
    cartesian_metres = {"Type": "cartesian", "Units": "metre"}
    variables = {
        "SourcePosition": ("IC", [[0, 0, 0]], cartesian_metres),
        "EmitterPosition": ("ECI", cartesian(positions([30, -30]))[..., None], cartesian_metres),
        "ListenerView": ("MC", cartesian(positions([-90, 0, 90])), cartesian_metres),
    }
    path = write_sofa(tmp_path / "room.sofa", Sofa(measured, positions([0]), RATE), variables)
    wet, _ = room_alone(tmp_path, {"file": path}, {"azimuth": azimuth})
    assert tail_error_db(wet, measured[view, :, emitter]) < -90


def test_a_real_room_keeps_its_decay_and_one_level_all_round(tmp_path):
    path = public_file("sofa/3DTI_BRIR_small_44100Hz.sofa")
    sofa = read_sofa(path)
    wet, direct = room_alone(tmp_path, {"file": path})
    wanted = reverberation_time(sofa.responses[0].T, 1000, sofa.rate)
    assert reverberation_time(wet, 1000) == pytest.approx(wanted, rel=0.1)
    assert -12 < energy_db(wet) - energy_db(direct) < 1
    between, _ = room_alone(tmp_path, {"file": path}, {"azimuth": 45, "elevation": 50})
    assert energy_db(between) == pytest.approx(energy_db(wet), abs=3)


def test_a_source_circles_through_a_measured_room_without_clicks(tmp_path):
    scene = {"room": ring(tmp_path, responses(4, 2)), "sources": {"a": {"spin": 300}}}
    assert click_db(render(tmp_path, scene, {"a": faded(tone(1.3))})) < -65


ODD = {
    "huge": lambda: responses(4, 2) * 1e30,
    "tiny": lambda: responses(4, 2) * 1e-30,
    "all tail": lambda: responses(4, 2, energy=300),
    "offset": lambda: responses(4, 2) + 0.5,
    "whistle": lambda: responses(4, 2) + tone(FRAMES / RATE, amplitude=0.5),
    "one silent": lambda: responses(4, 2) * np.array([0, 1, 1, 1])[:, None, None],
}


@pytest.mark.parametrize("kind", ODD)
def test_an_odd_room_is_levelled(tmp_path, kind):
    wet, _ = room_alone(tmp_path, ring(tmp_path, ODD[kind]()))
    assert -40 < energy_db(wet) < 1
    assert np.abs(np.fft.rfft(wet, axis=0)).max() < 8


@pytest.mark.sanitize
@pytest.mark.parametrize(
    "measured, cause",
    [
        (np.zeros((4, 2, 100)), "is silent"),
        (responses(4, 2, energy=0), "nothing follows the direct sound"),
        (responses(4, 1), "2 receivers, not 1"),
        (responses(4, 2) * np.nan, "NaN"),
    ],
    ids=["silent", "anechoic", "one ear", "nan"],
)
def test_an_unusable_room_is_refused(tmp_path, measured, cause):
    message = refusal(tmp_path, {"room": ring(tmp_path, measured), "sources": {"a": {}}})
    assert cause in message and "room.sofa" in message
