"""The limits and defaults of docs/equalisation.md, each from both sides."""

import numpy as np
import pytest
import soundfile
from pytest import approx
from scipy import signal

from support.cli import pinna, render, write_wav
from support.equalisers import audible, gain_db, section
from support.sound import RATE, db, error_db, noise
from support.tracks import QUICK_HRTF


def applied(folder, equaliser, status=0):
    """The response of a preset's text or of samples, or why that was refused."""
    if isinstance(equaliser, str):
        (path := folder / "eq.txt").write_text(equaliser)
    else:
        path = write_wav(folder / "eq.wav", equaliser)
    source = write_wav(folder / "in.wav", [1])
    result = pinna("eq", "apply", path, source, "-o", folder / "out.wav", status=status)
    return result.stderr if status else soundfile.read(folder / "out.wav")[0]


@pytest.mark.parametrize(
    "line, most, each_db",
    [
        ("Filter: ON PK Fc 1000 Hz Gain -0.1 dB Q 1\n", 256, -0.1),
        ("GraphicEQ: 100 -1; 10000 -1\n", 16, -1),
        ("Preamp: 0.999 dB\n", 30, 0.999),
    ],
)
def test_how_many_lines_a_preset_takes(tmp_path, line, most, each_db):
    assert gain_db(applied(tmp_path, line * most), 1000) == approx(most * each_db, abs=0.01)
    assert str(most) in applied(tmp_path, line * (most + 1), status=1)


def test_a_response_may_raise_white_noise_by_30_db(tmp_path):
    taps = np.full(100, 0.1)
    assert db(np.linalg.norm(applied(tmp_path, taps * 31))) == approx(29.8, abs=0.1)
    assert "30 dB" in applied(tmp_path, taps * 32.5, status=1)


@pytest.mark.parametrize(
    "line, reference",
    [
        ("BP Fc 1000 Hz", ("BP", 1000)),
        ("HP Fc 100 Hz", ("HP", 100)),
        ("HS 12dB Fc 4000 Hz Gain 8 dB", ("HSC", 4000 / 10**0.1, 8)),
    ],
)
def test_filters_without_a_q(tmp_path, line, reference):
    response = applied(tmp_path, f"Stage: pre-mix\nFilter: ON {line}\nStage: post-mix")
    wanted = signal.sosfilt([section(*reference)], signal.unit_impulse(len(response)))
    assert error_db(response, wanted) < -100


def test_the_channels_of_a_source_take_left_and_right_in_turn(tmp_path):
    (tmp_path / "eq.txt").write_text("Channel: R\nPreamp: -20 dB")
    sound = np.transpose([noise(0.1, seed=seed) for seed in range(4)])
    filtered, scaled = (
        render(tmp_path, {"hrtf": QUICK_HRTF, "sources": {"a": source}}, {"a": each})[:4800]
        for source, each in [
            ({"layout": "quad", "filter": "eq.txt"}, sound),
            ({"layout": "quad"}, sound * [1, 0.1, 1, 0.1]),
        ]
    )
    assert error_db(filtered, scaled) < -100


def designed(folder, model, *options, status=0, rate=RATE, **sounds):
    for role, sound in sounds.items():
        options += (f"--{role}", write_wav(folder / f"{role}.wav", sound, rate))
    output = folder / "filter.wav"
    result = pinna("eq", "design", "--model", model, "-o", output, *options, status=status)
    return result.stderr if status else soundfile.read(output)[0]


@pytest.mark.parametrize("path_db, filter_db", [(19, -19), (21, 0), (-11, 11), (-13, 0)])
def test_the_level_is_undone_from_minus_20_to_12_db(tmp_path, path_db, filter_db):
    taps = designed(tmp_path, "ma", "--order", 64, response=[10 ** (path_db / 20)])
    assert gain_db(taps, 1000) == approx(filter_db, abs=0.1)


def test_the_highest_gain_is_about_29_db(tmp_path):
    response = signal.sosfilt([section("PK", 4000, -50, 6)], signal.unit_impulse(4800) / 3)
    taps = designed(tmp_path, "ma", "--max-boost", 28, response=response)
    assert gain_db(taps, audible()).max() == approx(29, abs=1)


def test_the_correction_fades_over_half_an_octave_beyond_its_band(tmp_path):
    response = signal.sosfilt([section("HSC", 5000, -6, 1)], signal.unit_impulse(4800))
    taps = designed(tmp_path, "ma", "--high", 12000, response=response)
    gains = gain_db(taps, 12000 * 2 ** np.array([0, 0.25, 0.5])) - gain_db(taps, 500)
    assert gains == approx([6, 3, 0], abs=0.4)


@pytest.mark.parametrize(
    "model, role, reach", [("ma", "response", 0.2 * 8000), ("ar", "wet", 32)], ids=["ma", "ar"]
)
def test_the_default_order(tmp_path, model, role, reach):
    dry = noise(1, pink=False, low=0, rate=8000) if role == "wet" else signal.unit_impulse(8000)
    sound = signal.sosfilt([section("PK", 100, 12, 30, 8000)], dry)
    assert len(designed(tmp_path, model, rate=8000, **{role: sound})) == approx(reach, abs=1)


def test_a_recording_lasts_at_least_a_quarter_second(tmp_path):
    assert designed(tmp_path, "ar", wet=noise(0.26, pink=False)).any()
    assert "too short" in designed(tmp_path, "ar", wet=noise(0.24, pink=False), status=1)


def test_the_sweep_is_never_louder_than_minus_6_dbfs(tmp_path):
    arguments = ["eq", "measure", "--level", -5.9, "-o", tmp_path / "out.wav"]
    assert "-6" in pinna(*arguments, env={"XDG_RUNTIME_DIR": str(tmp_path)}, status=2).stderr
