"""Programs that some systems do not offer: see units/packages/table.txt."""

import shutil

import pytest


def need(*programs):
    """Skips the test unless they are all installed."""
    for program in programs:
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed, and this system may not offer it")
