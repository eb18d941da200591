"""The keys that only the daemon reads, changed while it plays."""

import os
import select
import termios

import numpy as np
import pytest

from support.osc import Sender, degrees_off, head, wxyz
from support.pipewire import is_heard, wait_until
from support.sound import level_difference_db, noise

SCENE = {
    "hrtf": {"file": "model"},
    "sources": {"left": {"azimuth": 90, "signal": "noise"}, "right": {"azimuth": -90}},
}


@pytest.fixture
def daemon(pipewire, make_daemon):
    daemon = make_daemon(SCENE).start()
    wait_until(lambda: daemon.status()["running"], "the sound")
    return daemon


def wait_for_side(pipewire, side, device="headphones"):
    """1 is the left, and -1 the right."""
    with pipewire.record(device) as recording:
        recording.wait_for(lambda s: is_heard(s) and side * level_difference_db(s) > 3, 0.05)


@pytest.mark.changes("output.device", "sources.ID.capture", "objects")
def test_where_sound_comes_from_and_goes_to(pipewire, daemon):
    for device in "earbuds", "line":
        pipewire.add_device(device)
    daemon.put("output/device", "earbuds")
    wait_for_side(pipewire, 1, "earbuds")

    pipewire.play(noise(30, rms=0.2), "line")
    daemon.patch("sources/left", {"gain_db": -30})
    daemon.put("sources/right/capture", "line")
    wait_for_side(pipewire, -1, "earbuds")
    assert "pinna.right" not in pipewire.sinks()

    daemon.patch("scene", {"objects": 1, "sources": {"1": {"azimuth": 90}, "right": None}})
    daemon.put("objects", 2)
    daemon.put("sources/2/azimuth", -90)
    pipewire.play(np.outer(noise(30), [0, 1]), "pinna.objects", positions=["AUX0", "AUX1"])
    wait_for_side(pipewire, -1, "earbuds")


@pytest.mark.changes("sources.ID.label", "sources.ID.temporary")
def test_how_a_source_is_shown_and_saved(pipewire, daemon):
    daemon.put("sources/left/label", "Radio")
    wait_until(lambda: pipewire.nodes()["pinna.left"]["node.description"] == "Radio", "the label")
    for temporary in True, False:
        daemon.put("sources/left/temporary", temporary)
        daemon.put("scenes/kept")
        for scene in daemon.saved(), daemon.get("scenes/kept"):
            assert ("left" in scene["sources"]) != temporary


@pytest.mark.changes(
    "routes.N.match.PROPERTY", "routes.N.source", "routes.N.each", "routes.N.name_from"
)
def test_routes(pipewire, daemon):
    properties = {"node.name": "app", "media.name": "Ada", "call.peer": "Bo"}
    pipewire.play(noise(60), properties=properties)
    pipewire.play(noise(60), "pinna.right", properties={"node.name": "asks"})
    ours, other = {"node.name": "A?[o-q]"}, {"node.name": "app", "call.peer": "Cy"}
    for routes, sink in [
        ([{"match": ours, "source": "left"}], "pinna.left"),
        ([{"match": other, "source": "left"}], "headphones"),
        ([{"match": ours, "source": name} for name in ("absent", "right", "left")], "pinna.right"),
        ([{"match": ours, "each": True}], "pinna.ada"),
    ]:
        daemon.put("routes", routes)
        pipewire.wait_for_link("app", sink)

    daemon.put("routes", [{"match": ours, "each": True, "name_from": "call.peer"}])
    pipewire.play(noise(60), properties=properties | {"node.name": "apq"})
    pipewire.wait_for_link("apq", "pinna.bo")

    pipewire.wait_for_link("asks", "pinna.right")
    daemon.put("routes", [{"match": {"node.name": "asks"}, "source": "left"}])
    pipewire.wait_for_link("asks", "pinna.left")


