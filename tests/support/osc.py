"""OSC on the wire, written apart from liblo, and a sender that talks to a test's daemon."""

import itertools
import socket
import struct
import time
from collections import namedtuple

import numpy as np
from scipy.spatial.transform import Rotation

from support.pipewire import wait_until

# An argument with a type tag of its own, such as Typed("d", 1.5).
Typed = namedtuple("Typed", "tag value")

FORMATS = {"i": ">i", "h": ">q", "f": ">f", "d": ">d"}


def padded(data):
    return data + bytes(4 - len(data) % 4)


def typed(value):
    if isinstance(value, Typed):
        return value
    if value is None or isinstance(value, bool):
        return Typed({None: "N", True: "T", False: "F"}[value], None)
    return Typed({str: "s", bytes: "s", int: "i"}.get(type(value), "f"), value)


def encoded(text):
    return padded(text if isinstance(text, bytes) else text.encode())


def message(address, *values):
    tags, body = ",", b""
    for tag, value in map(typed, values):
        tags += tag
        if value is not None:
            body += struct.pack(FORMATS[tag], value) if tag in FORMATS else encoded(value)
    return encoded(address) + encoded(tags) + body


def bundle(*elements, time_tag=1):
    sized = b"".join(struct.pack(">i", len(element)) + element for element in elements)
    return b"#bundle\0" + struct.pack(">Q", time_tag) + sized


def parse(data):
    """One message, as (address, value, ...)."""

    def take_text():
        nonlocal data
        text = data[: data.index(0)]
        data = data[len(padded(text)) :]
        return text.decode()

    parts = [take_text()]
    for tag in take_text()[1:]:
        if tag in "if":
            parts += struct.unpack_from(FORMATS[tag], data)
            data = data[4:]
        else:
            parts.append(take_text() if tag == "s" else None)
    return tuple(parts)


def head(yaw=0, pitch=0, roll=0):
    """Pinna's angles as a rotation."""
    return Rotation.from_euler("ZYX", [yaw, -pitch, roll], degrees=True)


def seen_in(axes, rotation):
    """A rotation in other axes, which are the rows of a matrix."""
    return Rotation.from_matrix(axes @ rotation.as_matrix() @ axes.T)


def wxyz(rotation):
    return np.roll(rotation.as_quat(), 1)


def degrees_off(daemon, expected):
    """How far the listener is turned from a rotation."""
    actual = Rotation.from_quat(np.roll(daemon.get("listener/quaternion"), -1))
    return np.degrees((expected.inv() * actual).magnitude())


class Sender:
    """`send` and `send_packet` return once the daemon has dealt with the packet."""

    def __init__(self, daemon, listener="osc", source=("127.0.0.1", 0)):
        self.daemon = daemon
        self.target = daemon.udp_address(listener)
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind(source)
        self.socket.settimeout(20)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def packets(self):
        return self.daemon.status()["packets"]

    def post(self, packet):
        self.socket.sendto(packet, self.target)

    def send_packet(self, packet):
        """Returns why it was bad, or None."""
        before = self.packets()
        self.post(packet)
        wait_until(lambda: self.packets()["received"] > before["received"], "the packet")
        after = self.packets()
        return after["last_error"] if after["bad"] > before["bad"] else None

    def send(self, address, *values):
        assert (error := self.send_packet(message(address, *values))) is None, error

    def receive(self):
        return parse(self.socket.recv(65536))

    def ask(self, address):
        self.post(message(address))
        answer = self.receive()
        assert answer[0] == address
        return answer[1:]

    def drain(self):
        """The packets that are waiting."""
        self.socket.setblocking(False)
        packets = []
        try:
            while True:
                packets.append(self.socket.recv(65536))
        except BlockingIOError:
            self.socket.settimeout(20)
        return packets


def flood(sender, packets, seconds, rate_hz=50000):
    """Sends the packets round and round, and returns how many went."""
    start, total = time.monotonic(), round(seconds * rate_hz)
    for sent, packet in zip(range(total), itertools.cycle(packets)):
        if sent % 50 == 0:
            ahead = start + sent / rate_hz - time.monotonic()
            # To make up for a long stall would be a faster flood than was asked for.
            start -= min(0, ahead + 0.003)
            time.sleep(max(0, ahead))
        sender.post(packet)
    return total
