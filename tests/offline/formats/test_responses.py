"""Ears, loudspeakers and headphones as other programs measure them. The files are made up."""

import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import soundfile

from support.cli import pinna, render, write_wav
from support.equalisers import gain_db
from support.paths import KEMAR
from support.rooms import QUICK_HRTF, refusal
from support.sound import RATE, db, level_difference_db, time_difference_us

FILES = Path(__file__).parent / "files"


def assert_heard_at(sound, level_db, lead_us):
    assert level_difference_db(sound) == pytest.approx(level_db, abs=0.3)
    assert time_difference_us(sound) == pytest.approx(lead_us, abs=25)


@pytest.mark.sanitize
@pytest.mark.parametrize("is_opposite", [True, False])
def test_transfer_functions_with_either_sign_of_phase(tmp_path, is_opposite):
    path = shutil.copy(FILES / "opposite-phase.sofa", tmp_path)
    if not is_opposite:
        with netCDF4.Dataset(path, "a") as file:
            file["Data.Imag"][:] = -file["Data.Imag"][:]
    scene = {"hrtf": {"file": path, "equalize": False}, "sources": {"a": {"azimuth": 90}}}
    assert_heard_at(render(tmp_path, scene, {"a": [0.125]}), 8, 625)
    assert ("opposite sign" in pinna("hrtf", "info", path).stdout) == is_opposite


def test_an_mhr_is_told_what_it_is(tmp_path):
    message = refusal(tmp_path, {"hrtf": {"file": FILES / "head.mhr"}, "sources": {"a": {}}})
    assert "OpenAL Soft" in message and "SOFA file that it was made from" in message


def through(folder, brir, layout, sound):
    scene = {"hrtf": {"file": QUICK_HRTF}, "sources": {"a": {"layout": layout, "brir": brir}}}
    return render(folder, scene, {"a": sound})


@pytest.mark.sanitize
@pytest.mark.parametrize("name", ["hesuvi-late.wav", "impulcifer-16.wav"])
def test_each_loudspeaker_comes_promptly_from_its_place(tmp_path, name):
    # In WAV's order, with the LFE last in time, since it rings.
    places = [(4, 208), (-5, -250), (0, 0), None, (7, 333), (-8, -375), (10, 583), (-11, -625)]
    starts = 640 * np.array([0, 1, 2, 7, 3, 4, 5, 6])
    clicks = np.zeros((8 * 640, 8))
    clicks[starts, range(8)] = 0.125
    output = through(tmp_path, FILES / name, "7.1", clicks)
    for start, place in zip(starts, places):
        heard = output[start : start + 640]
        assert np.argmax(np.abs(heard).max(axis=1) > 1e-4) < 0.003 * RATE
        assert np.abs(heard).max() > 1e-4
        if place:
            assert_heard_at(heard, *place)


def test_a_gradual_onset_is_kept(tmp_path):
    response = np.zeros((2000, 14))
    response[[1000 - RATE // 2000, 1000]] = [[0.01], [1]]
    output = through(tmp_path, write_wav(tmp_path / "brir.wav", response), "mono", [0.125])[:, 0]
    assert output[output.argmax() - RATE // 2000] / output.max() == pytest.approx(0.01, abs=1e-4)


@pytest.mark.sanitize
def test_true_stereo_as_a_brir(tmp_path):
    sound = np.zeros((200, 2))
    sound[0, 0] = sound[100, 1] = 0.125
    output = through(tmp_path, FILES.parent.parent / "eq/files/true-stereo.wav", "stereo", sound)
    first = np.argmax(np.abs(output[:, 0]))
    heard = {
        (frame - first, ear): db(output[frame, ear] / output[first, 0]) - 1.94
        for frame, ear in np.argwhere(np.abs(output) > 1e-5)
    }
    wanted = {(0, 0): -1.94, (12, 1): -13.98, (116, 0): -20, (102, 1): -6.02}
    assert heard == pytest.approx(wanted, abs=0.02)


def test_what_a_brir_lacks_or_is_not_played_is_named(daemon, tmp_path):
    response = np.zeros((10, 16))
    response[0, [0, 1, 2, 3, 6, 7]] = 0.5
    daemon.put("sources/a", {"brir": str(write_wav(tmp_path / "brir.wav", response))})
    silent, lfe = daemon.status()["notes"]
    assert silent.endswith("not heard: FC SL SR BL BR") and "LFE is not played" in lfe


@pytest.mark.sanitize
def test_the_inverse_of_headphones_in_sofa(tmp_path):
    design = ["eq", "design", "--model", "ma", "-o", tmp_path / "eq.wav", "--response"]
    pinna(*design, FILES / "headphone.sofa")
    taps = soundfile.read(tmp_path / "eq.wav")[0]
    for ear, wanted in enumerate([[0, -0.37, -6, -0.41], [0, 0.02, 0.26, 4]]):
        gains = gain_db(taps[:, ear], [100, 1000, 3000, 8000])
        assert gains - gains[0] == pytest.approx(wanted, abs=0.2)
    assert "is not of headphones" in pinna(*design, KEMAR, status=1).stderr
