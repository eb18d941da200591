"""Game engines' axes, and the examples."""

import contextlib
import shutil
import subprocess

import numpy as np
import pytest
from pytest import approx

from support.osc import Sender, degrees_off, head, seen_in
from support.paths import ROOT
from support.pipewire import wait_until
from support.programs import need

EXAMPLES = ROOT / "clients" / "examples"
POSE = head(130, 25, -15)
PLACE = np.array([1.0, 2.0, 3.0])
FRONT, LEFT, UP = np.eye(3)


def about_y_x_z(rotation, degrees):
    y, x, z = rotation.as_euler("YXZ", degrees=degrees)
    return x, y, z


def unreal_rotator(rotation):
    yaw, pitch, roll = rotation.as_euler("ZYX", degrees=True)
    return -pitch, yaw, -roll


ENGINES = {
    "unity": (np.array([-LEFT, UP, FRONT]), 1, lambda turn: about_y_x_z(turn, True)),
    "unreal": (np.array([FRONT, -LEFT, UP]), 100, unreal_rotator),
    "godot": (np.array([-LEFT, UP, -FRONT]), 1, lambda turn: about_y_x_z(turn, False)),
}


@pytest.mark.sanitize
def test_axes_and_units(daemon):
    with Sender(daemon) as osc:
        for engine, (axes, units_per_metre, euler) in ENGINES.items():
            place, turn = axes @ PLACE * units_per_metre, seen_in(axes, POSE)
            for form, values in [("quat", turn.as_quat()), ("euler", euler(turn))]:
                daemon.put("listener", {})
                osc.send(f"/{engine}/sources/car/add")
                for target in ["listener", "sources/car"]:
                    osc.send(f"/{engine}/{target}/xyz", *place)
                    osc.send(f"/{engine}/{target}/{form}", *values)
                    assert osc.ask(f"/{engine}/{target}/xyz") == approx(place)
                    assert daemon.get(f"{target}/position") == approx(PLACE)
                assert degrees_off(daemon, POSE) < 1e-3, (engine, form)
                assert daemon.get("sources/car/facing") == approx(POSE.apply(FRONT), abs=1e-5)
                daemon.put("output/gain_db", -len(form))
                assert daemon.saved()["sources"] == {}
                osc.send(f"/{engine}/sources/car/remove")
                assert daemon.get("sources") == {}


def test_pinnas_own_addresses_can_take_an_engines_axes(daemon):
    daemon.put("tracker/senders/pinna", {"axes": "unreal"})
    with Sender(daemon) as osc:
        osc.send("/pinna/listener/xyz", 100, -200, 300)
    assert daemon.get("listener/position") == approx(PLACE)


@contextlib.contextmanager
def example(daemon, source, *command):
    """Runs it to its end, where it must have removed its source. Gives that source as it moved."""
    places = []

    def has_moved():
        places.append(daemon.get("sources").get(source))
        return len({place["azimuth"] for place in places if place}) > 2

    with subprocess.Popen(command, env=daemon.env | {"HOME": str(daemon.folder)}) as process:
        try:
            wait_until(has_moved)
            yield places[-1]
            assert process.wait(30) == 0
        finally:
            process.kill()
    wait_until(lambda: daemon.get("sources") == {})
    assert daemon.status()["packets"]["bad"] == 0


def test_the_python_example(daemon):
    options = [f"--port={daemon.udp_address()[1]}", "--seconds=2"]
    with example(daemon, "orbit", EXAMPLES / "python" / "orbit.py", *options) as orbit:
        assert orbit["distance"] == 1.5 and orbit["azimuth"] > 0


def test_the_godot_example(daemon, tmp_path):
    need("godot3-server")
    daemon.put("tracker/timeout_seconds", 0)
    project = shutil.copytree(EXAMPLES / "godot", tmp_path / "godot")
    options = ["--script", "demo.gd", f"--port={daemon.udp_address()[1]}", "--seconds=2"]
    with example(daemon, "drone", "godot3-server", "--path", project, *options) as drone:
        x, y, z = drone["position"]
        assert (np.hypot(x, y), z) == approx((3, 2)) and drone["azimuth"] > 0
    assert daemon.get("listener/position") == [-1, -0.5, 1.5]
    assert degrees_off(daemon, head(30, 10, -5)) < 1e-3
