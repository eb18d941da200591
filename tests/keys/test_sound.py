"""A key that changes while sound plays is heard, and then sounds as if it had always been so."""

from collections import namedtuple

import numpy as np
import pytest

from support.cli import render, write_wav
from support.rooms import decaying_noise
from support.schema import merged
from support.sofa import Sofa, write_sofa
from support.sound import RATE, error_db, noise

# The key goes to `value`, from what `given` has for it or else from its default. By `seconds`, the
# glide and the old tails are over.
Change = namedtuple("Change", "value given seconds", defaults=[{}, 0.3])


def source(**keys):
    return {"sources": {"a": keys}}


SCENE = {"hrtf": {"file": "model"}} | source(azimuth=47, elevation=13, distance=2)
KEMAR = {"hrtf": {"file": "default", "interpolation": "nearest"}}
ROOM = {"room": {"preset": "studio", "rt60": 0.1}}
TALKER = {"seat": True, "pinned": True}
TWO_TALKERS = {"sources": {"a": TALKER, "b": TALKER}}
SEATED = {"sources": {"a": {"seat": True}, "b": {"seat": True}}}

CHANGES = {
    "listener.position": Change([0.5, -1, 0]),
    "listener.yaw": Change(40),
    "listener.pitch": Change(40),
    "listener.roll": Change(40),
    "listener.quaternion": Change([1, 0, 0, 1]),
    "hrtf.file": Change("default"),
    "hrtf.interpolation": Change("triangular", KEMAR),
    "hrtf.equalize": Change(False),
    "hrtf.head_radius": Change(0.12),
    "hrtf.model.time_difference": Change(False),
    "hrtf.model.head_shadow": Change(False),
    "hrtf.model.shoulder": Change(False),
    "hrtf.model.pinna": Change("resonators"),
    "hrtf.model.alpha_min": Change(0.9),
    "hrtf.model.theta_min": Change(110),
    "room.preset": Change("echo"),
    "room.size": Change([3, 4, 5], ROOM),
    "room.rt60": Change(0.2, ROOM, 0.5),
    "room.level_db": Change(6, ROOM),
    "room.file": Change("room.sofa"),
    "output.gain_db": Change(-6),
    "output.mute": Change(False, {"output": {"mute": True}}),
    "output.bypass": Change(True),
    "output.eq": Change("eq.txt"),
    "output.device_eq.DEVICE": Change("eq.txt", {"output": {"device": "a"}}),
    "seats.arc": Change(60, SEATED, 1),
    "seats.distance": Change(3, SEATED, 1),
    "seats.order.N": Change(["b", "a"], SEATED, 1),
    "talkers.levelling": Change(True, source(**TALKER), 1.5),
    "talkers.target_lufs": Change(-35, source(**TALKER) | {"talkers": {"levelling": True}}),
    "talkers.focus": Change("b", TWO_TALKERS, 0.6),
    "talkers.follow_head": Change(True, TWO_TALKERS, 0.6),
    "talkers.focus_db": Change(-3, TWO_TALKERS | {"talkers": {"focus": "b"}}, 0.6),
    "talkers.duck_db": Change(-9, {"sources": {"b": TALKER | {"signal": "tone"}}}, 0.6),
    "sources.ID.layout": Change("stereo"),
    "sources.ID.azimuth": Change(-20),
    "sources.ID.elevation": Change(50),
    "sources.ID.distance": Change(4),
    "sources.ID.position": Change([0, -1, 0], source(azimuth=None, elevation=None, distance=None)),
    "sources.ID.gain_db": Change(-6),
    "sources.ID.mute": Change(False, source(mute=True)),
    "sources.ID.anchor": Change("head", {"listener": {"yaw": 60}}),
    "sources.ID.spin": Change(0, source(spin=600)),
    "sources.ID.signal": Change("none", source(signal="tone")),
    "sources.ID.filter": Change("eq.txt"),
    "sources.ID.brir": Change("brir.wav"),
    "sources.ID.stereo_angle": Change(70, source(layout="stereo")),
    "sources.ID.correct_colour": Change(True, source(layout="stereo")),
    "sources.ID.reference_distance": Change(2),
    "sources.ID.near_distance": Change(4),
    "sources.ID.rolloff": Change(2),
    "sources.ID.air_absorption": Change(False, source(distance=200)),
    "sources.ID.doppler": Change(True),
    "sources.ID.directivity": Change(1, source(facing=[1, 0, 0])),
    "sources.ID.facing": Change([0, 1, 0], source(directivity=1)),
    "sources.ID.width": Change(1),
    "sources.ID.occlusion": Change(0.5),
    "sources.ID.send_db": Change(10, ROOM),
    "sources.ID.dmax": Change(4, source(dref=0.5)),
    "sources.ID.dref": Change(0.5),
    "sources.ID.seat": Change(True, seconds=1),
    "sources.ID.pinned": Change(False, source(**TALKER), 1),
}

CHANGE_SECONDS = 0.2
BEFORE = slice(round(0.15 * RATE), round(CHANGE_SECONDS * RATE))


def patch_for(key, value):
    """Names in capitals stand for "a", and an array is given whole."""
    for name in reversed(key.removesuffix(".N").split(".")):
        value = {"a" if name.isupper() else name: value}
    return value


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    (folder / "eq.txt").write_text("Filter 1: ON PK Fc 900 Hz Gain -12 dB Q 0.5\n")
    write_wav(folder / "brir.wav", decaying_noise((14, 2400), 0.05, 0.5).T)
    room = decaying_noise((2, 2, 2400), 0.05, 0.3)
    room[..., 0] = 1
    write_sofa(folder / "room.sofa", Sofa(room, np.array([[90.0, 0, 1], [-90, 0, 1]]), RATE))
    return folder


@pytest.mark.parametrize("key", CHANGES)
def test_a_change_is_heard(folder, key):
    value, given, seconds = CHANGES[key]
    scene, patch = merged(SCENE, given), patch_for(key, value)
    # Steady in its loudness, whenever levelling begins to measure that.
    inputs = {"a": np.tile(noise(0.1), round(10 * (CHANGE_SECONDS + seconds)) + 1)}
    changed = render(folder, scene, inputs, [{"t": CHANGE_SECONDS, **patch}])
    always = render(folder, merged(scene, patch), inputs)
    after = slice(len(inputs["a"]) - RATE // 10, len(inputs["a"]))
    assert error_db(changed[BEFORE], always[BEFORE]) > -25, "the key makes no difference"
    assert error_db(changed[after], always[after]) < -45, "the change was not taken"


def yaw_ramp():
    return [{"t": t, "listener": {"yaw": 100 * t}} for t in np.arange(1, 30) / 50]


@pytest.mark.changes("tracker.predict_ms")
def test_prediction_starts_while_the_head_turns(folder):
    inputs, patch = {"a": noise(0.6)}, {"tracker": {"predict_ms": 100}}
    changed = render(folder, SCENE, inputs, yaw_ramp() + [{"t": 0.25, **patch}])
    always = render(folder, SCENE | patch, inputs, yaw_ramp())
    assert error_db(changed[9600:12000], always[9600:12000]) > -25
    assert error_db(changed[24000:28000], always[24000:28000]) < -45