@pytest.mark.changes(
    "tracker.senders.NAME.enabled",
    "tracker.senders.NAME.address",
    "tracker.senders.NAME.arguments.N",
    "tracker.senders.NAME.source",
    "tracker.senders.NAME.axes",
    "tracker.senders.NAME.angle_unit",
    "tracker.senders.NAME.length_unit",
    "tracker.senders.NAME.signs",
    "tracker.senders.NAME.inverse",
    "tracker.senders.NAME.mounting",
    "tracker.senders.NAME.reference",
)
def test_a_senders_settings(daemon):
    hat = {"address": "/hat", "arguments": ["yaw", "pitch", "roll"]}
    pose, tilt = head(1, 0.5, 0.2), head(roll=30)
    with Sender(daemon) as osc:

        def change(settings, key, value):
            daemon.put("tracker/senders/hat", settings)
            osc.send("/hat", 0.0, 0.0, 0.0)
            daemon.put("listener", {})
            daemon.put(f"tracker/senders/hat/{key}", value)
            osc.send("/hat", 1.0, 0.5, 0.2)

        for key, value, expected in [
            ("enabled", True, pose),
            ("enabled", False, head()),
            ("address", "/cap", head()),
            ("arguments", ["roll", "yaw", "-pitch"], head(0.5, -0.2, 1)),
            ("angle_unit", "radians", head(*np.degrees([1, 0.5, 0.2]))),
            ("signs", [-1, 1, -1], head(-1, 0.5, -0.2)),
            ("inverse", True, pose.inv()),
            ("mounting", list(wxyz(tilt)), pose * tilt),
            ("reference", list(wxyz(tilt)), tilt.inv() * pose),
        ]:
            change(hat, key, value)
            assert degrees_off(daemon, expected) < 1e-3, key

        for key, value, moved, expected in [
            ("length_unit", 2, "left", [2, 1, 0.4]),
            ("axes", "unity", "left", [0.2, -1, 0.5]),
            ("source", "right", "right", [1, 0.5, 0.2]),
        ]:
            change(hat | {"arguments": ["x", "y", "z"], "source": "left"}, key, value)
            assert daemon.get(f"sources/{moved}/position") == pytest.approx(expected), key


@pytest.mark.changes("tracker.drift_seconds", "tracker.timeout_seconds")
def test_drift_and_silence(pipewire, daemon):
    def yaw_after_sending(yaw):
        osc.send("/ypr", yaw, 0, 0)
        return daemon.get("listener/yaw")

    def state():
        return daemon.status()["tracker"]["state"]

    with Sender(daemon) as osc:
        daemon.put("tracker/timeout_seconds", 3600)
        wait_until(lambda: yaw_after_sending(170) and state() == "tracking", "a stream")
        wait_for_side(pipewire, -1)
        assert yaw_after_sending(170) == pytest.approx(170)
        daemon.put("tracker/drift_seconds", 0.1)
        wait_until(lambda: abs(yaw_after_sending(170)) < 5, "the front to follow")

        daemon.put("tracker/drift_seconds", 0)
        wait_until(lambda: yaw_after_sending(-100) > 80 and state() == "tracking", "a stream")
        wait_until(lambda: state() == "silent", "the silence")
        daemon.put("tracker/timeout_seconds", 0.1)
        wait_until(lambda: daemon.get("listener/yaw") == 0, "the return")


@pytest.mark.changes("tracker.serial.port", "tracker.serial.baud", "tracker.serial.protocol")
def test_the_serial_port(daemon):
    for yaw in 20, 40:
        tracker, port = os.openpty()
        daemon.put("tracker/serial/port", os.ttyname(port))
        wait_until(lambda: termios.tcgetattr(port)[4] == termios.B115200, "the port to open")

        def has_turned():
            os.write(tracker, b"%d,0,0\n" % yaw)
            return degrees_off(daemon, head(yaw)) < 1e-3

        wait_until(has_turned)
    daemon.put("tracker/serial/baud", 10000)
    wait_until(lambda: termios.tcgetattr(port)[4] == termios.B9600, "the nearest speed")
    daemon.put("tracker/serial/protocol", "polled")
    wait_until(lambda: select.select([tracker], [], [], 0)[0] and b"k" in os.read(tracker, 999))
