"""`pinna eq design`. Filters are judged on other speech than they were designed on."""

import functools
import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile
from scipy import signal

from support.cli import pinna
from support.equalisers import audible, gain_db, headphones, section
from support.sound import RATE, error_db, noise, tone
from support.speech import spoken

FIRST = "Sound crosses the room, and comes back again from the far wall."
OTHER = "Every morning she walked along the harbour, counting boats."


def speech(text, rate):
    return 0.4 * spoken(text, rate=rate)


def white(seconds, seed=0):
    return 0.05 * np.random.default_rng(seed).standard_normal(round(seconds * RATE))


def echoed(sound, lag, gain=0.4):
    rows = np.pad(sound, (0, -len(sound) % lag)).reshape(-1, lag)
    return signal.lfilter([1], [1, -gain], rows, axis=0).ravel()[: len(sound)]


def through(taps, sound):
    return signal.fftconvolve(sound, taps)[: len(sound)]


def run(folder, model, *options, rate=RATE, status=0, **sounds):
    """Recordings are saved with 16 bits, and a response as floats."""
    for role, sound in sounds.items():
        subtype = "FLOAT" if role == "response" else "PCM_16"
        soundfile.write(folder / f"{role}.wav", sound, rate, subtype)
        options += (f"--{role}", folder / f"{role}.wav")
    output = folder / "filter.wav"
    result = pinna("eq", "design", "--model", model, "-o", output, *options, status=status)
    assert [path.name for path in folder.glob("filter.wav*")] == ([] if status else [output.name])
    return result


def design(folder, model, *options, **sounds):
    """The filter, and the report."""
    report = json.loads(run(folder, model, "--json", *options, **sounds).stdout)
    return soundfile.read(folder / "filter.wav")[0], report


def fall_db(taps, path, rate=RATE):
    dry = speech(OTHER, rate)
    wet = path(dry)
    fall = error_db(wet, dry) - error_db(through(taps, wet), dry)
    print(f"falls by {fall:.1f} dB")
    return fall


def shifted(sound, offset):
    return np.pad(sound, (offset, 0)) if offset >= 0 else sound[-offset:]


@pytest.mark.parametrize(
    "model, rate, offset, options",
    [
        ("ar", 44100, 0, ["--order", 16000]),
        ("ar", 48000, -7001, []),
        ("arma", 22050, 30011, []),
        pytest.param("echo", 8000, 123, [], marks=pytest.mark.sanitize),
    ],
)
def test_an_echo_is_removed_with_the_dry_signal(tmp_path, model, rate, offset, options):
    path = functools.partial(echoed, lag=round(0.3 * rate))
    dry = speech(FIRST, rate)
    wet = shifted(path(dry), offset)
    taps, report = design(tmp_path, model, *options, rate=rate, dry=dry, wet=wet)
    assert fall_db(taps, path, rate) > 90
    (channel,) = report["channels"]
    assert channel["offset_frames"] == offset
    assert channel["error_before_db"] == pytest.approx(error_db(path(dry), dry), abs=1.5)
    assert channel["error_after_db"] < -60


@pytest.mark.parametrize("rate, hiss", [(44100, 0), (48000, 0.002), (16000, 0)])
def test_an_echo_is_found_in_the_wet_signal_alone(tmp_path, rate, hiss):
    lag = round(0.3 * rate)
    wet = echoed(speech(FIRST, rate), lag)
    wet += hiss * np.random.default_rng(0).standard_normal(len(wet))
    taps, report = design(tmp_path, "echo", rate=rate, wet=wet)
    assert fall_db(taps, lambda dry: echoed(dry, lag), rate) > 35
    assert list(np.flatnonzero(taps)) == [0, lag]
    assert report["channels"][0]["echo"]["gain"] == pytest.approx(0.4, abs=0.012)


def between_samples(sound):
    doubled = signal.resample(sound, 2 * len(sound))
    return echoed(doubled, 4801)[::2]


