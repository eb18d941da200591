"""No change clicks, however soon it follows another."""

import numpy as np
import pytest

from support.cli import render, write_wav
from support.sound import RATE, click_db, db, error_db, faded, noise, tone

TONE = faded(tone(0.8, 700))


def source(**keys):
    return {"sources": {"a": keys}}


# Each is applied, and then undone by the second patch.
CHANGES = {
    "jump": (source(azimuth=-140), source(azimuth=40)),
    "jump-far": (source(distance=300), source(distance=1)),
    "jump-near": (source(distance=0), source(distance=1, azimuth=40)),
    "gain": (source(gain_db=-40), source(gain_db=0)),
    "mute": (source(mute=True), source(mute=False)),
    "remove": ({"sources": {"a": None}}, source(azimuth=40)),
    "layout": (source(layout="5.1"), source(layout="mono")),
    "anchor": (source(anchor="head"), source(anchor="world")),
    "signal": (source(signal="tone"), source(signal=None)),
    "filter": (source(filter="eq.txt"), source(filter="echo.wav")),
    "brir": (source(brir="brir.wav"), source(brir=None)),
    "width": (source(width=1), source(width=0)),
    "occlusion": (source(occlusion=1), source(occlusion=0)),
    "directivity": (source(directivity=1, facing=[1, 1, 0]), source(directivity=0)),
    "doppler": (source(doppler=True), source(doppler=False)),
    "seat": (source(seat=True), source(seat=False)),
    "head": ({"listener": {"yaw": 150}}, {"listener": {"yaw": -60}}),
    "hrtf": ({"hrtf": {"file": "model"}}, {"hrtf": {"head_radius": 0.11}}),
    "room": ({"room": {"preset": "living"}}, {"room": {"preset": "echo"}}),
    "output": ({"output": {"gain_db": -30}}, {"output": {"gain_db": 0}}),
    "eq": ({"output": {"eq": "echo.wav"}}, {"output": {"eq": "eq.txt"}}),
}
SCENE = {**source(azimuth=40), "listener": {"yaw": -60}}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "eq.txt").write_text("Filter 1: ON PK Fc 650 Hz Gain -12 dB Q 3\n")
    echo = np.zeros(4800)
    echo[[0, -1]] = -0.6, 0.4
    write_wav(tmp_path / "echo.wav", echo)
    decay = np.exp(-np.arange(9600) / 2000)[:, None]
    responses = np.random.default_rng(1).standard_normal((9600, 14)) * decay * 0.02
    responses[0] = 1
    write_wav(tmp_path / "brir.wav", responses)
    return tmp_path


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_does_not_click(folder, name):
    times = [0.1, 0.3, 0.5, 0.506, 0.52, 0.535, 0.56, 0.57]
    events = [{"t": t, **CHANGES[name][i % 2]} for i, t in enumerate(times)]
    heard = render(folder, SCENE, {"a": TONE}, events)
    print(f"click {click_db(heard[:24000]):.1f} dB; in quick succession {click_db(heard):.1f} dB")
    assert click_db(heard[:24000]) < -60 and click_db(heard) < -55


@pytest.mark.sanitize
@pytest.mark.parametrize("block", [48, 1024])
def test_a_storm_of_changes_does_not_click_and_leaves_no_trace(folder, block):
    random = np.random.default_rng(block)
    pairs = [pair for name, pair in CHANGES.items() if name not in ("hrtf", "jump-near")]
    events = [
        {"t": t, **pairs[random.integers(len(pairs))][random.integers(2)]}
        for t in np.arange(0.1, 0.7, 0.004)
    ]
    calm = {"room": None, "output": None, "listener": {"yaw": -60}}
    events += [{"t": 0.7, "sources": None}, {"t": 0.7, **calm}, {"t": 0.7, **SCENE}]
    sound = faded(tone(1.6, 700))
    heard = render(folder, SCENE, {"a": sound}, events, block=block)
    assert click_db(heard) < -50
    late = slice(round(1.3 * RATE), len(sound))
    assert error_db(heard[late], render(folder, SCENE, {"a": sound})[late]) < -90


@pytest.mark.sanitize
@pytest.mark.parametrize("rate", [8000, 192000])
def test_every_cue_comes_and_goes_cleanly_at_the_extreme_rates(tmp_path, rate):
    cues = {"width": 1, "doppler": True, "occlusion": 0.4, "distance": 8, "spin": 50, "seat": True}
    events = [{"t": 0.1, **source(**cues)}, {"t": 0.4, **source(**dict.fromkeys(cues))}]
    scene = {**SCENE, "hrtf": {"file": "model"}, "talkers": {"levelling": True}}
    sound = faded(tone(0.8, 300, rate=rate), rate=rate)
    heard = render(tmp_path, scene, {"a": sound}, events, block=rate // 100, rate=rate)
    assert click_db(heard, 2500, rate) < -50


def test_a_jump_across_the_head_is_not_louder_on_the_way(folder):
    events = [{"t": 0.2, **source(azimuth=-90)}]
    heard = render(folder, source(azimuth=90, distance=3), {"a": TONE}, events)
    assert db(np.abs(heard).max() / np.abs(heard[: RATE // 5]).max()) < 1


def test_a_cross_fade_to_the_same_sound_is_not_heard(folder):
    (folder / "flat.txt").write_text("Preamp: 0 dB\n")
    sound = noise(0.4)
    events = [{"t": 0.1, **source(filter="flat.txt")}, {"t": 0.2, "output": {"eq": "flat.txt"}}]
    heard = render(folder, SCENE, {"a": sound}, events)[: len(sound)]
    assert error_db(heard, render(folder, SCENE, {"a": sound})[: len(sound)]) < -100


@pytest.mark.parametrize("layout", ["mono", "ambix1", "direct"])
def test_changes_made_in_silence_apply_at_once(folder, layout):
    sound = np.r_[noise(0.05), np.zeros(RATE - 2400), noise(0.05)]
    scene = {**source(layout=layout), "room": {"preset": "studio"}, "hrtf": {"file": "model"}}
    last_block = (RATE // 256 - 0.5) * 256 / RATE
    events = [{"t": last_block, **source(mute=True)}]
    assert not render(folder, scene, {"a": sound}, events)[RATE - 256 :].any()
