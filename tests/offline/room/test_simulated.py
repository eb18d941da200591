"""Simulated rooms: the echo, early reflections and late reverberation."""

import numpy as np
import pytest
from scipy import ndimage, signal

from support.cli import render
from support.rooms import (
    IMPULSE,
    arrival,
    ear_correlation,
    energy_db,
    impulse_response,
    octave,
    padded,
    reverberation_time,
    room_alone,
)
from support.sound import (
    RATE,
    band,
    click_db,
    db,
    error_db,
    faded,
    level_db,
    level_difference_db,
    noise,
    spurious_db,
    time_difference_us,
    tone,
)

SPEED_OF_SOUND = 343
EAR_HEIGHT = 1.2
SLOT = 4096
BOXES = ["studio", "living", "hall"]


def test_the_echo_is_inverted_15_ms_late_15_db_down_and_alike_in_both_ears(tmp_path):
    echo, direct = room_alone(tmp_path, {"preset": "echo"}, hrtf="default")
    assert error_db(echo[:, 0], echo[:, 1]) < -100
    assert abs(arrival(echo) - arrival(direct) - 0.015 * RATE) <= 2

    pole = np.exp(-2 * np.pi * 10000 / RATE)
    wanted = signal.lfilter([pole - 1], [1, -pole], signal.unit_impulse(32))
    heard = echo[arrival(echo) :, 0]
    assert error_db(padded(heard[:, None], 32)[:, 0], wanted * 10 ** (-15 / 20) / np.sqrt(2)) < -60


@pytest.mark.parametrize(
    "preset, rt60, rate",
    [
        ("studio", 0.2, 48000),
        ("studio", 3.0, 8000),
        ("living", 0.2, 192000),
        ("hall", 0.2, 44100),
        ("hall", 0.4, 96000),
        ("hall", 3.0, 48000),
    ],
)
def test_the_reverberation_time_is_as_asked(tmp_path, preset, rt60, rate):
    wet, direct = room_alone(tmp_path, {"preset": preset, "rt60": rt60}, rate=rate)
    for response in wet, wet + direct:
        for centre in 500, 1000, 2000:
            assert reverberation_time(response, centre, rate) == pytest.approx(rt60, rel=0.1)