@pytest.mark.sanitize
@pytest.mark.parametrize(
    "path",
    [
        lambda sound: echoed(sound, 900, -0.7),
        lambda sound: sound + 0.5 * shifted(sound, 3000)[: len(sound)],
        between_samples,
    ],
    ids=["inverted", "heard once", "between samples"],
)
def test_other_echoes(tmp_path, path):
    taps, _ = design(tmp_path, "echo", rate=16000, wet=path(speech(FIRST, 16000)))
    assert fall_db(taps, path, 16000) > 25


def test_it_says_when_there_is_no_echo(tmp_path):
    note = signal.sawtooth(np.arange(12000) * 0.03) * np.exp(-np.arange(12000) / 6000) / 4
    tune = [signal.resample(note, 24000 - 900 * step)[:12000] for step in [0, 4, 7, 2, 9, 4, 5, 11]]
    for sound in [speech(FIRST, RATE), noise(2), tone(2, 440), np.concatenate(tune)]:
        assert "no echo" in run(tmp_path, "echo", wet=sound, status=1).stderr
    dry = speech(FIRST, 8000)
    assert "no echo" in run(tmp_path, "echo", rate=8000, dry=dry, wet=dry / 2, status=1).stderr


@pytest.mark.sanitize
@pytest.mark.parametrize("evidence", ["speech", "response", "noise alone"])
def test_a_short_recursion_gives_its_exact_inverse(tmp_path, evidence):
    dry = speech(FIRST, RATE)[:RATE]
    sounds, tolerance = {
        "speech": ({"dry": dry, "wet": echoed(dry, 5, 0.5)}, 1e-4),
        "response": ({"response": echoed(signal.unit_impulse(300), 5, 0.5)}, 1e-6),
        "noise alone": ({"wet": echoed(white(2), 5, 0.5)}, 0.012),
    }[evidence]
    taps, _ = design(tmp_path, "ar", "--order", 8, **sounds)
    assert taps == pytest.approx([1, 0, 0, 0, 0, -0.5, 0, 0, 0], abs=tolerance)


def unevenness_db(taps, response, rate=RATE, low=100, high=10000):
    result = gain_db(signal.fftconvolve(taps, response), audible(rate, low, high), rate)
    print(f"flat within {np.abs(result).max():.2f} dB")
    return np.abs(result).max()


@pytest.mark.parametrize(
    "model, rate, options",
    [
        pytest.param("ma", 44100, [], marks=pytest.mark.sanitize),
        ("ma", 96000, []),
        ("ma", 48000, ["--order", 512]),
        ("ar", 48000, []),
        pytest.param("arma", 48000, ["--order", 32], marks=pytest.mark.sanitize),
    ],
)
def test_headphones_are_flattened_from_their_response(tmp_path, model, rate, options):
    response = shifted(headphones(rate), 77)
    taps, _ = design(tmp_path, model, *options, rate=rate, response=response)
    assert unevenness_db(taps, response, rate) < 0.2
    assert np.argmax(np.abs(taps)) < 3


@pytest.mark.parametrize("model", ["ma", "arma"])
def test_headphones_are_flattened_from_recordings(tmp_path, model):
    dry = speech(FIRST, RATE)
    taps, _ = design(tmp_path, model, dry=dry, wet=shifted(through(headphones(), dry), 999))
    assert unevenness_db(taps, headphones()) < 0.4


def test_colouring_and_echo_together(tmp_path):
    def path(sound):
        return signal.lfilter([1, 0, 0, 0.5], 1, echoed(sound, 4800))

    dry = speech(FIRST, 16000)
    taps, _ = design(tmp_path, "arma", rate=16000, dry=dry, wet=path(dry))
    assert fall_db(taps, path, 16000) > 50


@pytest.mark.sanitize
def test_each_channel_gets_its_own_filter(tmp_path):
    dry = speech(FIRST, 8000)
    wet = np.c_[echoed(dry, 800), shifted(echoed(dry, 1100, -0.3), 40)[: len(dry)] / 2]
    taps, report = design(tmp_path, "ar", rate=8000, dry=dry, wet=wet)
    expected = np.zeros((1101, 2))
    expected[0], expected[800, 0], expected[1100, 1] = [1, 2], -0.4, 0.6
    assert taps == pytest.approx(expected, abs=1e-3)
    assert [channel["offset_frames"] for channel in report["channels"]] == [0, 40]


