"""From a clone to a running daemon, as the README says."""

import json
import shutil
import subprocess

import pytest
import soundfile

from support.daemon import private_environment
from support.paths import BUILD, ROOT
from support.sound import RATE, level_db, level_difference_db
from system.installation import check_that_it_places_a_sound

pytestmark = pytest.mark.slow


@pytest.mark.timeout(900)
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
def test_a_clone_runs_its_tour_and_installs(pipewire, make_daemon, tmp_path):
    clone, prefix = tmp_path / "pinna", tmp_path / "prefix"
    env = private_environment(tmp_path)
    env.pop("PINNA_BUILD", None)

    def run(*command):
        return subprocess.check_output(command, cwd=clone, env=env, text=True)

    subprocess.check_call(["git", "clone", "--quiet", ROOT.as_uri(), clone])
    # With the flags of the build under test, so that the compiler's cache serves.
    options = json.loads((BUILD / "meson-info/intro-buildoptions.json").read_text())
    werror = next(option["value"] for option in options if option["name"] == "werror")
    run(
        "meson",
        "setup",
        "build",
        f"--prefix={prefix}",
        "-Dauto_features=disabled",
        f"-Dwerror={str(werror).lower()}",
    )
    assert "What to try next" in run("./run", "--once")
    tour = soundfile.read(clone / "build/tour.wav")[0]
    quarters = [
        tour[start : start + RATE // 4] for start in range(0, len(tour) - RATE // 4, RATE // 4)
    ]
    sides = [level_difference_db(part) for part in quarters if level_db(part).max() > -50]
    assert max(sides) > 4 and min(sides) < -4 and sides.index(max(sides)) < sides.index(min(sides))

    run("meson", "install", "-C", "build")
    shutil.rmtree(clone)
    assert (
        f"ExecStart={prefix}/bin/pinnad"
        in (prefix / "share/systemd/user/pinna.service").read_text()
    )
    check_that_it_places_a_sound(prefix, pipewire, make_daemon())
