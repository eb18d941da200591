"""The packages for rpm and pacman, unpacked and run. .ci/packages builds them and names their
folder in PINNA_OTHER_PACKAGES."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from support.sound import RATE, level_difference_db
from system.installation import check_that_it_places_a_sound

FOLDER = os.environ.get("PINNA_OTHER_PACKAGES")
pytestmark = pytest.mark.skipif(not FOLDER, reason=".ci/packages builds these packages")


def unpack(pattern, destination):
    """Returns the prefix."""
    (package,) = Path(FOLDER).glob(pattern)
    subprocess.check_call(["bsdtar", "-x", "--no-same-owner", "-f", package, "-C", destination])
    return destination / "usr"


def check_the_desktops_files(prefix):
    assert "ExecStart=/usr/bin/pinnad\n" in (prefix / "lib/systemd/user/pinna.service").read_text()
    assert os.access(prefix / "lib/systemd/user-generators/pinna-sandbox", os.X_OK)
    assert (prefix / "share/zsh/site-functions/_pinna").exists()


def check_the_library(prefix, folder):
    (library,) = prefix.glob("**/libpinna.so")
    source = prefix / "share/doc/pinna/examples/library/circle.c"
    flags = [f"-I{prefix}/include", library, f"-Wl,-rpath,{library.parent}", "-lm"]
    subprocess.check_call(["cc", source, *flags, "-o", folder / "circle"])
    sound = np.frombuffer(subprocess.check_output(folder / "circle"), np.float32).reshape(-1, 2)
    assert level_difference_db(sound[: 2 * RATE]) > 3 > -3 > level_difference_db(sound[2 * RATE :])


def test_the_rpm_packages(pipewire, make_daemon, tmp_path):
    prefix = unpack("pinna-libs-*.rpm", tmp_path)
    assert list(prefix.glob("**/libpinna.so.1")) and not (prefix / "bin").exists()
    unpack("pinna-[0-9]*.rpm", tmp_path)
    assert not (prefix / "include").exists()
    check_that_it_places_a_sound(prefix, pipewire, make_daemon())
    check_the_desktops_files(prefix)
    check_the_library(unpack("pinna-devel-*.rpm", tmp_path), tmp_path)


def test_the_package_for_pacman(pipewire, make_daemon, tmp_path):
    prefix = unpack("pinna-[0-9]*.pkg.tar*", tmp_path)
    assert {path.name for path in prefix.iterdir()} == {"bin", "include", "lib", "share"}
    check_that_it_places_a_sound(prefix, pipewire, make_daemon())
    check_the_desktops_files(prefix)
    check_the_library(prefix, tmp_path)
