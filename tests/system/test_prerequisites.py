"""units/packages/install, with stand-ins for the package managers, and the lists beside it."""

import re
import shutil
import subprocess

import pytest

from support.paths import ROOT

TABLE = """
# A comment.
[tools] Some words.
have            =               =
want-dev        want-devel      want
debian-only     -               -
snap-only       =               =
needless        =               =               bash

[tools.more]
want-dev        want-devel      want
also            =               =

[toolshed]
other           =               =
"""

# Only "have" and the shell are installed, and all but "snap-only" are offered.
HAS = '[[ ${!#} == @(have|bash) ]]'
OFFERS = '[[ ${!#} != snap-only ]]'
RECORD = 'echo "${0##*/} $*" >>"$LOG"; [[ -z $FAIL ]]'
MANAGERS = {
    "apt": {
        "dpkg-query": f"{HAS} && echo 'installed '",
        "apt-cache": r"printf '%s\n' have want-dev debian-only also other needless",
        "apt-get": f"[[ $* == *update ]] || {{ {RECORD}; }}",
    },
    "dnf": {
        "rpm": HAS,
        "dnf": f"if [[ $* == *repoquery* ]]; then {OFFERS} && echo found; else {RECORD}; fi",
    },
    "pacman": {
        "pacman": f"case $* in *--query* | *--deptest*) {HAS};; *--print*) {OFFERS};; "
        f"*) {RECORD};; esac"
    },
    None: {},
}


def install(folder, manager, *lists, fail=""):
    """Returns the result, and the words of each installation."""
    packages = shutil.copytree(ROOT / "units/packages", folder / "packages")
    (packages / "table.txt").write_text(TABLE)
    programs, log = folder / "bin", folder / "log"
    programs.mkdir()
    log.touch()
    for name in ["bash", "cut", "dirname", "echo", "env", "fold", "grep", "xargs"]:
        (programs / name).symlink_to(shutil.which(name))
    for name, script in (MANAGERS[manager] | {"sudo": 'exec "$@"'}).items():
        (programs / name).write_text(f"#!/usr/bin/env bash\n{script}\n")
        (programs / name).chmod(0o755)
    env = {"PATH": programs, "LOG": log, "FAIL": fail}
    result = subprocess.run([packages / "install", *lists], env=env, capture_output=True, text=True)
    return result, [line.split() for line in log.read_text().splitlines()]


@pytest.mark.parametrize(
    "manager, program, wanted",
    [
        ("apt", "apt-get", ["want-dev", "debian-only", "also"]),
        ("dnf", "dnf", ["want-devel", "also"]),
        ("pacman", "pacman", ["want", "also"]),
    ],
)
def test_only_what_is_missing_and_offered_is_installed(tmp_path, manager, program, wanted):
    result, (words,) = install(tmp_path, manager, "tools")
    assert result.returncode == 0 and "does not offer snap-only" in result.stderr
    assert words[0] == program and words[-len(wanted) :] == wanted
    assert words[-len(wanted) - 1].startswith("--")


@pytest.mark.parametrize("manager", ["apt", "dnf", "pacman"])
def test_a_failed_installation_fails(tmp_path, manager):
    assert install(tmp_path, manager, "tools", fail="yes")[0].returncode != 0


def test_another_system_is_told_what_is_needed(tmp_path):
    result, _ = install(tmp_path, None, "tools.more")
    assert result.returncode == 0 and result.stderr.endswith("\nwant-dev also\n")


def test_a_misspelt_list_is_refused(tmp_path):
    result, installations = install(tmp_path, "apt", "tools", "tool")
    assert result.returncode != 0 and "no list named tool" in result.stderr and not installations


@pytest.mark.parametrize(
    "manager, recipe, implied",
    [
        ("apt", "debian/control", {"gcc", "libc6-dev", "libmysofa1", "ninja-build"}),
        ("dnf", "rpm/pinna.spec", set()),
        ("pacman", "arch/PKGBUILD", {"gcc", "pkgconf"}),
    ],
)
def test_each_recipe_asks_for_what_the_build_needs(manager, recipe, implied):
    rows = subprocess.check_output([ROOT / "units/packages/names", manager, "build"], text=True)
    needed = {row.split()[0] for row in rows.splitlines()} - implied
    assert needed - set(re.findall(r"[\w.+-]+", (ROOT / "units" / recipe).read_text())) == set()
