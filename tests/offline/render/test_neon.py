"""The NEON kernels, cross-compiled and checked against plain C under emulation."""

import shutil
import subprocess

import pytest

from support.paths import ROOT

COMPILER = "aarch64-linux-gnu-gcc"
EMULATOR = "qemu-aarch64"


@pytest.mark.skipif(
    not (shutil.which(COMPILER) and shutil.which(EMULATOR)),
    reason="needs gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user",
)
def test_neon_kernels_match_plain_c(tmp_path):
    sources = [*(ROOT / "dsp/signal/kernels").glob("*.c"),
               ROOT / "tests/unit/signal/voice_kernels.c"]
    flags = ["-std=c11", "-O2", "-Wall", "-Wextra", "-Werror", "-D_GNU_SOURCE", "-static"]
    program = tmp_path / "kernels"
    subprocess.run([COMPILER, *flags, "-I", ROOT, *sources, "-lm", "-o", program], check=True)
    result = subprocess.run([EMULATOR, program], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    for check in ("admit", "interpolate", "convolution"):
        assert f"neon {check}: ok" in result.stdout
