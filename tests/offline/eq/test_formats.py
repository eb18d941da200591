"""Equalisers as other programs write them. The files in files/ are made up."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy import signal

from support.cli import pinna, render, write_wav
from support.equalisers import gain_db, section, sections_db
from support.sound import RATE, db, error_db, noise

FILES = Path(__file__).parent / "files"
PROBES = [100, 1000, 3000, 8000]
BANDS = [section("LSC", 120, 4, 0.7), section("PK", 1000, -5, 1.5), section("HSC", 6000, 3, 0.7)]
CURVE = sections_db(BANDS, PROBES) - 4


def saved(folder, text, name="eq.txt"):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text if isinstance(text, str) else json.dumps(text))
    return folder / name


def apply(folder, equaliser, sound=((1, 1),), rate=RATE, status=0):
    """The output and the warnings, or for a failure the message."""
    path = equaliser if isinstance(equaliser, Path) else saved(folder, equaliser)
    source, output = write_wav(folder / "in.wav", sound, rate), folder / "out.wav"
    output.unlink(missing_ok=True)
    result = pinna("eq", "apply", path, source, "-o", output, status=status)
    if status:
        assert not output.exists()
        return result.stderr
    said = [line for line in result.stderr.splitlines() if "full scale" not in line]
    return soundfile.read(output, always_2d=True)[0], "\n".join(said)


def gains(folder, equaliser, **options):
    """Each ear's gain at the probes, and the warnings."""
    output, said = apply(folder, equaliser, **options)
    return np.array([gain_db(ear, PROBES, options.get("rate", RATE)) for ear in output.T]), said


def near(left, right=None):
    both = [np.broadcast_to(ear, 4) for ear in (left, left if right is None else right)]
    return pytest.approx(np.array(both, float), abs=0.05)


@pytest.mark.sanitize
@pytest.mark.parametrize(
    "name, wanted, note",
    [
        ("rew-table.txt", near(CURVE), ""),
        ("rew-dated.txt", near(CURVE), ""),
        ("markdown-table.txt", near(CURVE), ""),
        ("bands.peace", near(CURVE), ""),
        ("camilladsp.yml", near(CURVE, CURVE - 2), ""),
        ("easyeffects.json", near([-1.35, -9.17, -12.13, -1.87]), ""),
        ("autoeq.csv", near(CURVE + 4), ""),
        ("shelf-q.txt", near([5.93, -0.01, -0.56, -6.93]), "APO takes Fc as their corner"),
        ("apo/apo-include.txt", near(CURVE, CURVE - 2), ""),
        ("apo/apo-device.txt", near(CURVE), ""),
        ("apo/apo-split-unit.txt", near(CURVE), ""),
        ("apo/apo-centre.txt", near(CURVE), "line 3: what is for other loudspeakers"),
        ("apo/apo-convolution.txt", near([-1.35, -9.12, -5.28, -7.70], CURVE - 6.02), ""),
    ],
    ids=lambda value: value if "." in str(value) and isinstance(value, str) else "",
)
def test_each_format_gives_its_curve(tmp_path, name, wanted, note):
    heard, said = gains(tmp_path, FILES / name)
    assert heard == wanted
    assert note in said and bool(note) == bool(said)


@pytest.mark.sanitize
def test_copy_and_true_stereo_mix_the_ears(tmp_path):
    inputs = np.zeros((200, 2))
    inputs[0, 0] = inputs[100, 1] = 1
    for name, paths in {
        "apo/apo-copy.txt": {(0, 0): -1.94, (0, 1): -12.04, (100, 0): -20, (100, 1): -3},
        "true-stereo.wav": {(0, 0): -1.94, (12, 1): -13.98, (116, 0): -20, (102, 1): -6.02},
    }.items():
        output, _ = apply(tmp_path, FILES / name, inputs)
        heard = {tuple(at): db(output[tuple(at)]) for at in np.argwhere(np.abs(output) > 1e-5)}
        assert heard == pytest.approx(paths, abs=0.01)


CROSSFEED = """\
Preamp: -3 dB
Copy: TOLEFT=R TORIGHT=L
Channel: TOLEFT TORIGHT
Filter: ON LP Fc 700 Hz
Delay: 0.25 ms
Copy: L=L+-9dB*TOLEFT R=R+-0.5*TORIGHT
Channel: all
Filter: ON PK Fc 60 Hz Gain 3 dB Q 4
"""


