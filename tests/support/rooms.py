"""Measuring rooms, and making responses for them."""

import json

import numpy as np
from scipy import signal

from support.cli import pinna, render, write_wav
from support.sound import RATE

# Low enough to stay clear of the limiter.
IMPULSE = 0.1
# The quickest to load, for tests that do not depend on the HRTF.
QUICK_HRTF = "model"

_direct_sounds = {}


def impulse_response(folder, room, source=None, listener=None, rate=RATE, hrtf=QUICK_HRTF):
    """What one source sounds like in a room, for an impulse of 1."""
    scene = {"room": room, "sources": {"a": source or {}}, "listener": listener or {}}
    scene["hrtf"] = {"file": hrtf}
    return render(folder, scene, {"a": [IMPULSE]}, rate=rate) / IMPULSE


def refusal(folder, scene):
    """Why `pinna render` will not play a scene with a source named a."""
    path, sound = folder / "scene.json", write_wav(folder / "in.wav", [IMPULSE])
    path.write_text(json.dumps(scene, default=str))
    return pinna("render", "--scene", path, "-o", folder / "out.wav", f"a={sound}", status=1).stderr


def padded(sound, frames):
    """Cut, or made longer with silence."""
    return np.pad(sound[:frames], [(0, max(frames - len(sound), 0)), (0, 0)])


def room_alone(folder, room, source=None, listener=None, rate=RATE, hrtf=QUICK_HRTF):
    """The impulse response without its direct sound, and the direct sound."""
    both = impulse_response(folder, room, source, listener, rate, hrtf)
    key = json.dumps([source, listener, rate, hrtf])
    if key not in _direct_sounds:
        _direct_sounds[key] = impulse_response(folder, {}, source, listener, rate, hrtf)
    direct = padded(_direct_sounds[key], len(both))
    return both - direct, direct


def arrival(response):
    """The first frame that reaches a tenth of the peak in either ear."""
    magnitude = np.abs(response).max(axis=1)
    return int(np.argmax(magnitude > magnitude.max() / 10))


def energy_db(response):
    return 10 * np.log10(np.sum(np.square(response)) + 1e-30)


def octave(response, centre, rate=RATE):
    edges = centre * np.sqrt([0.5, 2])
    sections = signal.butter(3, edges, "bandpass", fs=rate, output="sos")
    return signal.sosfilt(sections, response, axis=0)


def decay_time(ear, rate=RATE):
    """T30, by Schroeder's backward integration (ISO 3382-1)."""
    remaining = np.cumsum(ear[::-1] ** 2)[::-1]
    curve = 10 * np.log10(remaining / remaining[0] + 1e-30)
    frames = np.flatnonzero((curve <= -5) & (curve >= -35))
    return -60 / np.polyfit(frames / rate, curve[frames], 1)[0]


def reverberation_time(response, centre, rate=RATE):
    """Each ear's, in one octave."""
    return np.array([decay_time(ear, rate) for ear in octave(response, centre, rate).T])


def band_decay_time(response, centre, reach):
    """The left ear's T30 from `centre / reach` to `centre * reach`."""
    sections = signal.butter(3, [centre / reach, centre * reach], "bandpass", fs=RATE, output="sos")
    return decay_time(signal.sosfilt(sections, response[:, 0]))


def pink_gain_db(response):
    """Each ear's gain for pink noise from 200 Hz to 12 kHz."""
    size = max(len(response), RATE)
    frequency = np.fft.rfftfreq(size, 1 / RATE)
    inside = (frequency >= 200) & (frequency <= 12000)
    power = np.abs(np.fft.rfft(response, size, axis=0)[inside]) ** 2
    return 10 * np.log10(np.average(power, axis=0, weights=1 / frequency[inside]))


def ear_correlation(response, rate=RATE):
    """The highest normalised cross-correlation of the ears within 1 ms (IACC)."""
    left, right = response.T
    reach = rate // 1000
    cross = signal.correlate(left, right)[len(left) - 1 - reach : len(left) + reach]
    return np.abs(cross).max() / np.sqrt((left @ left) * (right @ right))


def decaying_noise(shape, rt60, energy, rate=RATE, seed=0):
    """Responses on the last axis, each of about that energy."""
    envelope = 10 ** (-3 * np.arange(shape[-1]) / (rt60 * rate))
    envelope *= np.sqrt(energy / (envelope @ envelope))
    return np.random.default_rng(seed).standard_normal(shape) * envelope
