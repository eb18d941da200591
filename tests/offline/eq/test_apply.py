"""Presets and impulse responses, through `pinna eq apply` and `pinna render`."""

import json
import os
import re
import subprocess

import numpy as np
import pytest
import soundfile
from scipy import signal

from support.cli import pinna, render, write_wav
from support.equalisers import audible, gain_db, headphones, section, sections_db
from support.paths import PINNA, public_file
from support.sound import RATE, click_db, error_db, faded, level_db, noise, tone
from support.tracks import QUICK_HRTF

RATES = [8000, 16000, 22050, 44100, 48000, 96000, 192000]

PRESET = """\
Preamp: -5.5 dB
Filter 1: ON LSC Fc 105 Hz Gain 6.5 dB Q 0.70
Filter 2: ON PK Fc 42 Hz Gain -4.2 dB Q 6.00
Filter 3: ON PK Fc 2900 Hz Gain 3.4 dB Q 2.15
Filter 4: ON PK Fc 8300 Hz Gain -5.1 dB Q 1.40
Filter 5: ON HSC Fc 10000 Hz Gain 2.5 dB Q 0.70
"""

THIRD_OCTAVES = 1000 * 2 ** (np.arange(-17, 14) / 3)
ZIGZAG = "GraphicEQ: " + "; ".join(
    f"{hz:.1f} {6 * (-1) ** i:.1f}" for i, hz in enumerate(THIRD_OCTAVES)
)