@pytest.mark.sanitize
@pytest.mark.parametrize("place", ["apply", "output", "source"])
def test_steps_run_in_order_through_channels_that_copy_makes(tmp_path, place):
    sound = np.pad(np.c_[noise(0.2, seed=1), noise(0.2, seed=2)], ((4800, 4800), (0, 0)))
    scene = {"sources": {"a": {"layout": "direct"}}}
    path = saved(tmp_path, CROSSFEED)
    if place == "apply":
        output, _ = apply(tmp_path, path, sound)
    else:
        part = scene.setdefault("output", {}) if place == "output" else scene["sources"]["a"]
        late = render(tmp_path, scene, {"a": sound})[: len(sound)]
        part["eq" if place == "output" else "filter"] = path
        output, sound = render(tmp_path, scene, {"a": sound}), late
    across = np.roll(signal.sosfilt([section("LP", 700)], sound[:, ::-1], axis=0), 12, axis=0)
    mixed = 10 ** (-3 / 20) * (sound + across * [10 ** (-9 / 20), -0.5])
    wanted = signal.sosfilt([section("PK", 60, 3, 4)], mixed, axis=0)
    assert error_db(output[: len(sound)], wanted) < -80


@pytest.mark.sanitize
def test_an_included_file_is_found_however_windows_named_it(tmp_path):
    saved(tmp_path, "Preamp: -1 dB\nChannel: R\nVSTPlugin: Library x.dll", "Presets/Mine #1.txt")
    for name in [
        r"presets\MINE #1.TXT",
        r"C:\Program Files\EqualizerAPO\config\Presets\Mine #1.txt",
        f'"{tmp_path}/Presets/Mine #1.txt"',
    ]:
        heard, said = gains(tmp_path, f"Channel: L\nInclude: {name}\nPreamp: -2 dB")
        assert heard == near(-3, 0)
        assert "Mine #1.txt, line 3: the plug-in (VSTPlugin) is not played" in said


@pytest.mark.sanitize
def test_includes_that_cannot_be_followed(tmp_path):
    for depth in range(9):
        saved(tmp_path, f"Include: {depth + 1}.txt", f"{depth}.txt")
    saved(tmp_path, "Preamp: -1 dB", "9.txt")
    assert gains(tmp_path, tmp_path / "1.txt")[0] == near(-1)
    assert "deeper than the limit of 8" in apply(tmp_path, tmp_path / "0.txt", status=1)

    saved(tmp_path, "Include: eq.txt", "back.txt")
    saved(tmp_path, "\nFilter: ON SECRET", "bad.txt")
    for text, cause in [
        ("Include: back.txt", "back.txt, line 1: Include makes a loop"),
        ("Preamp: 0\nInclude: D:\\SECRET.txt", "line 2: the file that it names is missing"),
        ("Include: bad.txt", "bad.txt, line 2: the filter's type"),
        ("Include: /dev/null", "not a regular file"),
        ("Include: 9.txt\n" * 65, "limit of 64"),
    ]:
        message = apply(tmp_path, text, status=1)
        assert cause in message and "secret" not in message.lower()


def test_of_several_devices_the_headphones_are_played(tmp_path):
    text = """Preamp: -1 dB
        Device: Speakers Realtek
        Include: absent.txt
        Device: Headphones USB
        Preamp: -2 dB
        Device: all
        Preamp: -4 dB
        Stage: capture
        Preamp: -8 dB"""
    heard, said = gains(tmp_path, text)
    assert heard == near(-7) and "line 2: this Device" in said and "line 8: this Stage" in said


def test_if_chooses_by_the_rate(tmp_path):
    text = """If: sampleRate == 44100
        Preamp: -1 dB
        ElseIf: (sampleRate >= 48000 && sampleRate < 96000) or inputChannelCount != 2
            If: outputChannelCount > 2
            Preamp: -2 dB
            Else:
            Preamp: -4 dB
            EndIf:
        EndIf:"""
    for rate, wanted in {44100: -1, 48000: -4, 96000: 0}.items():
        heard, said = gains(tmp_path, text, rate=rate)
        assert heard == near(wanted) and ("nothing for" in said) == (wanted == 0)


