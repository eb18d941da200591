"""`correct_colour`, and the tone and level of the built-in scenes."""

import json

import numpy as np
import pytest

from support.cli import render, write_wav
from support.loudness import lufs, weighting
from support.paths import ROOT, public_file
from support.rooms import decaying_noise
from support.schema import merged
from support.sound import (RATE, band, click_db, error_db, faded, level_difference_db, noise,
                           time_difference_us, tone)
from support.speech import speech

FRAMES = 32768
THIRDS = 1000 * 2 ** (np.arange(-15, 13) / 3)  # 31 Hz to 16 kHz
BASS, TO_4_KHZ, TREBLE = THIRDS < 130, THIRDS < 4100, THIRDS > 4100
BYPASS = {"output": {"bypass": True}}
SENTENCE = "We were told to wait here until the last train had gone."
MODEL = {"hrtf": {"file": "model"}}


def built_in(name):
    return json.loads((ROOT / "daemon/resources/scenes" / f"{name}.json").read_text())


def music(**keys):
    return {"sources": {"music": keys}}


def responses(folder, scene, rate=RATE):
    """[loudspeaker, frame, ear] for the source `music`."""
    impulses = 0.1 * np.kron(np.eye(2), np.eye(FRAMES, 1))
    heard = render(folder, scene, {"music": impulses}, rate=rate)
    return 10 * np.r_[heard, np.zeros((1, 2))][: 2 * FRAMES].reshape(2, FRAMES, 2)


def powers(pair):
    """For the same sound in both loudspeakers, and for unrelated ones, over the input's."""
    spectra = np.fft.rfft(pair, axis=1)
    return np.abs(spectra.sum(axis=0)) ** 2, np.sum(np.abs(spectra) ** 2, axis=0)


def thirds_db(power, rate=RATE):
    octaves = np.log2(np.maximum(np.fft.rfftfreq(FRAMES, 1 / rate), 1) / THIRDS[:, None])
    return 10 * np.log10([power[inside].mean() for inside in np.abs(octaves) < 1 / 6])


def assert_even(pair, rate=RATE):
    centre, wide = (thirds_db(power, rate) for power in powers(pair))
    print(f"colour to 4 kHz: {centre[TO_4_KHZ].std():.2f} and {wide[TO_4_KHZ].std():.2f} dB")
    assert centre[TO_4_KHZ].std() < 1.4 and wide[TO_4_KHZ].std() < 1.7
    for levels in (centre, wide):
        power = 10 ** (levels / 10)
        assert abs(10 * np.log10(power[TREBLE].mean() / power[TO_4_KHZ].mean())) < 2


def test_music_at_the_desk_keeps_its_tone_loudness_and_cues(tmp_path):
    pair = responses(tmp_path, built_in("desk"))
    assert_even(pair)
    assert abs(thirds_db(powers(pair)[0])[BASS].mean()) < 1.5
    frequency = np.fft.rfftfreq(FRAMES, 1 / RATE)
    pink = weighting(frequency) * (frequency < 20000) / np.maximum(frequency, 1)
    for power in powers(pair):
        assert abs(10 * np.log10(np.average(power.mean(axis=1), weights=pink))) < 1.5
    left = np.pad(pair[0], [(4800, 0), (0, 0)])
    assert 6 < level_difference_db(band(left, 2000, 8000)) < 16
    assert 200 < time_difference_us(left) < 480


def test_a_scene_without_the_key_is_left_hollow(tmp_path):
    scene = {"room": {"preset": "studio"}} | music(layout="stereo")
    centre = thirds_db(powers(responses(tmp_path, scene))[0])
    assert centre[np.argmin(np.abs(THIRDS - 1600))] < -6


@pytest.mark.parametrize("name", [
    "dtf_nh2.sofa",
    *(pytest.param(name, marks=pytest.mark.slow) for name in [
        "3DTI_HRTF_IRC1008_256s_96000Hz.sofa",
        "CIPIC_subject_003_hrir_final_itdInDelayField.sofa",
        "FHK_HRIR_L2354.sofa",
        "LISTEN_1002_IRC_1002_C_HRIR.sofa",
    ]),
])
def test_it_is_designed_for_other_ears(tmp_path, name):
    scene = built_in("desk") | {"hrtf": {"file": public_file(f"sofa/{name}")}}
    assert_even(responses(tmp_path, scene))