def saved(folder, content, name="eq.txt"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def apply(folder, equaliser, sound=(1,), rate=RATE, arguments=(), **options):
    source = write_wav(folder / "in.wav", sound, rate)
    pinna("eq", "apply", equaliser, source, "-o", folder / "out.wav", *arguments, **options)
    output, output_rate = soundfile.read(folder / "out.wav")
    assert output_rate == rate
    return output


def refusal(folder, equaliser, sound=(1,)):
    source = write_wav(folder / "in.wav", sound)
    result = pinna("eq", "apply", equaliser, source, "-o", folder / "out.wav", status=1)
    assert not list(folder.glob("out.wav*"))
    return result.stderr


def parametric_db(text, frequencies, rate):
    total = float(re.search(r"Preamp: (\S+)", text)[1])
    for kind, *numbers in re.findall(r"ON (\w+) Fc (\S+) Hz Gain (\S+) dB Q (\S+)", text):
        frequency, gain, q = map(float, numbers)
        own_rate = rate if frequency < rate / 2 else 48000
        total += sections_db([section(kind, frequency, gain, q, own_rate)], frequencies, own_rate)
    return total


def graphic_db(text, frequencies, rate):
    points = np.array([point.split() for point in text.split(":")[1].split(";")], float)
    return np.interp(np.log(frequencies), np.log(points[:, 0]), points[:, 1])


def worst_error_db(folder, text, rate):
    definition = graphic_db if text.startswith("GraphicEQ") else parametric_db
    response = apply(folder, saved(folder, text), rate=rate)
    assert np.argmax(np.abs(response)) == 0
    frequencies = np.geomspace(40, min(16000, 0.499 * rate), 1000)
    return np.abs(gain_db(response, frequencies, rate) - definition(text, frequencies, rate)).max()


@pytest.mark.parametrize("rate", RATES)
def test_presets_meet_their_definition_with_no_latency(tmp_path, rate):
    parametric, graphic = (worst_error_db(tmp_path, text, rate) for text in [PRESET, ZIGZAG])
    print(f"{rate} Hz: parametric {parametric:.3f} dB, zigzag {graphic:.3f} dB")
    assert parametric < 0.02 and graphic < 0.1


@pytest.mark.parametrize("kind", ["Parametric", "FixedBand", "Graphic"])
def test_autoeq_files(tmp_path, kind):
    text = public_file(f"eq/HD650_{kind}EQ.txt").read_text()
    worst = max(worst_error_db(tmp_path, text, rate) for rate in [8000, 32000, 44100, 192000])
    print(f"{kind}: {worst:.3f} dB")
    assert worst < 0.1


def slope_q(gain, slope):
    a = 10 ** (gain / 40)
    return ((a + 1 / a) * (1 / slope - 1) + 2) ** -0.5


def octaves_q(frequency, octaves):
    angle = 2 * np.pi * frequency / RATE
    return 0.5 / np.sinh(np.log(2) / 2 * octaves * angle / np.sin(angle))


@pytest.mark.parametrize(
    "line, reference",
    [
        ("PEQ Fc 6000 Hz Gain 4 dB BW Oct 0.5", ("PK", 6000, 4, octaves_q(6000, 0.5))),
        ("Modal Fc 100 Hz Gain -3 dB Q 5.41 T60 target 100 ms", ("PK", 100, -3, 5.41)),
        ("LS Fc 300 Hz Gain 5 dB Q 0.8", ("LSC", 300, 5, 0.8)),
        ("HS Q Fc 3000 Hz Gain -5 dB Q 0.6", ("HSC", 3000, -5, 0.6)),
        ("LS Fc 300 Hz Gain 5 dB", ("LSC", 300, 5, slope_q(5, 0.9))),
        ("HSC 6 dB Fc 2000 Hz Gain -6 dB", ("HSC", 2000, -6, slope_q(-6, 0.5))),
        ("LS 12dB Fc 200 Hz Gain 8 dB", ("LSC", 200 * 10**0.1, 8)),
        ("LP Fc 8000 Hz", ("LP", 8000)),
        ("HPQ Fc 80 Hz Q 1.2", ("HP", 80, 0, 1.2)),
        ("BP Fc 1000 Hz Q 2", ("BP", 1000, 0, 2)),
        ("NO Fc 800 Hz", ("NO", 800, 0, 30)),
        ("AP Fc 900 Hz Q 0.9", ("AP", 900, 0, 0.9)),
    ],
)
def test_equalizer_apo_filters(tmp_path, line, reference):
    sound = noise(0.1, pink=False, low=0, high=RATE)
    output = apply(tmp_path, saved(tmp_path, f"Filter: ON {line}"), sound, arguments=["--no-tail"])
    assert error_db(output, signal.sosfilt([section(*reference)], sound)) < -100


@pytest.mark.sanitize
def test_channels_and_unused_lines(tmp_path):
    text = """Device: all
        Preamp: -3 dB
        Filter 1: OFF PK Fc 100 Hz Gain 20 dB Q 1
        Filter 2: ON None
        Channel: L
        Filter 3: ON PK Fc 1000 Hz Gain 6 dB Q 1
        Channel: 2 C
        Preamp: -2 dB
        GraphicEQ: 2000 -4; 500 0;
        Channel: all
        Preamp: -1 dB"""
    left, right = apply(tmp_path, saved(tmp_path, text)).T
    assert gain_db(left, [30, 1000]) == pytest.approx([-4, 2], abs=0.02)
    assert gain_db(right, [30, 1000, 9000]) == pytest.approx([-6, -8, -10], abs=0.05)
    (tmp_path / "out.wav").unlink()
    assert "channels do not match" in refusal(tmp_path, tmp_path / "eq.txt", np.ones((9, 6)))


REW_HEADER = """Filter Settings file

Room EQ V5.20
Dated: 3 Mar 2021 20:04:50

Notes: left 3 dB hot

Equaliser: Generic
Mar 3 19:58:11
"""

SPELLINGS = {
    "mark": PRESET.encode("utf-8-sig"),
    "utf-16": PRESET.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": PRESET.encode("utf-16-be"),
    "windows-1252": ("Kopfhörer – Bässe\n" + PRESET).encode("cp1252"),
    "commas": PRESET.replace(".", ","),
    "upper": PRESET.upper(),
    "lower, tabs": PRESET.lower().replace(" ", "\t").strip(),
    "comments": "# mine\n; old\n// note\n" + PRESET.replace("\n", " # Gain 3 dB\n\n"),
    "title": "Sennheiser HD 650: Harman 2018 (+3 dB bass)\n" + PRESET,
    "room eq wizard": REW_HEADER + PRESET.replace("2900", "2,900").replace("10000", "10,000"),
    "thousands": PRESET.replace(".", ",").replace("8300", "8.300").replace("10000", "10\u00a0000"),
    "pasted": PRESET.replace("-", "\u2212").replace(" dB", "\u00a0dB").replace("2900 ", "2.9k"),
    "terse": PRESET.replace(" Hz", "Hz").replace(" dB", "dB").replace(":", ""),
}


@pytest.mark.sanitize
def test_files_as_people_save_them(tmp_path, german_environment):
    clean = apply(tmp_path, saved(tmp_path, PRESET))
    for name, content in SPELLINGS.items():
        heard = apply(tmp_path, saved(tmp_path, content), env=german_environment)
        assert np.array_equal(heard, clean), name
    clean = apply(tmp_path, saved(tmp_path, ZIGZAG))
    assert np.array_equal(apply(tmp_path, saved(tmp_path, ZIGZAG.replace(".", ","))), clean)


@pytest.mark.sanitize
def test_a_bad_line_is_refused_by_number_and_never_quoted(tmp_path):
    text = "# title\r\n\r\nPreamp: -3 dB\r\nFilter 1: ON SECRET Fc 100 Hz\r\n"
    message = refusal(tmp_path, saved(tmp_path, text.encode("utf-16")))
    assert "eq.txt: line 4: the filter's type" in message and "secret" not in message.lower()


@pytest.mark.parametrize("own_rate", [8000, 44100, 96000])
@pytest.mark.parametrize("lead", [0, 500])
def test_a_response_keeps_its_gain_and_timing_at_any_rate(tmp_path, own_rate, lead):
    taps = np.r_[np.zeros(lead), headphones(own_rate)]
    path = write_wav(tmp_path / "ir.wav", taps, own_rate)
    for rate in [16000, 48000, 192000]:
        response = apply(tmp_path, path, rate=rate)
        frequencies = audible(min(rate, own_rate))
        difference = gain_db(response, frequencies, rate) - gain_db(taps, frequencies, own_rate)
        late = np.argmax(np.abs(response)) / rate - lead / own_rate
        print(f"{own_rate} to {rate}: {np.abs(difference).max():.3f} dB, {late * 1e6:.0f} us")
        assert np.abs(difference).max() < 0.05
        assert abs(late) < (1 if lead else 4) / min(rate, own_rate)


@pytest.mark.sanitize
@pytest.mark.parametrize("name", ["ir.wav", "ir.flac", "ir.aiff", "ir.w64"])
def test_a_stereo_response_is_convolved_exactly(tmp_path, name):
    decay = np.exp(-np.arange(9000) / 1500)[:, None]
    soundfile.write(tmp_path / name, np.c_[noise(1, seed=1), noise(1, seed=2)][:9000] * decay, RATE)
    taps = soundfile.read(tmp_path / name)[0]
    sound = np.c_[noise(0.3, seed=3), noise(0.3, seed=4)]
    expected = signal.fftconvolve(sound, taps, axes=0)
    assert error_db(apply(tmp_path, tmp_path / name, sound), expected) < -110


@pytest.mark.sanitize
def test_unusable_files(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for path, cause in [
        (tmp_path / "pipe", "not a regular file"),
        (tmp_path / "absent", "No such file"),
        (saved(tmp_path, "", "empty"), "no Preamp, Filter or GraphicEQ"),
        (saved(tmp_path, bytes(range(256)) * 9, "binary"), "neither text"),
        (write_wav(tmp_path / "zero.wav", np.zeros(99)), "silent"),
        (write_wav(tmp_path / "loud.wav", [32767]), "limit of 30 dB"),
        (write_wav(tmp_path / "nan.wav", [1, np.nan]), "NaN"),
        (write_wav(tmp_path / "wide.wav", np.ones((9, 3))), "mono or stereo"),
        (write_wav(tmp_path / "long.wav", np.zeros(21 * 8000), 8000), "limit of 20 s"),
    ]:
        assert cause in refusal(tmp_path, path)


def test_memory_does_not_grow_with_the_input(tmp_path):
    def peak_kib(seconds):
        soundfile.write(tmp_path / "in.wav", np.ones(seconds * RATE, np.int16), RATE)
        command = [PINNA, "eq", "apply", tmp_path / "eq.txt", tmp_path / "in.wav", "-o", os.devnull]
        timed = subprocess.run(["time", "-f", "%M", *command], capture_output=True, check=True)
        return int(timed.stderr)

    saved(tmp_path, PRESET + "GraphicEQ: 100 0; 1000 -3")
    assert peak_kib(120) < peak_kib(1) + 2000


def test_an_output_that_would_clip_is_reported(tmp_path):
    source = write_wav(tmp_path / "in.wav", [0.5])
    equaliser = saved(tmp_path, "Preamp: 12 dB")
    result = pinna("eq", "apply", "--json", equaliser, source, "-o", tmp_path / "out.wav")
    assert json.loads(result.stdout)["peak_db"] == pytest.approx(5.98, abs=0.01)
    assert "above full scale" in result.stderr


@pytest.mark.parametrize("place", ["output", "source"])
def test_the_renderer_applies_the_same_filter(tmp_path, place):
    sound = np.r_[np.zeros((4800, 2)), np.c_[noise(0.3, seed=1), noise(0.3, seed=2)]]
    scene = {"hrtf": QUICK_HRTF, "sources": {"a": {"layout": "direct"}}}
    plain = render(tmp_path, scene, {"a": sound})
    path = saved(tmp_path, PRESET + "Channel: R\nGraphicEQ: 100 0; 1000 -3")
    if place == "output":
        scene["output"] = {"eq": path.name}
    else:
        scene["sources"]["a"]["filter"] = path.name
    filtered = render(tmp_path, scene, {"a": sound})
    assert error_db(filtered[: len(sound)], apply(tmp_path, path, plain)[: len(sound)]) < -80


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_scene_and_event_files_as_people_save_them(tmp_path, encoding):
    equaliser = saved(tmp_path, PRESET, "Hörer.txt")
    scene = {"sources": {"a": {"layout": "direct"}}, "output": {"eq": equaliser.name}}
    scene["hrtf"] = QUICK_HRTF
    events = [{"t": 0.05, "output": {"gain_db": -3.5}}, {"t": 0.1, "output": {"eq": None}}]
    clean = render(tmp_path, scene, {"a": np.c_[noise(0.2), noise(0.2)]}, events)

    texts = json.dumps(scene, indent="\t", ensure_ascii=False), "\n\n".join(map(json.dumps, events))
    paths = [
        saved(tmp_path, text.replace("\n", "\r\n").encode(encoding), name)
        for text, name in zip(texts, ["saved.json", "saved.jsonl"])
    ]
    output, source = tmp_path / "saved.wav", tmp_path / "in-a.wav"
    pinna("render", "--scene", paths[0], "--events", paths[1], "-o", output, f"a={source}")
    assert np.array_equal(soundfile.read(output)[0], clean)


def test_a_change_of_equaliser_does_not_click(tmp_path):
    preset = saved(tmp_path, "Preamp: -9 dB\nFilter: ON AP Fc 300 Hz Q 2")
    response = write_wav(tmp_path / "ir.wav", np.r_[np.zeros(333), -1])
    events = [{"t": 0.2 * (i + 1), "output": {"eq": eq}} for i, eq in enumerate([preset, response])]
    sound = faded(np.c_[tone(0.8, 330), tone(0.8, 330)])
    output = render(tmp_path, {"sources": {"a": {"layout": "direct"}}}, {"a": sound}, events)
    assert level_db(output[14400:19200]) == pytest.approx(level_db(sound[14400:19200]) - 9, abs=0.1)
    assert click_db(output) < -60
