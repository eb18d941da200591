import itertools
import os
import subprocess

import pytest

from support.daemon import Daemon
from support.pipewire import PipeWire

pytest_plugins = ["support.retries"]


@pytest.fixture
def pipewire():
    """A private audio stack, for this test alone."""
    with PipeWire() as stack:
        yield stack


@pytest.fixture
def make_daemon(request, tmp_path):
    """Makes daemons that are not started yet, in the test's `pipewire` if it has one."""
    has_graph = "pipewire" in request.fixturenames
    pipewire = request.getfixturevalue("pipewire") if has_graph else None
    numbers = itertools.count()
    daemons = []

    def make(scene=None, **options):
        daemons.append(Daemon(tmp_path / f"pinnad-{next(numbers)}", pipewire, scene, **options))
        return daemons[-1]

    yield make
    for daemon in daemons:
        daemon.stop()


@pytest.fixture
def daemon(make_daemon):
    """A running daemon with no sources and no room."""
    return make_daemon({}).start()


@pytest.fixture(scope="session")
def german_environment(tmp_path_factory):
    """A locale with a decimal comma, made here since few machines have one."""
    folder = tmp_path_factory.mktemp("locales")
    subprocess.check_call(["localedef", "--inputfile=de_DE", "--charmap=ISO-8859-1", folder / "de"])
    env = os.environ | {"LOCPATH": str(folder), "LC_ALL": "de"}
    # glibc leaks its copy of LOCPATH.
    (folder / "leaks").write_text("leak:__argz_add_sep\n")
    env["LSAN_OPTIONS"] = f"suppressions={folder / 'leaks'}:print_suppressions=0"
    assert subprocess.check_output(["locale", "decimal_point"], env=env) == b",\n"
    return env