def test_the_limit_of_boost_counts_a_response_with_the_rest(tmp_path):
    write_wav(tmp_path / "loud.wav", [10])
    assert gains(tmp_path, "Convolution: loud.wav\nPreamp: 9 dB")[0] == near(29)
    assert "limit of 30 dB" in apply(tmp_path, "Convolution: loud.wav\nPreamp: 11 dB", status=1)


AUTOEQ_PAGE = """\
# Some headphones
### Parametric EQs
You can use filters 1-2 or 1-3. Apply preamp of -3.5 dB or -4.0 dB, respectively.

| Type       | Fc      |    Q | Gain    |
|:-----------|:--------|-----:|:--------|
| Low Shelf  | 120 Hz  | 0.7  | 4 dB    |
| Peaking    | 1000 Hz | 1.5  | -5.0 dB |
| High Shelf | 6000 Hz | 0.7  | 3 dB    |

### Fixed Band EQs
When using fixed band (also called graphic) equalizer, apply preamp of **-9 dB**.

| Type    | Fc    |    Q | Gain   |
|:--------|:------|-----:|:-------|
| Peaking | 62 Hz | 1.41 | 6.0 dB |
"""


@pytest.mark.sanitize
def test_tables_however_they_are_parted(tmp_path):
    heard, said = gains(tmp_path, AUTOEQ_PAGE)
    assert heard == near(CURVE) and "line 14: this table is another version" in said

    rows = ["Gain (dB)|Type|Q|Fc (kHz)", "4|LSC|0.7|0.12", "-5|PK|1.5|1", "3|HSC|0.7|6"]
    table = "\n".join(["Preamp: -4 dB", *rows])
    for text in [
        table.replace("|", ","),
        table.replace("|", "   "),
        table.replace("|6", "|6 000 Hz"),
        table.replace("|", ";").replace(".", ","),
        table.replace("|", ",").replace("0.7", '"0,7"'),
    ]:
        assert gains(tmp_path, text) == (near(CURVE), "")
    assert "line 4: " in apply(tmp_path, table.replace("PK", "XY"), status=1)


def test_peace_has_a_group_for_each_ear_and_names_its_effects(tmp_path):
    text = (FILES / "bands.peace").read_text().replace("PreAmp=-4", "PreAmp=-4\nPreAmp2=-2\nEcho=3")
    text += "SpeakerTargets2=R\n[Disabled]\nDisabled3=1\n[Gains]\nGain3=9\n"
    heard, said = gains(tmp_path, text)
    assert heard == near(CURVE, CURVE - 2) and "line 22: this effect" in said
    assert "only the peak" in apply(tmp_path, text.replace("Filter1=14", "Filter1=10"), status=1)


def easyeffects(band, **plugins):
    left = {"band0": {"frequency": 1200, "gain": 6, "q": 0.8} | band}
    plugins = {"equalizer": {"left": left, "num-bands": 1}} | plugins
    return {"output": plugins | {"plugins_order": list(plugins)}}


# As LSP's parametric equaliser 1.2.5 plays them.
@pytest.mark.parametrize(
    "kind, mode, slope, wanted",
    [
        ("Bell", "RLC (BT)", "x2", [0.11, 5.70, 2.20, 0.29]),
        ("Resonance", "RLC (BT)", "x2", [0.02, 4.86, 0.69, 0.07]),
        ("Lo-shelf", "RLC (BT)", "x1", [6.02, 4.54, -0.23, -0.04]),
        ("Hi-shelf", "RLC (BT)", "x2", [-0.02, 1.39, 6.23, 6.04]),
        ("Lo-pass", "RLC (BT)", "x1", [0.02, 0.22, -15.67, -34.56]),
        ("Hi-pass", "RLC (BT)", "x1", [-43.18, -2.96, 0.44, 0.06]),
        ("Notch", "RLC (BT)", "x2", [-0.04, -10.05, -1.04, -0.10]),
        ("Lo-pass", "APO (DR)", "x2", [0.01, -0.71, -15.91, -34.58]),
    ],
)
def test_the_bands_of_easyeffects(tmp_path, kind, mode, slope, wanted):
    preset = easyeffects({"type": kind, "mode": mode, "slope": slope})
    assert gains(tmp_path, preset) == (near(wanted), "")


