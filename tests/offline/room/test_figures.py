"""The levels, times and thresholds that docs/rooms.md gives."""

import numpy as np
import pytest
from pytest import approx

from support.cli import render, write_wav
from support.equalisers import gain_db
from support.rooms import IMPULSE, band_decay_time, decaying_noise, padded, pink_gain_db
from support.sofa import Sofa, write_sofa
from support.sound import RATE, db, error_db, tone

# It passes sound from every direction unchanged, but for 3 dB.
FLAT = {
    "file": "model",
    "equalize": False,
    "model": {"time_difference": False, "head_shadow": False, "shoulder": False, "pinna": "none"},
}
PRESETS = {
    "studio": ([6, 5, 3], 0.25, -6, -13),
    "living": ([5.5, 4.2, 2.6], 0.5, -4, -7),
    "hall": ([28, 19, 12], 1.8, -3, -8),
}
PLACES = np.array([[7, 2, 0], [-9, 5, 6], [3, -8, 4], [-4, -6, -3], [6, 7, 8]]) / 10


def response(folder, room, position=(2, 0, 0), rate=RATE, **keys):
    source = {"position": list(position), "air_absorption": False} | keys
    scene = {"hrtf": FLAT, "room": room, "sources": {"a": source}}
    return render(folder, scene, {"a": [IMPULSE]}, rate=rate) / IMPULSE * np.sqrt(2)


def wet(folder, room, position=(2, 0, 0), rate=RATE):
    """The room's own sound, from the direct sound's arrival, for a direct sound of 1 from 1 m."""
    both, direct = (response(folder, each, position, rate) for each in (room, {}))
    return (both - padded(direct, len(both)))[np.argmax(direct[:, 0]) :]


def reverberation(folder, room, reach=1):
    """It is the same from every place in the box, while the reflections move."""
    responses = [wet(folder, room, place * [reach, reach, 1]) for place in PLACES]
    return np.median([padded(each, len(responses[0])) for each in responses], axis=0)


def images(size, rt60, source):
    """The delay and the gain of each, for a listener at the origin."""
    low = np.array([-size[0] / 2, -size[1] / 2, -min(1.2, size[2] / 2)])
    for axis, walls in enumerate(zip(low, low + size)):
        for wall in walls:
            metres = np.linalg.norm(source + 2 * (wall - source[axis]) * np.eye(3)[axis])
            seconds = (metres - np.linalg.norm(source)) / 343
            yield seconds, 10 ** (-3 * seconds / rt60) / metres


def assert_reflections(early, size, rt60, level_db, source):
    """By their running sum, which no low-pass changes for long."""
    expected = np.zeros(len(early))
    for seconds, gain in images(size, rt60, np.array(source)):
        expected[round(seconds * RATE)] += gain * 10 ** (level_db / 20)
    steps = np.flatnonzero(expected)
    clear = [frame + 12 for frame in steps if not expected[frame + 1 : frame + 20].any()]
    clear += [frame - 6 for frame in steps if not expected[frame - 20 : frame].any()]
    tolerance = 0.03 * expected.sum()
    assert np.cumsum(early[:, 0])[clear] == approx(np.cumsum(expected)[clear], abs=tolerance)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_has_its_size_decay_and_levels(tmp_path, preset):
    size, rt60, reflections_db, reverberation_db = PRESETS[preset]
    room, source = {"preset": preset}, [1.5, 0.7, 0.2]
    tail = reverberation(tmp_path, room, size[1] / 2.3)
    assert pink_gain_db(tail) == approx([reverberation_db] * 2, abs=0.4)
    assert band_decay_time(tail, 1000, 2**0.5) == approx(rt60, rel=0.1)
    early = padded(wet(tmp_path, room, source), len(tail)) - tail
    assert_reflections(early, size, rt60, reflections_db, source)