@pytest.fixture(scope="module", params=BOXES)
def tail(request, tmp_path_factory):
    """A preset's response from when its reflections are over."""
    folder = tmp_path_factory.mktemp("tail")
    response = impulse_response(folder, {"preset": request.param}, hrtf="default")
    return response[len(response) // 12 :]


def test_reverberation_grows_duller(tail):
    middle, high, highest = (reverberation_time(tail, f).mean() for f in (1000, 4000, 8000))
    assert middle > 1.05 * high > 1.3 * highest


def test_reverberation_is_as_coherent_as_a_diffuse_field(tail):
    assert ear_correlation(band(tail, 1000, 16000)) < 0.15
    assert max(ear_correlation(octave(tail, centre)) for centre in (1500, 3000, 6000)) < 0.3
    assert ear_correlation(band(tail, 60, 350)) > 0.4


def test_reverberation_rings_no_more_than_noise(tail):
    """With the decay undone, no frequency stands out and no stretch repeats."""
    middle = band(tail[: len(tail) * 3 // 4, 0], 300, 3000)
    steady = middle / np.sqrt(ndimage.gaussian_filter1d(middle**2, 400))
    power = np.abs(np.fft.rfft(steady)) ** 2
    frequency = np.fft.rfftfreq(len(steady), 1 / RATE)
    inside = power[(frequency > 400) & (frequency < 2500)]
    # Each bin of noise has an exponential distribution, whose maximum is near ln(count).
    assert inside.max() / inside.mean() < np.log(len(inside)) + 5
    repeats = signal.correlate(steady, steady)[len(steady) - 1 :]
    assert np.abs(repeats[RATE // 500 :]).max() / repeats[0] < 0.15


def image_sources(size, source, listener):
    """Each wall's image, from the listener."""
    low = np.array([-size[0] / 2, -size[1] / 2, -EAR_HEIGHT])
    for axis in range(3):
        for wall in low[axis], low[axis] + size[axis]:
            image = np.array(source, float)
            image[axis] = 2 * wall - image[axis]
            yield image - listener


@pytest.mark.parametrize("yaw, place", [(0, [0, 0, 0]), (70, [-0.5, 0.4, 0.1])])
def test_each_reflection_comes_on_time_from_its_image(tmp_path, yaw, place):
    """It is compared with a source at the image. The tail is the same from every place, so one
    from elsewhere takes it out of the way."""
    size, source = [17, 9, 8], [2, 1.5, 0]
    room = {"preset": "studio", "size": size, "rt60": 3}
    listener = {"yaw": yaw, "position": place}
    wet, *others = (
        impulse_response(tmp_path, room, {"position": position}, listener, hrtf="default")
        for position in (source, [-6, 3, 1], [5, -3, 3], [-3, -1, 5])
    )
    early = wet[:SLOT] - np.median([other[:SLOT] for other in others], axis=0)

    images = list(image_sources(size, source, place))
    sources = {f"s{i}": {"position": list(image + place)} for i, image in enumerate(images)}
    inputs = {name: np.append(np.zeros(i * SLOT), IMPULSE) for i, name in enumerate(sources)}
    voices = render(tmp_path, {"sources": sources, "listener": listener}, inputs) / IMPULSE

    for i, image in enumerate(images):
        further = np.linalg.norm(image) - np.linalg.norm(np.subtract(source, place))
        start = round(further / SPEED_OF_SOUND * RATE)
        pair = early[start:], voices[i * SLOT :]
        heard, wanted = (np.pad(x[:140], [(300, 300), (0, 0)]) for x in pair)
        low = [band(x, 200, 1200) for x in (heard, wanted)]
        assert np.corrcoef(low[0].ravel(), low[1].ravel())[0, 1] > 0.85
        assert -8 < energy_db(low[0]) - energy_db(low[1]) < -5
        assert time_difference_us(heard) == pytest.approx(time_difference_us(wanted), abs=100)
        levels = [level_difference_db(band(x, 500, 5000)) for x in (heard, wanted)]
        assert levels[0] == pytest.approx(levels[1], abs=4)


@pytest.mark.parametrize("preset", ["studio", "hall"])
def test_the_direct_sound_gives_way_with_distance_also_beyond_the_walls(tmp_path, preset):
    ratios, levels = [], []
    for distance in 0.5, 1, 4, 16, 90:
        wet, direct = room_alone(tmp_path, {"preset": preset}, {"distance": distance})
        ratios.append(energy_db(direct) - energy_db(wet))
        levels.append(energy_db(wet + direct))
    assert np.all(np.diff(ratios) < -1)
    assert np.all(np.diff(levels) < 0)


def test_the_studio_is_light_and_keeps_the_level(tmp_path):
    sound = noise(1)
    dry, wet = (
        render(tmp_path, {"room": room, "sources": {"a": {}}}, {"a": sound})[:RATE]
        for room in ({}, {"preset": "studio"})
    )
    assert level_db(wet) - level_db(sound) == pytest.approx(-3, abs=1)
    assert level_db(wet - dry) - level_db(dry) == pytest.approx(-10, abs=2)


def test_level_and_send_scale_the_room_alone(tmp_path):
    natural, _ = room_alone(tmp_path, {"preset": "living"})
    lowered, _ = room_alone(tmp_path, {"preset": "living", "level_db": -4}, {"send_db": -6})
    assert error_db(padded(lowered, len(natural)), natural * 10 ** (-10 / 20)) < -80


@pytest.mark.sanitize
@pytest.mark.parametrize(
    "size, source, listener",
    [
        ([1, 1, 1], [0, 0, 0], [0, 0, 0]),
        ([1, 1, 1], [0.5, 0.5, 0.5], [0.5, 0.5, 0.5]),
        ([100, 100, 100], [49, 49, 90], [48, 49, 90]),
        ([100, 1, 2], [-30, 40, -20], [-31, 40, -20]),
    ],
)
def test_no_box_or_place_gives_a_burst(tmp_path, size, source, listener):
    room = {"preset": "living", "size": size, "rt60": 2}
    wet, _ = room_alone(tmp_path, room, {"position": source}, {"position": listener})
    assert -50 < energy_db(wet) < 10


@pytest.mark.sanitize
def test_a_still_scene_is_the_same_at_every_block_size(tmp_path):
    scene = {"room": {"preset": "living"}, "sources": {"a": {"azimuth": 50, "elevation": 20}}}
    sound = np.concatenate([noise(0.1), np.zeros(RATE), noise(0.1)])
    reference = render(tmp_path, scene, {"a": sound})
    for block in 1, 480, 8192:
        output = render(tmp_path, scene, {"a": sound}, block=block)
        assert error_db(padded(output, len(reference)), reference) < -100


MOVES = {
    "head": lambda t: {"listener": {"yaw": 120 * t}},
    "walk": lambda t: {"listener": {"position": [0, 4 * t - 1, 0]}},
    "orbit": lambda t: {"sources": {"a": {"azimuth": 120 * t, "elevation": 40 * t}}},
    "jumps": lambda t: {"sources": {"a": {"position": [9 if t % 0.4 < 0.2 else -2, 1, 0]}}},
}


@pytest.mark.sanitize
@pytest.mark.parametrize("move", MOVES)
def test_reflections_follow_without_clicks(tmp_path, move):
    scene = {"room": {"preset": "studio", "level_db": 6}, "sources": {"a": {"distance": 2}}}
    events = [{"t": t} | MOVES[move](t) for t in np.arange(0.2, 1.2, 0.02)]
    output = render(tmp_path, scene, {"a": faded(tone(1.3))}, events)
    assert click_db(output) < -60
    assert spurious_db(output[RATE // 2 : RATE]) < (-25 if move == "jumps" else -50)


def test_reflections_end_up_where_the_source_went(tmp_path):
    room, there = {"preset": "studio"}, {"position": [-1, 2, 0.5]}
    sound = np.concatenate([noise(0.6), np.zeros(RATE // 2)])
    sound[: RATE // 2] *= 1e-6
    events = [{"t": 0.1, "sources": {"a": there}}]
    moved = render(tmp_path, {"room": room, "sources": {"a": {}}}, {"a": sound}, events)
    still = render(tmp_path, {"room": room, "sources": {"a": there}}, {"a": sound})
    assert error_db(moved[:RATE], still[:RATE]) < -70


@pytest.mark.parametrize("fault", [np.nan, np.inf, 1e30])
def test_a_faulty_sample_does_not_ring_on(tmp_path, fault):
    sound = tone(0.3, amplitude=0.01)
    sound[1000] = fault
    output = render(tmp_path, {"room": {"preset": "hall"}, "sources": {"a": {}}}, {"a": sound})
    assert db(output[RATE // 10 :]).max() < -30
