"""Every ordinary SOFA file loads, matches its measurements, and meets the common level."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from support.hrtf import INTERPOLATIONS, PUBLIC_FILES, Hrtf, fidelity, spread
from support.paths import KEMAR, public_file
from support.sofa import Sofa, cartesian, read_sofa, write_sofa
from support.sound import auditory_bands_db, db, error_db, level_db, noise, time_difference_us

CARTESIAN = {"Type": "cartesian", "Units": "metre"}
PROBES = [[0, 0], [37, 12], [90, 0], [-120, -25], [170, 60], [10, -80]]


@pytest.fixture(scope="module")
def kemar():
    return read_sofa()


@pytest.fixture(scope="module")
def small(kemar):
    """Some forty directions, with the front and both sides among them."""
    azimuth, elevation, _ = kemar.positions.T
    return kemar[np.isin(elevation, [-30, 0, 30, 60]) & (np.round(azimuth, 2) % 30 == 0)]


@pytest.fixture(scope="module")
def plain(small, tmp_path_factory):
    path = write_sofa(tmp_path_factory.mktemp("plain") / "plain.sofa", small)
    return Hrtf(path, equalize=False).responses(PROBES)


def assert_common_level(hrtf):
    sound = noise(0.5, rate=hrtf.rate)
    for response in hrtf.filters([0, 0])[0][0]:
        heard = signal.fftconvolve(sound, response)[: len(sound)]
        assert level_db(heard) - level_db(sound) == pytest.approx(-3, abs=1.5)


def assert_matches(path, sofa, rate=48000, **keys):
    hrtf = Hrtf(path, rate, equalize=False, **keys)
    chosen = spread(sofa, 40)
    band_error, time_error = fidelity(hrtf.responses(chosen.positions), rate, chosen)
    assert band_error < 0.6
    assert time_error < 25
    assert_common_level(hrtf)
    return hrtf


@pytest.mark.parametrize("name", PUBLIC_FILES)
def test_public_files_match(name):
    path = public_file(name)
    assert_matches(path, read_sofa(path))
    assert_common_level(Hrtf(path))


def test_time_differences_never_slip_by_a_period():
    hrtf = Hrtf(public_file("sofa/dtf_nh2.sofa"))
    for elevation in range(0, 35, 5):
        delays = hrtf.filters([[azimuth, elevation] for azimuth in range(-90, 95, 5)])[1]
        assert np.abs(np.diff(delays[:, 1] - delays[:, 0])).max() < 150e-6 * hrtf.rate


@pytest.mark.parametrize("rate", [8000, 22050, 44100, 96000, 192000])
def test_any_rate_of_playing(small, tmp_path, rate):
    assert_matches(write_sofa(tmp_path / "a.sofa", small), small, rate)


@pytest.mark.parametrize("rate", [16000, 32000, 88200, 384000])
def test_any_rate_of_file(small, tmp_path, rate):
    responses = signal.resample_poly(small.responses, rate // 100, 441, axis=-1)
    sofa = replace(small, responses=responses, rate=rate)
    assert_matches(write_sofa(tmp_path / "a.sofa", sofa), sofa)


@pytest.mark.parametrize("first, end, before, after", [(20, 97, 0, 0), (0, 512, 3000, 4681)])
def test_any_length(small, tmp_path, first, end, before, after):
    responses = np.pad(small.responses[..., first:end], [(0, 0), (0, 0), (before, after)])
    sofa = replace(small, responses=responses)
    hrtf = assert_matches(write_sofa(tmp_path / "a.sofa", sofa), sofa)
    assert hrtf.filters([90, 0])[1][0, 0] < 1, "the silence before the onset became latency"


STORAGE = {
    "toolbox": dict(zlib=True),
    "floats": dict(datatype="f4"),
    "packed floats": dict(datatype="f4", zlib=True),
    "big-endian": dict(datatype=">f8", endian="big"),
    "unshuffled": dict(zlib=True, shuffle=False),
    "checksummed": dict(zlib=True, fletcher32=True),
    "uneven chunks": dict(zlib=True, chunksizes=(11, 2, 200)),
    "many chunks": dict(zlib=True, chunksizes=(1, 1, 128)),
}


@pytest.mark.parametrize("storage", STORAGE)
def test_storage_changes_nothing(small, plain, tmp_path, storage):
    path = write_sofa(tmp_path / "a.sofa", small, **STORAGE[storage])
    assert error_db(Hrtf(path, equalize=False).responses(PROBES), plain) < -80


def spellings(sofa):
    """Variables that all say the same as the plain file."""
    where, points = sofa.positions, cartesian(sofa.positions)
    signed = np.c_[(where[:, 0] + 180) % 360 - 180, where[:, 1:]]
    radians = where * [np.pi / 180, np.pi / 180, 1]
    spherical = {"Type": "spherical"}
    unneeded = ["ListenerPosition", "ListenerView", "ListenerUp", "ReceiverPosition", "Data.Delay"]
    return {
        "cartesian": {"SourcePosition": ("MC", points, CARTESIAN)},
        "centimetres": {"SourcePosition": ("MC", points * 100, {"Units": "cm"})},
        "untyped cartesian": {"SourcePosition": ("MC", points, {})},
        "untyped spherical": {"SourcePosition": ("MC", where, {})},
        "capitals": {"SourcePosition": ("MC", signed, {"Type": "Spherical ", "Units": "Degrees"})},
        "radians": {"SourcePosition": ("MC", radians, spherical | {"Units": "rad, rad, m"})},
        "transposed": {"SourcePosition": ("CM", where.T, spherical)},
        "no distance": {"SourcePosition": ("MC", where * [1, 1, 0], spherical)},
        "bare": dict.fromkeys(unneeded + ["EmitterPosition"]),
        "spherical view": {"ListenerView": ("IC", [[0, 0, 1]], spherical)},
        "empty view": {"ListenerView": ("IC", [[0, 0, 0]], CARTESIAN)},
        "moved listener": {
            "ListenerPosition": ("IC", [[1, 2, 1.5]], CARTESIAN),
            "SourcePosition": ("MC", points + [1, 2, 1.5], CARTESIAN),
        },
        "listener's height alone": {"ListenerPosition": ("IC", [[0, 0, 1.5]], CARTESIAN)},
        "turning listener": {
            "ListenerView": ("MC", cartesian(where * [-1, 0, 1]), CARTESIAN),
            "SourcePosition": ("MC", where * [0, 1, 1], spherical),
        },
        "a rate each": {"Data.SamplingRate": ("M", np.full(len(where), sofa.rate), {})},
        "common delay": {"Data.Delay": ("IR", [[500, 500]], {})},
        "receivers misdeclared": {"ReceiverPosition": ("RC", [[0, -1, 0], [0, 1, 0]], CARTESIAN)},
        "ears swapped": {"Data.IR": ("MRN", sofa.responses[:, ::-1], {})},
        "loud": {"Data.IR": ("MRN", sofa.responses * 1e25, {})},
        "faint": {"Data.IR": ("MRN", sofa.responses * 1e-25, {})},
    }


@pytest.mark.parametrize("name", spellings(Sofa(np.ones((1, 2, 1)), np.ones((1, 3)), 1)))
def test_spelling_changes_nothing(small, plain, tmp_path, name):
    loose = {"Conventions": None, "SOFAConventions": "freefield", "RoomType": "a garage"}
    path = write_sofa(tmp_path / "a.sofa", small, spellings(small)[name], loose)
    assert error_db(Hrtf(path, equalize=False).responses(PROBES), plain) < -60


@pytest.mark.parametrize("axes", ["MREN", "MRNE"])
def test_emitters_are_directions(small, plain, tmp_path, axes):
    responses = small.responses.transpose(1, 0, 2)[None]
    variables = {
        "EmitterPosition": ("ECI", cartesian(small.positions)[..., None], CARTESIAN),
        "Data.IR": (axes, responses if axes == "MREN" else responses.swapaxes(2, 3), {}),
    }
    path = write_sofa(tmp_path / "a.sofa", Sofa(responses, np.zeros((1, 3)), 44100), variables)
    assert error_db(Hrtf(path, equalize=False).responses(PROBES), plain) < -60


def test_transfer_functions_with_phase_from_the_centre_and_no_0_hz(small, tmp_path):
    spectra = np.fft.rfft(np.roll(small.responses, -45, axis=-1))[..., 1:]
    variables = {
        "Data.IR": None,
        "Data.SamplingRate": None,
        "Data.Real": ("MRN", spectra.real, {}),
        "Data.Imag": ("MRN", spectra.imag, {}),
        "N": ("N", np.fft.rfftfreq(512, 1 / small.rate)[1:], {}),
    }
    assert_matches(write_sofa(tmp_path / "a.sofa", small, variables, {"DataType": "TF"}), small)


def test_delays_for_the_file_and_for_each_direction(small, tmp_path):
    fractional = np.random.default_rng(1).uniform(300, 310, (len(small.positions), 2))
    for delays in np.array([[0, 7.5]]), fractional:
        sofa = replace(small, delays=delays)
        assert_matches(write_sofa(tmp_path / "a.sofa", sofa), sofa)


def test_repeated_silent_unwritten_and_nearer_entries_are_left_out(small, plain, tmp_path):
    near = replace(small, positions=small.positions * [1, 1, 0.2], responses=small.responses[::-1])
    extra = Sofa(
        np.array([small.responses[5], np.zeros((2, 512)), np.full((2, 512), 9.969209968386869e36)]),
        np.array([small.positions[0] + [360, 0, 0], [37, 12, 1.4], [170, 60, 1.4]]),
        small.rate,
    )
    responses = np.concatenate([part.responses for part in (near, small, extra)])
    positions = np.concatenate([part.positions for part in (near, small, extra)])
    hrtf = Hrtf(write_sofa(tmp_path / "a.sofa", Sofa(responses, positions, 44100)), equalize=False)
    assert error_db(hrtf.responses(PROBES), plain) < -80
    for words in "2 distances", "2 measurements are silent", "1 measurement is repeated":
        assert words in hrtf.notes


GRIDS = {
    "horizontal": lambda azimuth, elevation: elevation == 0,
    "upper half": lambda azimuth, elevation: (elevation >= 0) & (azimuth % 15 == 0),
    "left half": lambda azimuth, elevation: (azimuth <= 180) & (azimuth % 15 == 0),
    "frontal arc": lambda azimuth, elevation: (elevation == 0) & ((azimuth + 60) % 360 <= 120),
    "median plane": lambda azimuth, elevation: azimuth % 180 == 0,
    "scattered": lambda azimuth, elevation: np.arange(len(azimuth)) % 13 == 0,
    "three": lambda azimuth, elevation: (elevation == 0) & (azimuth % 120 == 0),
}


@pytest.mark.parametrize("grid", GRIDS)
def test_any_grid_matches_and_has_its_holes_filled_smoothly(kemar, tmp_path, grid):
    sofa = kemar[GRIDS[grid](*kemar.positions.T[:2])]
    path = write_sofa(tmp_path / "a.sofa", sofa)
    for interpolation in INTERPOLATIONS[:2]:
        assert_matches(path, sofa, interpolation=interpolation)
    hrtf = assert_matches(path, sofa)
    assert "filled in" in hrtf.notes

    spiral = np.c_[np.arange(0, 2880, 2), np.linspace(-90, 90, 1440)]
    filters, delays = hrtf.filters(spiral)
    levels = db(np.linalg.norm(filters, axis=-1))
    assert np.abs(np.diff(levels, axis=0)).max() < 3
    assert np.abs(np.diff(delays, axis=0)).max() < 25e-6 * hrtf.rate
    assert -12 < levels.max(axis=1).min() < levels.max() < 6
    for side in 1, -1:
        assert 400 < side * time_difference_us(hrtf.responses([side * 90, 0])[0].T) < 850


@pytest.mark.slow
def test_40000_directions_in_one_chunk_that_libmysofa_refuses(tmp_path):
    index = np.arange(40000)
    elevation = np.degrees(np.arcsin((2 * index + 1) / len(index) - 1))
    positions = np.c_[index * 137.50776405 % 360, elevation, np.ones(len(index))]
    toward = cartesian(positions)[:, 1:2] * [1, -1]
    responses = np.zeros((len(index), 2, 16))
    responses[..., 0], responses[..., 1] = 1 + 0.5 * toward, 0.3 * np.sin(index)[:, None]
    sofa = Sofa(responses, positions, 48000, 15 - 15 * toward)
    path = write_sofa(tmp_path / "a.sofa", sofa, zlib=True, chunksizes=responses.shape)
    assert assert_matches(path, sofa).info.entries >= len(index)


def test_equalised_diffuse_field_and_bass_are_flat(kemar):
    filters = Hrtf(KEMAR).filters(kemar.positions)[0]
    diffuse = 10 * np.log10(np.mean(10 ** (auditory_bands_db(filters[::3]) / 10), axis=(0, 1)))
    assert np.ptp(diffuse) < 1.5
    bass = db(np.fft.rfft(filters[::3], 2400)[..., 1:6])  # 20 to 100 Hz
    assert np.abs(bass - diffuse.mean()).max() < 1.5


def test_equalising_balances_a_microphone_that_was_too_quiet(small, tmp_path):
    path = write_sofa(tmp_path / "a.sofa", replace(small, responses=small.responses * [[1], [0.5]]))
    hrtf = Hrtf(path)
    assert_common_level(hrtf)
    assert "differ by 6.0 dB" in hrtf.notes
    assert error_db(*hrtf.responses([0, 0])[0]) < -40


def test_head_radius_rescales_the_time_differences(small, tmp_path):
    path = write_sofa(tmp_path / "a.sofa", small)
    own, smaller = Hrtf(path), Hrtf(path, head_radius=0.06)
    assert own.info.head_radius == pytest.approx(0.0875, abs=0.003)
    for azimuth in 30, 90, -120:
        before, after = (time_difference_us(h.responses([azimuth, 0])[0].T) for h in (own, smaller))
        assert after / before == pytest.approx(0.06 / own.info.head_radius, abs=0.01)


def test_head_radius_gives_delays_to_a_file_without_any(small, tmp_path):
    gains = 1 + 0.5 * cartesian(small.positions)[:, 1:2] / 1.4 * [1, -1]
    path = write_sofa(tmp_path / "a.sofa", replace(small, responses=gains[..., None]))
    assert "no delays" in Hrtf(path).notes
    pair = Hrtf(path, head_radius=0.0875).responses([90, 0])[0].T
    assert time_difference_us(pair) == pytest.approx(655.8, abs=3)