def test_a_low_box_is_centred_and_a_source_keeps_a_quarter_metre_from_its_walls(tmp_path):
    size, nearest = [9, 7, 1.8], [4.25, 1, 0.2]
    room = {"preset": "studio", "size": size, "rt60": 1}
    tail = reverberation(tmp_path, room, 3)
    inside, outside = (padded(wet(tmp_path, room, [x, 1, 0.2]), len(tail)) for x in (4.25, 9))
    assert_reflections(inside - tail, size, 1, -6, nearest)
    late = slice(RATE // 10, None)
    fainter = np.linalg.norm(outside[late]) / np.linalg.norm(tail[late])
    assert fainter < 0.9
    assert np.corrcoef((outside - fainter * tail)[:, 0], (inside - tail)[:, 0])[0, 1] > 0.99


def test_a_reflection_loses_treble_above_7_khz(tmp_path):
    floor = wet(tmp_path, {"preset": "hall"})[:500, 0]
    lowest, corner = gain_db(floor, [100, 7000])
    assert corner - lowest == approx(-3, abs=0.7)


def test_reverberation_keeps_its_level_at_any_decay_and_thins_in_a_larger_box(tmp_path):
    longer = reverberation(tmp_path, {"preset": "studio", "rt60": 1.5}, 2)
    assert pink_gain_db(longer) == approx([-13, -13], abs=0.4)
    assert band_decay_time(longer, 8000, 1.05) == approx(1.5 / 2, rel=0.1)
    assert band_decay_time(longer, 13000, 1.05) == approx(1.5 / 3, rel=0.1)
    larger = reverberation(tmp_path, {"preset": "studio", "size": [12, 10, 6]}, 4)
    assert pink_gain_db(larger) == approx([-16, -16], abs=1.5)


def test_the_echo_falls_with_distance_beyond_a_metre(tmp_path):
    sums = [wet(tmp_path, {"preset": "echo"}, [x, 0, 0])[:, 0].sum() for x in (0.5, 1, 4)]
    assert db(sums) == approx([-15, -15, -27], abs=0.1)


def measured(folder, tails, rate=RATE):
    """Directions round the horizon at 1 m, each with a direct sound of 1 and then its tail."""
    responses = np.repeat(np.array(tails, float)[:, None], 2, axis=1)
    responses[..., 0] = 1
    positions = np.array([[360 * i / len(tails), 0, 1] for i in range(len(tails))])
    return {"file": write_sofa(folder / "room.sofa", Sofa(responses, positions, rate))}


def test_a_measured_direct_sound_fades_between_2_and_3_ms(tmp_path):
    tail, frames = np.zeros(480), [90, 108, 132, 150]
    tail[frames] = 0.01
    room = measured(tmp_path, [tail] * 2)
    heard = wet(tmp_path, room)[:, 0]
    kept = heard[np.argmax(heard) - 150 + np.array(frames)]
    assert kept / kept[-1] == approx([0, 0.25, 0.75, 1], abs=0.01)
    lowered = wet(tmp_path, room | {"level_db": -6})[:, 0]
    assert error_db(lowered[:200], heard[:200] * 10 ** (-6 / 20)) < -60


def test_a_measured_room_is_lowered_to_the_direct_sound_or_to_a_peak_of_14_db(tmp_path):
    loud = np.r_[np.zeros(200), decaying_noise((4800,), 0.2, 9)]
    assert pink_gain_db(wet(tmp_path, measured(tmp_path, [loud] * 2))) == approx([0, 0], abs=0.1)
    whistle = np.r_[np.zeros(200), tone(0.1, 3000, 0.02)]
    heard = wet(tmp_path, measured(tmp_path, [whistle] * 2)) / np.sqrt(2)
    assert gain_db(heard[:, 0], 3000) == approx(14, abs=0.1)


@pytest.mark.parametrize("seconds, used", [(0.1, 16), (2, 16), (4, 8)])
def test_up_to_16_directions_and_32_s_are_used(tmp_path, seconds, used):
    """Each direction has one reflection of its own, and a source stands in each."""
    rate, count = 8000, 32
    tails = np.zeros((count, round(seconds * rate)))
    tails[np.arange(count), 100 + 10 * np.arange(count)] = 0.1
    sources = {str(i + 1): {"azimuth": 360 * i / count} for i in range(count)}
    scene = {"hrtf": FLAT, "room": measured(tmp_path, tails, rate), "sources": sources}
    inputs = {"objects": np.full((1, count), 0.01)}
    heard = render(tmp_path, scene | {"objects": count}, inputs, rate=rate)[80:, 0]
    assert np.sum(heard > heard.max() / 10) == used


def test_a_brir_is_lowered_to_3_db_for_pink_noise_or_a_peak_of_20_db(tmp_path):
    def front_left(response):
        responses = np.zeros((len(response), 14))
        responses[0], responses[:, 0] = 0.001, response
        source = {"layout": "stereo", "brir": write_wav(tmp_path / "brir.wav", responses)}
        scene = {"hrtf": FLAT, "sources": {"a": source}}
        # Each loudspeaker of the pair plays 3 dB down.
        return render(tmp_path, scene, {"a": [[IMPULSE, 0]]}) / IMPULSE * np.sqrt(2)

    assert pink_gain_db(front_left([1]))[0] == approx(3, abs=0.1)
    assert gain_db(front_left(tone(0.1, 3000))[:, 0], 3000) == approx(20, abs=0.1)
