"""Made-up headphones with Android's head tracker protocol, as hidraw devices in umockdev."""

import contextlib
import os
import struct
import threading

import numpy as np
import pytest

SONY_ULT_WEAR = bytes.fromhex(
    "052009e1a10185020a0803150025ff75089517b1030a0203150025ff75089510b10385010a16031500250175019501"
    "a1020a40080a4108b100c00a19031500250175019501a1020a55080a5108b100c00a0e031500253f350a4564750695"
    "01660110550db1020a440516018026ff7f37604f46ed47a1b0b91255087510950381020a450516018026ff7f35e045"
    "2055007510950381020a4605150025ff350045005500750895018102c000"
)
SET_FEATURE, GET_FEATURE = 6, 7


def rotation_vector(rotation):
    """In the protocol's axes: x right, y front, z up."""
    front, left, up = rotation.as_rotvec()
    return np.array([-left, front, up])


def sony_report(rotation, resets=0):
    counts = np.round(rotation_vector(rotation) / np.pi * 32767).astype(int)
    return struct.pack("<B6hB", 1, *counts, 0, 0, 0, resets)


class Headphones:
    """`written` lists the feature reports that it was sent."""

    def __init__(self, bench, number, descriptor, features, address):
        self.bench, self.features, self.written = bench, features, []
        self.node = f"/dev/hidraw{number}"
        parent = f"/devices/virtual/0005:054C:0F1E.{number:04X}"
        self.folder = f"/sys{parent}/hidraw/hidraw{number}"
        self.handler = bench.umockdev.IoctlBase()
        self.handler.connect("handle-ioctl", self.answer)
        bench.testbed.attach_ioctl(self.node, self.handler)
        bench.testbed.add_from_string(
            f"P: {parent}\nE: SUBSYSTEM=hid\nE: HID_NAME=Pair {number}\nE: HID_UNIQ={address}\n"
            f"H: report_descriptor={descriptor.hex().upper()}\n\n"
            f"P: {parent}/hidraw/hidraw{number}\nN: hidraw{number}\nE: DEVNAME={self.node}\n"
            f"E: SUBSYSTEM=hidraw\nA: dev=240:{number}\nL: device=../..\n"
        )
        self.fd = bench.testbed.get_dev_fd(self.node)

    def answer(self, _, client):
        command, size = client.get_request() & 0xFF, client.get_request() >> 16 & 0x3FFF
        argument = client.get_arg().resolve(0, size)
        report = bytes(argument.retrieve())
        if command == SET_FEATURE:
            self.written.append(report)
            self.features[report[0]] = report[1:]
        elif command == GET_FEATURE and report[0] in self.features:
            argument.update(1, self.features[report[0]][: size - 1])
        else:
            size = -1
        client.complete(size, 5 if size < 0 else 0)
        return True

    def send(self, report):
        os.write(self.fd, report)

    @contextlib.contextmanager
    def streaming(self, report):
        """Repeats `self.report`, which the caller may change, 25 times a second."""
        self.report, stop = report, threading.Event()

        def repeat():
            while not stop.wait(0.04):
                self.send(self.report)

        thread = threading.Thread(target=repeat)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()

    def unplug(self):
        self.bench.testbed.remove_device(self.folder)


class Bench:
    """Give `env` to a program, and it sees only the devices that are plugged in here."""

    def __init__(self):
        gi = pytest.importorskip("gi")
        try:
            gi.require_version("UMockdev", "1.0")
        except ValueError:
            pytest.skip("umockdev is not installed")
        from gi.repository import UMockdev

        self.umockdev, self.testbed = UMockdev, UMockdev.Testbed.new()
        self.root = self.testbed.get_root_dir()
        os.makedirs(f"{self.root}/dev", exist_ok=True)
        self.env = {"LD_PRELOAD": "libumockdev-preload.so.0", "UMOCKDEV_DIR": self.root}

    def plug(self, number=0, descriptor=SONY_ULT_WEAR, features=None, address="aa:bb:cc:dd:ee:00"):
        features = features or {2: b"#AndroidHeadTracker#1.0" + bytes(16), 1: b"\0"}
        return Headphones(self, number, descriptor, features, address)
