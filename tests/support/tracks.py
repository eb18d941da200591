"""What the renderer does at every frame, read from its output."""

import numpy as np

from support import reference
from support.cli import render
from support.sound import RATE, tone

QUICK_HRTF = {"file": "model"}
# With only its time difference on, the model makes the phase between the ears a closed form.
SPHERE = {"file": "model", "model": {"head_shadow": False, "shoulder": False, "pinna": "none"}}
FAR = {"distance": 4}


def milliseconds(frames):
    return 1000 * frames / RATE


def reaches(track, value):
    """The first frame at or above a value."""
    assert (track >= value).any()
    return np.argmax(track >= value)


def gain_track(folder, scene, events, seconds, inputs=None):
    """The gain of the `direct` source "a", without the latency. Other inputs must leave the right
    ear alone."""
    level, frames = 2**-6, round(seconds * RATE)
    inputs = {"a": np.tile([0, level], (frames, 1))} | (inputs or {})
    heard = render(folder, scene, inputs, events, block=128)[:, 1]
    return heard[np.flatnonzero(heard)[0] :][:frames] / level


def heard_yaw(folder, events, seconds, block=256, **scene):
    """The yaw at every frame, read from the phase between the ears for a source ahead."""
    scene = {"hrtf": SPHERE, "sources": {"a": FAR}, **scene}
    heard = render(folder, scene, {"a": tone(seconds, 500)}, events, block=block)
    left, right = reference.heard_track(heard, 500).T
    angles = np.radians(np.linspace(-90, 90, 361))
    phases = 2 * np.pi * 500 * 0.0875 / 343 * (angles + np.sin(angles))
    yaw = np.interp(np.angle(right * left.conj()), phases, np.degrees(angles))
    return yaw[: round(seconds * RATE)]
