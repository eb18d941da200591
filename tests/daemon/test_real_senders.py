"""Senders as they really are: their odd packets, units and places."""

import struct

import numpy as np
import pytest

from support.osc import Sender, degrees_off, encoded, head, message, wxyz
from support.pipewire import wait_until

pytestmark = pytest.mark.sanitize


@pytest.fixture
def daemon(make_daemon):
    return make_daemon({"hrtf": {"file": "model"}, "tracker": {"timeout_seconds": 0}}).start()


@pytest.fixture
def osc(daemon):
    with Sender(daemon) as sender:
        yield sender


def opentrack_packet(rotation):
    """Its yaw is to the right, its pitch up, and its roll to the left."""
    yaw, pitch, roll = rotation.as_euler("ZYX", degrees=True)
    return struct.pack("<6d", 0, 0, 0, -yaw, -pitch, -roll)


def send_opentrack(daemon, rotation, extra=b""):
    with Sender(daemon, "opentrack") as sender:
        assert sender.send_packet(opentrack_packet(rotation) + extra) is None


def test_an_opentrack_packet_may_be_longer(daemon):
    send_opentrack(daemon, head(40, 20, 15), bytes(8))
    assert degrees_off(daemon, head(40, 20, 15)) < 0.01


def test_numbers_may_come_in_an_array(daemon, osc):
    packet = encoded("/pinna/listener/ypr") + encoded(",[fff]") + struct.pack(">3f", 40, 20, 15)
    assert osc.send_packet(packet) is None
    assert degrees_off(daemon, head(40, 20, 15)) < 0.01


def test_single_values_from_sparta_and_adm(daemon, osc):
    for name, value in zip("wxyz", wxyz(head(40, 20, 15).inv())):
        osc.send(f"/q{name}", value)
    assert degrees_off(daemon, head(40, 20, 15)) < 0.01
    osc.send("/adm/lis/yaw", -30.0)
    assert degrees_off(daemon, head(-30, 20, 15)) < 0.01
    osc.send("/adm/lis/pitch", 5.0)
    osc.send("/adm/lis/roll", 0.0)
    assert degrees_off(daemon, head(-30, 5, 0)) < 0.01
    for name, value in zip("xyz", [0.1, 0.2, 0.3]):
        osc.send(f"/adm/lis/{name}", value)
    assert daemon.get("listener/position") == pytest.approx([0.2, -0.1, 0.3])
    assert osc.send_packet(message("/adm/lis/x")) is None


@pytest.mark.parametrize("lying", [head(30, 85), head(30, 100), head(-50, 0, 90)])
def test_recentring_works_lying_down(daemon, osc, lying):
    osc.send("/quaternion", *wxyz(lying.inv()))
    daemon.post("listener/recenter")
    assert degrees_off(daemon, head()) < 0.01
    osc.send("/quaternion", *wxyz((lying * head(5)).inv()))
    assert degrees_off(daemon, head(5)) < 0.01


def test_recentring_upright_keeps_the_horizon(daemon, osc):
    osc.send("/quaternion", *wxyz(head(70, -40, 10).inv()))
    daemon.post("listener/recenter")
    assert degrees_off(daemon, head(0, -40, 10)) < 0.01


@pytest.mark.parametrize("tilt", [-25, 25])
def test_three_poses_calibrate_a_tilted_camera(daemon, tilt):
    camera = head(0, tilt)
    for step, pose in [("ahead", head()), ("left", head(55)), ("up", head(0, 35))]:
        send_opentrack(daemon, camera * pose)
        wait_until(lambda: daemon.status()["tracker"]["sender"] == "opentrack", "the pose")
        daemon.post("tracker/calibrate", {"step": step})
    send_opentrack(daemon, camera * head(40, 20, 15))
    assert degrees_off(daemon, head(40, 20, 15)) < 1


def test_the_recipe_for_the_bridges_to_sonys_headphones(daemon):
    """They send the angles of the inverse rotation, each with its sign turned."""
    daemon.put("tracker/senders/opentrack", {"inverse": True, "signs": [-1, -1, -1]})
    yaw, pitch, roll = head(60, 30).inv().as_euler("ZYX", degrees=True)
    with Sender(daemon, "opentrack") as sender:
        sender.send_packet(struct.pack("<6d", 0, 0, 0, yaw, pitch, roll))
    assert degrees_off(daemon, head(60, 30)) < 0.01


@pytest.mark.parametrize(
    "unit, convert",
    [("radians", np.radians), ("normalized", lambda angles: angles / 360 + 0.5), (None, np.array)],
)
def test_the_status_says_when_angles_are_not_degrees(daemon, osc, unit, convert):
    for yaw in range(-40, 41, 4):
        osc.send("/ypr", *convert(np.array([yaw, 10.0, -5.0])))
    hint = daemon.status()["tracker"]["hint"]
    if not unit:
        assert hint is None
        return
    assert hint["remedy"] in daemon.pinna("status").stdout
    daemon.pinna(*hint["remedy"].split("'")[1].split()[1:])
    osc.send("/ypr", *convert(np.array([40, 10.0, -5.0])))
    assert degrees_off(daemon, head(40, -10, -5)) < 0.01
    assert daemon.status()["tracker"]["hint"] is None
