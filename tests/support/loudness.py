"""Loudness after ITU-R BS.1770 at 48 kHz, without gating, for steady sounds."""

import numpy as np
from scipy import signal

K_WEIGHTING = [
    [1.53512485958697, -2.69169618940638, 1.19839281085285, 1, -1.69065929318241, 0.73248077421585],
    [1, -2, 1, 1, -1.99004745483398, 0.99007225036621],
]


def weighting(frequencies):
    """The power gain of the K-weighting."""
    return np.abs(signal.sosfreqz(K_WEIGHTING, frequencies, fs=48000)[1]) ** 2


def lufs(sound):
    """Of (frames, channels). Every channel counts alike."""
    weighted = signal.sosfilt(K_WEIGHTING, sound, axis=0)
    return -0.691 + 10 * np.log10(np.mean(weighted**2, axis=0).sum())
