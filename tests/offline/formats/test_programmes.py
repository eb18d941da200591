"""Audio files whose channels or format libsndfile does not give. The files are made up."""

import json
import os
import struct
from math import factorial
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy.special import lpmv

from support.cli import pinna, render
from support.sound import RATE, db, error_db, level_difference_db, time_difference_us

FILES = Path(__file__).parent / "files"


def played(folder, layout, path, **options):
    """The output, and what was said."""
    (folder / "scene.json").write_text(json.dumps({"sources": {"a": {"layout": layout}}}))
    output = folder / "played.wav"
    result = pinna("render", "--scene", folder / "scene.json", "-o", output, f"a={path}", **options)
    return None if result.returncode else soundfile.read(output)[0], result.stderr


@pytest.mark.sanitize
@pytest.mark.parametrize(
    "name, layout, level_db, lead_us",
    [
        ("fuma-left.amb", "ambix1", 12.2, 386),
        ("centre-mask.flac", "5.1", 0, 0),
        ("top-front-left.wav", "7.1", 9.6, 304),
    ],
)
def test_channels_go_where_the_file_says(tmp_path, name, layout, level_db, lead_us):
    output, said = played(tmp_path, layout, FILES / name)
    assert level_difference_db(output) == pytest.approx(level_db, abs=0.3)
    assert time_difference_us(output) == pytest.approx(lead_us, abs=25)
    assert np.abs(output).max() > 0.005 and not said


def plane_wave(azimuth, elevation):
    """As Furse-Malham by letter, and as ACN with SN3D, each from its own definition."""
    a, s, c = np.radians(azimuth), np.sin(np.radians(elevation)), np.cos(np.radians(elevation))
    fuma = {"W": 0.5**0.5, "Z": s, "R": 1.5 * s * s - 0.5, "K": s * (5 * s * s - 3) / 2}
    for letters, turns, size in [
        ("XY", 1, c),
        ("ST", 1, 2 * s * c),
        ("UV", 2, c * c),
        ("LM", 1, (135 / 256) ** 0.5 * c * (5 * s * s - 1)),
        ("NO", 2, (27 / 4) ** 0.5 * s * c * c),
        ("PQ", 3, c**3),
    ]:
        fuma |= {letters[0]: size * np.cos(turns * a), letters[1]: size * np.sin(turns * a)}
    ambix = [
        (-1) ** m
        * ((2 - (m == 0)) * factorial(n - abs(m)) / factorial(n + abs(m))) ** 0.5
        * lpmv(abs(m), n, s)
        * (np.sin(-m * a) if m < 0 else np.cos(m * a))
        for n in range(4)
        for m in range(-n, n + 1)
    ]
    return fuma, np.array(ambix)


def write_amb(path, frame):
    header = bytearray((FILES / "fuma-left.amb").read_bytes()[:60])
    struct.pack_into("<HIIH", header, 22, len(frame), RATE, 2 * len(frame) * RATE, 2 * len(frame))
    data = np.round(np.array(frame) * 32768).astype("<i2").tobytes()
    struct.pack_into("<I", header, 4, 60 + len(data))
    path.write_bytes(header + b"data" + struct.pack("<I", len(data)) + data)
    return path


def test_furse_malham_of_the_third_order_is_the_same_field_as_ambix(tmp_path):
    fuma, ambix = plane_wave(50, 25)
    path = write_amb(tmp_path / "a.amb", [0.25 * fuma[letter] for letter in "WXYZRSTUVKLMNOPQ"])
    wanted = render(tmp_path, {"sources": {"a": {"layout": "ambix3"}}}, {"a": [0.25 * ambix]})
    assert error_db(played(tmp_path, "ambix3", path)[0], wanted) < -70
    assert "not played: 5 6 7 8 9 10 11 12 13 14 15 16;" in played(tmp_path, "ambix1", path)[1]


@pytest.mark.sanitize
def test_bw64(tmp_path):
    output, _ = played(tmp_path, "direct", FILES / "bw64.wav")
    assert np.count_nonzero(output) == 1 and output[:, 0].max() == 0.125


@pytest.mark.sanitize
@pytest.mark.parametrize("name", ["surround-left.m4a", "surround-left.ac3"])
def test_other_formats_come_through_ffmpeg_with_their_layout(tmp_path, name):
    odd_name = tmp_path / f"-http: {name}"
    odd_name.write_bytes((FILES / name).read_bytes())
    output, said = played(tmp_path, "5.1", odd_name.name, cwd=tmp_path)
    assert level_difference_db(output) == pytest.approx(7.5, abs=0.5) and not said
    assert db(np.linalg.norm(output)) == pytest.approx(14.1, abs=0.5)

    _, said = played(tmp_path, "5.1", odd_name, status=1, env=os.environ | {"PATH": str(tmp_path)})
    assert "need ffmpeg, which is not installed" in said


def test_damage_that_ffmpeg_meets_is_told(tmp_path):
    whole = (FILES / "surround-left.ac3").read_bytes()
    (tmp_path / "a.ac3").write_bytes(whole[:-1000] + b"\xff" * 1000)
    assert "is damaged" in played(tmp_path, "5.1", tmp_path / "a.ac3")[1]
    (tmp_path / "a.m4a").write_text("no sound")
    assert "Nor does ffmpeg" in played(tmp_path, "5.1", tmp_path / "a.m4a", status=1)[1]
