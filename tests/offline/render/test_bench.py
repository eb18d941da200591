"""The benchmarks run and report sensibly. How fast anything is, is not tested."""

import json
import os
import re
import subprocess

import pytest

from support.cli import pinna
from support.paths import BUILD

QUICK = ["--sources", 3, "--blocks", 20]


@pytest.mark.sanitize
def test_json_figures_agree_with_each_other():
    figures = json.loads(pinna("bench", *QUICK, "--block", 1000, "--json").stdout)
    assert (figures["sources"], figures["block"], figures["taps"]) == (3, 1000, 128)
    mean_us = figures["block_mean_us"]
    assert mean_us > 0 and figures["block_p999_us"] > 0
    assert figures["ns_per_source_sample"] == pytest.approx(1000 * mean_us / (3 * 1000))
    assert figures["load_percent"] == pytest.approx(100 * mean_us / (1e6 * 1000 / 48000))


def test_text_names_the_instruction_set_that_was_forced():
    text = pinna("bench", *QUICK, "--silent", env={**os.environ, "PINNA_SIMD": "C"}).stdout
    assert text.startswith("3 silent moving sources, blocks of 256 at 48000 Hz, 128 taps, c\n")
    assert re.search(r"^\d+\.\d\d ns per source per sample$", text, re.MULTILINE)


def test_an_instruction_set_that_cannot_run_is_refused():
    result = pinna("bench", status=1, env={**os.environ, "PINNA_SIMD": "mmx"})
    assert "PINNA_SIMD is 'mmx'" in result.stderr


@pytest.mark.parametrize("option, value", [("--sources", 0), ("--sources", 1025), ("--block", "x")])
def test_wrong_usage_names_the_option(option, value):
    assert option in pinna("bench", option, value, status=2).stderr


def test_a_missing_hrtf_is_named(tmp_path):
    assert "gone.sofa" in pinna("bench", "--hrtf", tmp_path / "gone.sofa", status=1).stderr


@pytest.mark.slow
def test_the_comparison_runs_openal_soft_with_an_hrtf_for_each_source():
    program = BUILD / "tests" / "bench" / "bench-openal"
    if not program.exists():
        pytest.skip("needs libopenal-dev")
    environment = {**os.environ, "ALSOFT_LOGLEVEL": "3"}
    command = [program, "c", "1"]
    result = subprocess.run(command, capture_output=True, text=True, check=True, env=environment)
    assert "Full HRTF rendering enabled" in result.stderr
    cell = r" \*\*[\d.]+\*\* \([\d.]+ / [\d.]+\) \|"
    assert re.fullmatch(r"\| 1\.\d+\.\d+ \| c \| 1 \|" + 4 * cell, result.stdout.splitlines()[-1])

    # No row has two sources, so this only loads the libraries.
    command = [program, "-p", "libm.so.6", "c", "2"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 1 and "libm.so.6 is not OpenAL Soft" in result.stderr
