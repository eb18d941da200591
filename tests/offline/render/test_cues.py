"""Distance and what else a source can have: air, Doppler, directivity, width and occlusion."""

import numpy as np
import pytest
from scipy import signal

from support.cli import render
from support.sound import RATE, band, db, error_db, noise, spurious_db, tone

SOUND = noise(0.1)
IMPULSE = 0.5 * np.eye(1, 1000)[0]


def hear(folder, sound=SOUND, events=(), rate=RATE, room=None, hrtf="model", **source):
    scene = {"sources": {"a": source}, "room": room or {}, "hrtf": {"file": hrtf}}
    return render(folder, scene, {"a": sound}, events, rate=rate)


def gain_db(sound, compared):
    return db(np.linalg.norm(sound) / np.linalg.norm(compared))


def spectrum_db(sound, frequencies, rate=RATE):
    return db(signal.freqz(sound[:, 0], worN=frequencies, fs=rate)[1])


def test_gain_follows_distance_reference_and_rolloff(tmp_path):
    at_one_metre = hear(tmp_path)
    for source, expected_db in [
        ({"distance": 4}, -12.04),
        ({"distance": 4, "reference_distance": 2}, -6.02),
        ({"distance": 4, "rolloff": 0.5}, -6.02),
        ({"distance": 4, "rolloff": 0}, 0),
        ({"distance": 1, "near_distance": 2}, -6.02),
    ]:
        heard = hear(tmp_path, **source)
        assert gain_db(heard, at_one_metre) == pytest.approx(expected_db, abs=0.3), source


def test_gain_is_capped_when_near(tmp_path):
    assert 9 < gain_db(hear(tmp_path, distance=0), hear(tmp_path)) < 15


@pytest.mark.parametrize("rate, metres", [(48000, 20), (48000, 150), (96000, 150), (44100, 800)])
def test_air_absorbs_as_iso_9613_says(tmp_path, rate, metres):
    # ISO 9613-1, table 1, at 20 degrees C and 50% humidity, for the exact third-octave centres.
    frequencies = 1000 * 10 ** (np.array([-3, 0, 3, 6, 9, 10]) / 10)
    loss_db = np.array([2.73, 4.66, 9.86, 29.4, 104, 159]) * metres / 1000
    far = {"sound": IMPULSE, "rate": rate, "distance": metres, "rolloff": 0}
    with_air, without = (hear(tmp_path, **far, air_absorption=on) for on in (True, False))
    heard_db = spectrum_db(without, frequencies, rate) - spectrum_db(with_air, frequencies, rate)
    audible = loss_db < 30
    print(f"largest error {np.abs(heard_db - loss_db)[audible].max():.2f} dB")
    assert heard_db[audible] == pytest.approx(loss_db[audible], abs=0.2)
    assert (heard_db[~audible] > 30).all()


def test_air_leaves_near_sources_alone(tmp_path):
    assert np.array_equal(
        hear(tmp_path, distance=5), hear(tmp_path, distance=5, air_absorption=False)
    )


def pitch_hz(sound):
    phase = np.unwrap(np.angle(signal.hilbert(sound[:, 0])))[480:-480]
    return np.polyfit(np.arange(len(phase)) / RATE, phase, 1)[0] / (2 * np.pi)


@pytest.mark.parametrize(
    "mover, speed, expected_hz",
    [
        ("source", -60, 1000 * 343 / (343 - 60)),
        ("source", 25, 1000 * 343 / (343 + 25)),
        ("listener", -60, 1000 * (343 + 60) / 343),
    ],
)
def test_doppler_shifts_pitch_as_theory_says(tmp_path, mover, speed, expected_hz):
    def patch(metres):
        if mover == "source":
            return {"sources": {"a": {"position": [100 + metres, 0, 0]}}}
        return {"listener": {"position": [-metres, 0, 0]}}

    events = [{"t": t, **patch(speed * t)} for t in np.arange(1, 75) / 50]
    heard = hear(tmp_path, tone(1.5), events, distance=100, rolloff=0, doppler=True)
    steady = heard[round(0.8 * RATE) : round(1.4 * RATE)]
    print(f"pitch error {100 * (pitch_hz(steady) / expected_hz - 1):.3f}%")
    assert pitch_hz(steady) == pytest.approx(expected_hz, rel=0.0001)
    assert spurious_db(steady, expected_hz) < -50


def test_without_doppler_pitch_stays(tmp_path):
    events = [{"t": t, "sources": {"a": {"distance": 10 + 40 * t}}} for t in np.arange(1, 25) / 50]
    assert pitch_hz(hear(tmp_path, tone(0.5), events)[4800:19200]) == pytest.approx(1000, abs=0.5)


def test_doppler_delays_a_still_source_by_its_distance_and_no_more(tmp_path):
    delayed = hear(tmp_path, distance=34.3, doppler=True)
    prompt = hear(tmp_path, distance=34.3)
    assert error_db(delayed[RATE // 10 :][: len(SOUND)], prompt[: len(SOUND)]) < -50


def test_directivity_is_a_first_order_pattern(tmp_path):
    omni = hear(tmp_path)
    cases = [(1, [-3, 0, 0], 1), (1, [0, 1, 0], 0.5), (0.75, [1, 0, 0], 0.25)]
    for directivity, facing, gain in cases:
        heard = hear(tmp_path, directivity=directivity, facing=facing)
        assert gain_db(heard, omni) == pytest.approx(db(gain), abs=0.01)


def test_width_lowers_coherence_and_keeps_the_level(tmp_path):
    sound = noise(0.5)
    heard = [hear(tmp_path, sound, hrtf="default", width=width) for width in (0, 0.3, 0.6, 1)]
    coherence = [np.corrcoef(band(each, 500, 8000).T)[0, 1] for each in heard]
    print("correlation between the ears", np.round(coherence, 2))
    assert coherence[0] > 0.99 and coherence[1:] == pytest.approx([0.9, 0.6, 0.15], abs=0.1)
    assert all(abs(gain_db(each, heard[0])) < 1.5 for each in heard)


def test_occlusion_lowers_and_dulls(tmp_path):
    levels = np.array(
        [spectrum_db(hear(tmp_path, IMPULSE, occlusion=o), [200, 4000]) for o in (0, 0.5, 1)]
    )
    losses = levels[0] - levels[1:]
    assert losses == pytest.approx(np.array([[6.2, 13.4], [13, 41.7]]), abs=1)


def test_the_send_sets_how_much_reaches_the_room(tmp_path):
    room = {"preset": "living"}
    dry = hear(tmp_path)[: len(SOUND)]
    full, less = (hear(tmp_path, room=room, send_db=s)[: len(SOUND)] - dry for s in (0, -10))
    assert gain_db(less, full) == pytest.approx(-10, abs=0.01)


def test_a_source_s_filter_adds_no_latency(tmp_path):
    (tmp_path / "eq.txt").write_text("Preamp: -6 dB\nFilter 1: ON PK Fc 1000 Hz Gain 6 dB Q 1\n")
    plain, filtered = hear(tmp_path, IMPULSE), hear(tmp_path, IMPULSE, filter="eq.txt")
    gains = spectrum_db(filtered, [1000, 15000]) - spectrum_db(plain, [1000, 15000])
    assert gains == pytest.approx([0, -6], abs=0.1)
    assert np.argmax(filtered[:, 0]) == np.argmax(plain[:, 0])