def test_the_cap_the_band_and_the_smoothing(tmp_path):
    bands = [section("PK", 4000, -40, 6), section("PK", 300, 8, 12), section("PK", 60, 6, 2)]
    response = signal.sosfilt(np.vstack(bands), signal.unit_impulse(16000))

    def gains(*options):
        taps, _ = design(tmp_path, "ma", *options, response=response)
        gain = gain_db(taps, audible(RATE, 100, 10000))
        return gain.max(), *gain_db(taps, [25, 60, 300, 400])

    assert 17 < gains()[0] < 19
    assert 6 <= gains("--max-boost", 6)[0] < 7
    _, below, bass, _, _ = gains("--low", 200)
    assert bass == pytest.approx(below, abs=0.1)
    sharp, smooth = gains("--smoothing", 0), gains("--smoothing", 1)
    assert sharp[3] - sharp[4] < -7 and smooth[3] - smooth[4] > -2


def test_a_quiet_measurement_does_not_make_a_loud_filter(tmp_path):
    taps, report = design(tmp_path, "ma", response=headphones() / 1000)
    assert np.median(gain_db(taps, audible(RATE, 100, 10000))) == pytest.approx(0, abs=0.2)
    assert report["level_change_db"] == pytest.approx(-60, abs=3)


@pytest.mark.sanitize
def test_the_report_and_the_plot(tmp_path):
    response = np.c_[headphones(), shifted(headphones(), 9)[:-9] / 2]
    text = run(tmp_path, "ma", "--plot", tmp_path / "plot.svg", response=response).stdout
    errors = np.array(re.findall(r"before: (\S+) dB, after: (\S+) dB", text), float)
    deviation = gain_db(headphones(), audible(RATE, 100, 10000)).std()
    assert errors == pytest.approx(np.array([[deviation, 0]] * 2), abs=0.1)

    lines = ElementTree.parse(tmp_path / "plot.svg").findall("{*}polyline")
    points = np.array([re.split("[ ,]", line.get("points").strip()) for line in lines], float)
    path, inverse, result = points[:3, 1::2][:, 100:350]
    assert len(lines) == 6 and np.ptp(path) > 100
    assert np.ptp(result) < 5 and np.ptp(path + inverse) < 5


@pytest.mark.sanitize
def test_what_cannot_be_designed_is_refused(tmp_path):
    sound, other = speech(FIRST, 8000), speech(OTHER, 8000)
    soundfile.write(tmp_path / "fast.wav", sound, 16000)
    for cause, options, sounds in [
        ("wet recording is silent", [], {"wet": np.zeros(9000)}),
        ("dry recording is silent", [], {"dry": np.full(9000, 0.1), "wet": sound}),
        ("response is silent", [], {"response": np.zeros(99)}),
        ("right channel: the wet recording is silent", [], {"wet": np.c_[sound, 0 * sound]}),
        ("too short", [], {"wet": sound[1000:1100]}),
        ("too short", ["--order", 16000], {"dry": sound, "wet": sound}),
        ("rates do not match", ["--dry", tmp_path / "fast.wav"], {"wet": sound}),
        ("channels do not match", [], {"dry": np.c_[sound, sound], "wet": sound}),
        ("recordings do not match", [], {"dry": sound, "wet": other}),
        ("low end", ["--low", 900, "--high", 100], {"wet": sound}),
        ("No such file", ["--plot", tmp_path / "absent" / "plot.svg"], {"wet": sound}),
    ]:
        assert cause in run(tmp_path, "ar", *options, rate=8000, status=1, **sounds).stderr
    assert "65536" in run(tmp_path, "ar", "--order", 65537, wet=sound, status=2).stderr
    assert "--model" in run(tmp_path, "fir", wet=sound, status=2).stderr
    assert "--wet" in run(tmp_path, "ar", dry=sound, status=2).stderr
