"""Headphones with Android's head tracker protocol. No real pair is involved."""

import json
import os
import struct
import subprocess
import time

import numpy as np
import pytest

from support import hid
from support.hid import Bench, sony_report
from support.osc import degrees_off, head
from support.paths import BUILD
from support.pipewire import wait_until

START, STOP = b"\x01\x03", b"\x01\x00"
SCENE = {
    "hrtf": {"file": "model"},
    "tracker": {"headphones": True, "senders": {"headphones": {"drift_seconds": 0}}},
}

# Version 2, laid out unlike Sony's: a button and the count come before 24-bit degrees, each switch
# lists "on" first, and the transport has a report of its own.
VERSION_2 = bytes.fromhex(
    "050c 0901 a101 8509 09cd 1500 2501 7508 9501 8102 c0"
    "0520 09e1 a101 8505 0a0803 1500 26ff00 7508 9519 b103"
    "8506 0a10f4 1500 2501 7508 9501 a102 0a01f8 0a00f8 b100 c0"
    "8507 0a0e03 1500 26ff00 550d 7508 b102"
    "1501 2502 7504 0a1903 a102 0a5108 0a5508 b100 c0 0a1603 a102 0a4108 0a4008 b100 c0"
    "8508 7508 8103 0a4605 1500 26ff00 8102"
    "a4 6514 550d 17e040fdff 2720bf0200 7518 9503 0b44052000 8102 b4 c0"
)


def version_2_report(rotation):
    counts = np.round(np.degrees(hid.rotation_vector(rotation)) * 1000).astype(int)
    return b"\x08\0\0" + b"".join(struct.pack("<i", count)[:3] for count in counts)


@pytest.fixture
def bench():
    return Bench()


@pytest.fixture
def daemon(bench, make_daemon):
    return make_daemon(SCENE, env=bench.env).start()


def states(daemon):
    return {pair["name"]: pair["state"] for pair in daemon.status()["tracker"]["headphones"]}


def wait_for(daemon, rotation):
    wait_until(lambda: degrees_off(daemon, rotation) < 0.1, "the pose")


def wait_for_front(daemon, name="Pair 0"):
    daemon.post("tracker/wake")
    wait_until(lambda: states(daemon).get(name) == "tracking", "a steady pose")


def test_the_first_steady_pose_is_the_front_and_a_jump_is_not_heard(bench, daemon):
    pair, start, jump = bench.plug(), head(120, -10, 5), head(-70, 30, 0)
    with pair.streaming(sony_report(start)):
        wait_for_front(daemon)
        assert degrees_off(daemon, head()) < 0.1 and pair.written == [START]
        pair.report = sony_report(start * head(40, 20, 15))
        wait_for(daemon, head(40, 20, 15))

        received = daemon.status()["packets"]["received"]
        pair.report = sony_report(jump * head(40, 20, 15), resets=1)
        while daemon.status()["packets"]["received"] < received + 5:
            assert degrees_off(daemon, head(40, 20, 15)) < 0.1
        pair.report = sony_report(jump * head(-30, 0, 0), resets=1)
        wait_for(daemon, head(-30, 0, 0))
    daemon.stop()
    assert pair.written == [START, STOP]


def test_the_published_report_and_damaged_ones(bench, daemon):
    pair = bench.plug()
    with pair.streaming(sony_report(head())):
        wait_for_front(daemon)
        pair.report = bytes.fromhex("01 e609 190f da1d") + bytes(7)
        wait_for(daemon, head(40, 20, 15))
    daemon.put("tracker/timeout_seconds", 0)
    short, impossible = b"\x01\x02\x03", b"\x01" + b"\xff\x7f" * 6 + b"\0"
    for report, cause in [(short, "3 bytes"), (impossible, "half a turn")]:
        pair.send(report)
        wait_until(lambda: cause in (daemon.status()["packets"]["last_error"] or ""), cause)
        assert degrees_off(daemon, head(40, 20, 15)) < 0.1


def test_another_layout_and_version(bench, daemon):
    features = {5: b"#AndroidHeadTracker#2.0#3", 6: b"\0", 7: b"\0\x22"}
    pair = bench.plug(descriptor=VERSION_2, features=features)
    with pair.streaming(version_2_report(head())):
        wait_for_front(daemon)
        assert pair.written == [b"\x06\x01", b"\x07\x0a\x11"]
        pair.report = version_2_report(head(-100, 35, -20))
        wait_for(daemon, head(-100, 35, -20))


def test_nothing_is_written_to_a_device_without_the_marker(bench, daemon):
    others = [
        bench.plug(0, features={2: b"Some other custom sensor".ljust(39), 1: b"\0"}),
        bench.plug(1, features={1: b"\0"}),
        bench.plug(2, VERSION_2, {5: b"#AndroidHeadTracker#2.0#2"}),
        bench.plug(3, hid.SONY_ULT_WEAR[:100]),
    ]
    daemon.post("tracker/wake")
    real = bench.plug(4)
    wait_until(lambda: real.written, "the real one to start")
    assert states(daemon) == {"Pair 1": "failed", "Pair 4": "starting"}
    assert not any(other.written for other in others)
    assert "Pair 1 (/dev/hidraw1) does not answer" in daemon.pinna("doctor", status=1).stdout