@pytest.mark.slow
@pytest.mark.parametrize("name, patch, rate", [
    ("desk", music(stereo_angle=15), 44100),
    ("desk", {"room": {"preset": "none"}, "hrtf": {"equalize": False}}, RATE),
    ("cinema", {}, RATE),
])
def test_it_is_designed_for_the_angle_the_room_and_the_rate(tmp_path, name, patch, rate):
    scene = merged(built_in(name), patch)
    spreads = []
    for is_on in (False, True):
        pair = responses(tmp_path, merged(scene, music(correct_colour=is_on)), rate)
        mean = sum(thirds_db(power, rate) for power in powers(pair)) / 2
        spreads.append(mean[TO_4_KHZ & ~BASS].std())
    assert spreads[1] < min(1, spreads[0] / 2)


@pytest.mark.parametrize("patch", [
    {"hrtf": {"head_radius": 0.12}}, {"room": {"preset": "echo"}}, music(stereo_angle=60),
])
def test_it_follows_a_change_without_a_click(tmp_path, patch):
    scene = MODEL | music(layout="stereo", correct_colour=True)
    sound = {"music": np.tile(faded(tone(0.7, 900))[:, None], 2)}
    changed = render(tmp_path, scene, sound, [{"t": 0.2, **patch}])
    always = render(tmp_path, merged(scene, patch), sound)
    assert error_db(changed[24000:30000], always[24000:30000]) < -60
    assert click_db(changed) < -60


@pytest.mark.parametrize("keys, channels", [
    ({}, 1), ({"layout": "direct"}, 2), ({"layout": "stereo", "brir": "brir.wav"}, 2),
])
def test_it_leaves_other_sources_alone(tmp_path, keys, channels):
    write_wav(tmp_path / "brir.wav", decaying_noise((14, 480), 0.01, 0.5).T)
    sound = {"music": np.tile(noise(0.1)[:, None], channels)}
    off, on = (render(tmp_path, MODEL | music(correct_colour=on, **keys), sound)
               for on in (False, True))
    assert np.array_equal(off, on)


@pytest.mark.parametrize("name", ["desk", "cinema", "meeting"])
def test_it_is_on_for_every_loudspeaker_layout_of_a_built_in_scene(name):
    sources = built_in(name)["sources"].values()
    assert {source.get("correct_colour") for source in sources if "layout" in source} == {True}


@pytest.mark.parametrize("room", ["studio", "hall"])
def test_bypass_is_as_loud_and_is_not_equalised(tmp_path, room):
    scene = built_in("desk") | {"room": {"preset": room}}
    sound = np.tile(np.transpose([noise(1, low=40, seed=seed) for seed in (1, 2)]), (3, 1))
    heard = render(tmp_path, scene, {"music": sound}, [{"t": 1.9, **BYPASS}])
    binaural, plain = heard[int(0.9 * RATE):][:RATE], heard[2 * RATE:][:RATE]
    assert abs(lufs(plain) - lufs(binaural)) < 1.5
    kept = [np.abs(np.fft.rfft(part[:, 0] / np.std(part[:, 0]))) for part in (plain, sound[:RATE])]
    assert error_db(*kept) < -60


@pytest.mark.parametrize("name, source, shares", [
    ("desk", "call", [1]), ("meeting", "music", [1, 1]), ("cinema", "film", np.arange(8) == 2),
])
def test_speech_is_as_loud_in_bypass(tmp_path, name, source, shares):
    words = speech(SENTENCE)[:, None] * shares
    binaural, plain = (render(tmp_path, built_in(name) | output, {source: words})[: len(words)]
                       for output in ({}, BYPASS))
    assert abs(lufs(plain) - lufs(binaural)) < 1.5


def test_dialogue_in_the_cinema_is_about_as_loud_as_in_a_downmix(tmp_path):
    """PipeWire's downmix gives each side the centre at -3 dB."""
    words = speech(SENTENCE)
    heard = render(tmp_path, built_in("cinema"), {"film": words[:, None] * (np.arange(8) == 2)})
    assert abs(lufs(heard[: len(words)]) - lufs(np.c_[words, words] * 0.5**0.5)) < 3


def test_a_full_mix_in_the_cinema_stays_clear_of_the_limiter(tmp_path):
    mix = np.transpose([noise(3, low=20, high=120 if i == 3 else 16000, seed=i) for i in range(8)])
    # BS.1770 leaves LFE out. Its extra weight for the sides is left out too, which is stricter.
    mix *= 10 ** ((-14 - lufs(np.delete(mix, 3, axis=1))) / 20)
    heard = render(tmp_path, built_in("cinema"), {"film": mix})
    assert np.abs(heard).max() < 0.89
