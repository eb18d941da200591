"""The voice mixer through `pinna render`: exact filters, flat delays, every instruction set."""

import os

import numpy as np
import pytest
from scipy import signal

from support.cli import render
from support.hrtf import Hrtf
from support.sofa import delayed
from support.sound import RATE, db, error_db, noise, spurious_db, tone

DELAY_ONLY = {
    "file": "model",
    "equalize": False,
    "model": {"head_shadow": False, "shoulder": False, "pinna": "none"},
}

# Plain C first. One that the processor lacks gives its fastest.
SETS = ("c", "sse2", "avx2", "")


@pytest.mark.parametrize("rate", [8000, 44100, 48000, 96000, 192000])
def test_a_still_source_is_the_tables_filter_and_delay(tmp_path, rate):
    sound = noise(4000 / rate, low=0, high=0.25 * rate, pink=False, rate=rate)
    sound *= signal.windows.hann(len(sound))
    scene = {"sources": {"a": {"azimuth": 37, "elevation": 13}}}
    heard = render(tmp_path, scene, {"a": sound}, block=200, rate=rate)
    (filters,), (delays,) = Hrtf(rate=rate).filters([(37, 13)])
    expected = delayed(signal.fftconvolve(sound[None], filters, axes=1), delays).T
    lags = signal.correlation_lags(len(heard), len(expected))
    latency = lags[np.argmax(signal.correlate(heard[:, 0], expected[:, 0]))]
    assert error_db(heard[500 + latency : 3500 + latency], expected[500:3500]) < -50


@pytest.mark.parametrize("rate, flat_hz", [(44100, 16500), (48000, 18000)])
def test_every_fraction_of_a_delay_is_flat(tmp_path, rate, flat_hz):
    count, frames = 32, 512
    sources = {str(i + 1): {"azimuth": 0.3 * i, "distance": 2} for i in range(count)}
    impulses = np.kron(np.eye(count), signal.unit_impulse((frames, 1))) / 10
    scene = {"hrtf": DELAY_ONLY, "objects": count, "sources": sources}
    heard = render(tmp_path, scene, {"objects": impulses}, rate=rate)[: count * frames]
    levels = db(np.fft.rfft(heard.reshape(count, frames, 2), axis=1))
    levels = levels[:, np.fft.rfftfreq(frames, 1 / rate) <= flat_hz]
    assert np.abs(levels - levels[0, 0, 0]).max() < 0.15


@pytest.mark.parametrize("frequency, limit_db", [(1000, -68), (10000, -48)])
def test_a_gliding_delay_is_clean(tmp_path, frequency, limit_db):
    scene = {"hrtf": DELAY_ONLY, "sources": {"a": {"spin": 360, "distance": 2}}}
    heard = render(tmp_path, scene, {"a": tone(1.2, frequency)})
    assert spurious_db(heard[RATE // 10 :][:RATE], frequency) < limit_db


@pytest.mark.parametrize("distance", [0.15, 0.5])
def test_a_tone_circling_near_the_head_is_clean(tmp_path, distance):
    scene = {"sources": {"a": {"spin": 90, "distance": distance}}}
    heard = render(tmp_path, scene, {"a": tone(4.2, amplitude=0.05)})
    assert spurious_db(heard[RATE // 10 :][: 4 * RATE]) < -80


@pytest.mark.sanitize
@pytest.mark.parametrize("rate, block", [(48000, 37), (96000, 1000)])
def test_every_instruction_set_gives_the_same_sound(tmp_path, rate, block):
    sources = {"a": {"spin": 300}, "b": {"azimuth": 80, "distance": 0.2}, "c": {"azimuth": 90}}
    events = [
        {"t": 0.03, "sources": {"b": {"distance": 0.01}, "c": {"azimuth": -90}}},
        {"t": 0.04, "hrtf": {"file": "model"}},
    ]
    inputs = {name: noise(0.15, 0.02, seed=ord(name), rate=rate) for name in sources}
    plain, *others = (
        render(tmp_path, {"sources": sources}, inputs, events, block, rate, env=environment)
        for environment in ({**os.environ, "PINNA_SIMD": name} for name in SETS)
    )
    for other in others:
        assert error_db(other, plain) < -110