@pytest.mark.changes("tracker.headphones")
def test_of_two_pairs_the_newer_is_followed_until_it_goes(bench, daemon):
    first = bench.plug(0)
    with first.streaming(sony_report(head(10))):
        wait_for_front(daemon)
        second = bench.plug(1, address="aa:bb:cc:dd:ee:01")
        with second.streaming(sony_report(head(90))):
            wait_for_front(daemon, "Pair 1")
            first.report, second.report = sony_report(head(60)), sony_report(head(70))
            wait_for(daemon, head(-20))
        assert first.written == [START, STOP]
        second.unplug()
        wait_for_front(daemon)
        first.report = sony_report(head(85))
        wait_for(daemon, head(25))

        daemon.put("tracker/headphones", False)
        wait_for(daemon, head())
        assert first.written == [START, STOP] * 2 and states(daemon) == {}


@pytest.mark.changes("tracker.senders.NAME.drift_seconds")
def test_drift_is_corrected_unless_it_is_turned_off(bench, daemon):
    pair = bench.plug()
    with pair.streaming(sony_report(head())):
        wait_for_front(daemon)
        pair.report = sony_report(head(90))
        wait_for(daemon, head(90))
        began = time.monotonic()
        daemon.delete("tracker/senders/headphones")
        wait_until(lambda: daemon.get("listener/yaw") < 88.5, "the front to follow")
        assert time.monotonic() - began > 0.9  # 1.5 degrees take 1 s with 60 s


@pytest.mark.slow
def test_the_sensor_runs_only_while_something_plays(pipewire, bench, daemon):
    pair = bench.plug()
    wait_until(lambda: states(daemon) == {"Pair 0": "asleep"}, "the pair")
    assert pair.written == []
    daemon.put("sources/a", {"signal": "tone"})
    wait_until(lambda: pair.written == [START], "the sensor to start")
    daemon.delete("sources/a")
    wait_until(lambda: pair.written == [START, STOP], "the sensor to stop")


def test_it_is_on_at_a_first_start_only(bench, make_daemon):
    assert make_daemon(env=bench.env).start().get("tracker/headphones") is True
    assert make_daemon({"hrtf": {"file": "model"}}).start().get("tracker/headphones") is False


def test_doctor_explains_a_pair_that_cannot_be_opened(bench, make_daemon):
    os.chmod(bench.root + bench.plug().node, 0)
    prefix = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    daemon = make_daemon(SCENE, env=bench.env, prefix=prefix).start()
    wait_until(lambda: states(daemon) == {"Pair 0": "forbidden"}, "the pair")
    assert "70-pinna-headphones.rules" in daemon.pinna("doctor", status=1).stdout
    os.chmod(bench.root + "/dev/hidraw0", 0o600)
    os.utime(bench.root + "/dev/hidraw0", follow_symlinks=False)
    wait_until(lambda: states(daemon) == {"Pair 0": "asleep"}, "the new permissions")


def test_doctor_explains_a_pair_that_is_not_connected_as_hid(pipewire, bench, daemon, tmp_path):
    node = "bluez_output.AA_BB_CC_DD_EE_00.1"
    (tmp_path / "bluetoothctl").write_text(
        '#!/bin/sh\n[ "$*" = "info AA:BB:CC:DD:EE:00" ] &&\n'
        "echo 'UUID: Human Interface Device... (00001124-0000-1000-8000-00805f9b34fb)'\n"
    )
    (tmp_path / "bluetoothctl").chmod(0o755)
    daemon.env["PATH"] = f"{tmp_path}:{daemon.env['PATH']}"
    pipewire.add_device(node)
    daemon.put("output/device", node)
    wait_until(lambda: daemon.status()["device"] == node, "the device")

    def remedies():
        findings = json.loads(daemon.pinna("doctor", "--json").stdout)
        return [finding["remedy"] for finding in findings if finding["check"] == "Tracker"]

    assert "dev_AA_BB_CC_DD_EE_00 org.bluez.Device1 ConnectProfile" in remedies()[0]
    bench.plug()
    wait_until(lambda: states(daemon), "the pair")
    assert remedies() == [None]


KEYBOARD = bytes.fromhex("0501 0906 a101 8503 0507 1900 2965 1500 2565 7508 9506 8100 c0")


@pytest.mark.parametrize(
    "descriptor, is_opened",
    [(hid.SONY_ULT_WEAR, True), (VERSION_2, True), (KEYBOARD, False)]
    + [(KEYBOARD + hid.SONY_ULT_WEAR, False), (b"", False)],
    ids=["version-1", "version-2", "keyboard", "both", "empty"],
)
def test_the_udev_rule_opens_only_head_trackers(tmp_path, descriptor, is_opened):
    (tmp_path / "device").mkdir()
    (tmp_path / "device/report_descriptor").write_bytes(descriptor)
    result = subprocess.run([BUILD / "clients/pinna-match-tracker", tmp_path])
    assert result.returncode == (0 if is_opened else 1)