@pytest.mark.sanitize
def test_easyeffects_names_what_is_not_played(tmp_path):
    others = {"limiter#0": {}, "reverb": {"bypass": True}, "gate": {"state": "false"}}
    _, said = gains(tmp_path, easyeffects({"mode": "BWC (MT)", "gain": "-3.5"}, **others))
    assert "limiter#0 is not played" in said and "played as RLC (BT)" in said
    assert "reverb" not in said and "gate" not in said
    assert "left.band0: its frequency" in apply(tmp_path, easyeffects({"q": "?"}), status=1)


CAMILLADSP = """\
devices: {samplerate: 48000}
filters:
  rumble: {type: BiquadCombo, parameters: {type: ButterworthHighpass, order: 3, freq: 150}}
  top: &top {type: Biquad, parameters: {type: LowpassFO, freq: 4.0e+3}}
  again: *top
  room: {type: Conv, parameters: {type: Wav, filename: /home/pi/ir_$samplerate$.wav, channel: 1}}
  late: {type: Delay, parameters: {delay: 5, unit: samples}}
  noise: {type: Dither, parameters: {type: Flat, bits: 16}}
mixers:
  swap:
    channels: {in: 2, out: 2}
    mapping:
      - {dest: 0, sources: [{channel: 1, gain: -.5, scale: linear}]}
      - {dest: 1, sources: [{channel: 0, gain: 0, inverted: true}]}
pipeline:
  - {type: Filter, channel: 0, names: [rumble, again, noise]}
  - {type: Mixer, name: swap}
  - {type: Filter, channels: [0], names: [room, late]}
  - {type: Filter, channels: null, names: [top], bypassed: true}
"""


@pytest.mark.sanitize
def test_a_pipeline_of_camilladsp(tmp_path):
    write_wav(tmp_path / "ir_48000.wav", [[1, 0.5], [0, 0.25]])
    sound = np.c_[noise(0.2, low=0, seed=1), noise(0.2, seed=2)]
    output, said = apply(tmp_path, CAMILLADSP, sound)
    filters = [signal.butter(*f, fs=RATE, output="sos") for f in [(3, 150, "high"), (1, 4000)]]
    left = signal.lfilter([0] * 5 + [0.5, 0.25], 1, -0.5 * sound[:, 1])
    right = -signal.sosfilt(np.vstack(filters), sound[:, 0])
    assert error_db(output[: len(sound)], np.c_[left, right]) < -90
    assert "pipeline step 1, filter 3: Dither is not played" in said

    laughs = "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(9))
    for text, cause in [
        (CAMILLADSP.replace("[room,", "[SECRET,"), "step 3, filter 1: it is not among"),
        (CAMILLADSP.replace("mixers:", "mixers: SECRET: ["), "line 9: is not valid YAML"),
        ("pipeline: " + "[" * 100000, "limit of 32"),
        ("a0: &a0 1\n" + laughs + "pipeline: []", "with its aliases"),
    ]:
        message = apply(tmp_path, text, status=1)
        assert cause in message and "SECRET" not in message


def test_the_daemon_tells_of_notes_and_follows_included_files(daemon, tmp_path):
    shutil.copy(FILES / "camilladsp.yml", tmp_path)
    daemon.put("output/eq", str(tmp_path / "camilladsp.yml"))
    assert daemon.status()["notes"] == []

    path = saved(tmp_path, "Include: part.txt")
    for gain in [-3, -12]:
        saved(tmp_path, f"Preamp: {gain} dB\nLoudnessCorrection: State 1", "part.txt")
        said = pinna("set", "output.eq", path, env=daemon.env).stderr
        assert daemon.get("responses/eq")["left_db"][0] == pytest.approx(gain, abs=0.01)
    note = f"{path}: part.txt, line 2: LoudnessCorrection is not played"
    assert note in said and daemon.status()["notes"] == [note]

    saved(tmp_path, "Include: gone.txt", "part.txt")
    pinna("set", "output.eq", path, env=daemon.env, status=1)
    assert daemon.get("responses/eq")["left_db"][0] == pytest.approx(-12, abs=0.01)

    scene = saved(tmp_path, {"output": {"eq": str(FILES / "shelf-q.txt")}}, "scene.json")
    arguments = ["--scene", scene, "--duration", 0.01, "-o", tmp_path / "out.wav"]
    assert "shelf-q.txt: line 1: LS and HS" in pinna("render", *arguments).stderr
