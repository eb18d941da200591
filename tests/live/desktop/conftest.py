import subprocess

import pytest

from support.paths import BUILD
from support.pipewire import wait_until


class Card:
    """made_up_card.c, running. It is there, with its first node, when this returns."""

    def __init__(self, pipewire, model):
        self.pipewire = pipewire
        self.node = {"laptop": "laptop", "headset": "bluez_output.00_11.a2dp-sink"}[model]
        program = BUILD / "tests" / "made-up-card"
        self.process = pipewire.spawn(program, model, stdin=subprocess.PIPE, bufsize=0)
        # WirePlumber has chosen a route once it has lowered the volume to its default.
        wait_until(lambda: 0 < pipewire.volume(self.node) < 100, f"the {model}")

    def unplug(self):
        self.process.stdin.write(b"u")

    def plug_in(self):
        self.process.stdin.write(b"p")

    def disconnect(self):
        self.process.stdin.close()
        self.process.wait()


@pytest.fixture
def add_card(pipewire):
    """Adds a "laptop" with loudspeakers and a jack, or a Bluetooth "headset"."""
    return lambda model: Card(pipewire, model)
