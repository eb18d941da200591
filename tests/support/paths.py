"""Where the project, its build and the optional public test files are."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("PINNA_BUILD", ROOT / "build")).resolve()
PINNA = BUILD / "clients" / "pinna"
PINNAD = BUILD / "daemon" / "pinnad"
PUBLIC_FILES = Path(os.environ.get("PINNA_TEST_DATA", ROOT.parent / "shared" / "data")).resolve()
KEMAR = Path("/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa")


def is_sanitized():
    """Whether the build has a sanitizer, whose memory and speed are not the product's."""
    return b"san_init" in PINNAD.read_bytes()


def public_file(name):
    """A file of other people's data, which is not part of the project. Skips without it."""
    path = PUBLIC_FILES / name
    if not path.exists():
        pytest.skip(f"the public test file {name} is not in {PUBLIC_FILES} (PINNA_TEST_DATA)")
    return path
