"""The NEON kernels, cross-compiled and checked against plain C under emulation."""

import shutil
import subprocess

import pytest

from support.paths import ROOT

pytestmark = pytest.mark.slow

COMPILER = "aarch64-linux-gnu-gcc"
EMULATOR = "qemu-aarch64"


@pytest.mark.skipif(
    not (shutil.which(COMPILER) and shutil.which(EMULATOR)),
    reason="needs gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user",
)
def test_neon_kernels_match_plain_c(tmp_path):
    kernels = ROOT / "dsp/signal/kernels"
    flags = ["-std=c11", "-O2", "-Wall", "-Wextra", "-Werror", "-D_GNU_SOURCE", "-I", ROOT]
    sources = [*kernels.glob("*.c"), ROOT / "tests/unit/signal/voice_kernels.c"]
    plain = kernels / "loops/voices/plain.c"
    vector = set(plain.parent.glob("*.c")) - {plain}
    for name, voices in [("c", [plain]), ("neon", vector)]:
        loops = [*(kernels / "loops").glob("*.c"), *voices]
        sources.append(tmp_path / f"{name}.o")
        subprocess.run([COMPILER, *flags, f"-DKERNEL_SET={name}", "-r", *loops,
                        "-o", sources[-1]], check=True)
    program = tmp_path / "kernels"
    subprocess.run([COMPILER, *flags, "-static", *sources, "-lm", "-o", program], check=True)
    result = subprocess.run([EMULATOR, program], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    for check in ("admit", "interpolate", "convolution", "folding"):
        assert f"neon {check}: ok" in result.stdout
