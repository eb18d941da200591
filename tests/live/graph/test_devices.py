"""Which device Pinna plays to, as devices come and go."""

import json

import numpy as np
import pytest

from support.cli import render
from support.pipewire import aligned, is_heard, wait_until
from support.retries import retry_if_stalled
from support.sound import click_db, error_db, faded, noise, tone

SOURCES = {"a": {"azimuth": 50}}


def wait_for_device(pipewire, daemon, name):
    pipewire.wait_for_link("pinna-output", name)
    assert daemon.status()["device"] == name


@pytest.mark.sanitize
def test_it_follows_the_default_and_keeps_the_real_one_behind_our_own(pipewire, make_daemon):
    pipewire.add_device("earbuds", priority=10)
    daemon = make_daemon({"sources": SOURCES}).start()
    assert pipewire.targets("pinna-output") == {"headphones"}
    pipewire.set_default("earbuds", "wpctl")
    wait_for_device(pipewire, daemon, "earbuds")

    pipewire.set_default("pinna.a")
    assert is_heard(pipewire.hear(lambda: pipewire.play(noise(0.1)), "earbuds"))
    assert json.loads(daemon.pinna("devices", "--json").stdout) == [
        {"name": name, "description": name.capitalize(), "channels": 2, "default": False}
        | {"active": name == "earbuds", "kind": "headphones", "port": None}
        for name in ["headphones", "earbuds"]
    ]
    assert "in use" in daemon.pinna("devices").stdout.splitlines()[2]

    pipewire.remove_device("earbuds")
    wait_for_device(pipewire, daemon, "headphones")
    pipewire.add_device("earbuds", priority=10)
    wait_for_device(pipewire, daemon, "earbuds")


@pytest.mark.sanitize
def test_a_set_device_is_never_replaced_by_the_loudspeakers(pipewire, make_daemon):
    pipewire.add_device("speakers", priority=2000)
    daemon = make_daemon({"sources": SOURCES, "output": {"device": "bluetooth"}}).start()
    with pipewire.record("speakers") as speakers:
        assert pipewire.play(noise(0.1), "pinna.a").wait(20) == 0
        pipewire.play(noise(60), "pinna.a")
        for _ in range(3):
            wait_until(lambda: daemon.status()["device"] is None, "the device to go")
            pipewire.add_device("bluetooth")
            with pipewire.record("bluetooth") as recording:
                recording.wait_for(is_heard, 0.05)
            pipewire.remove_device("bluetooth")
    assert not speakers.sound.any()


def test_a_change_of_device_does_not_click_on_either(pipewire, make_daemon):
    pipewire.add_device("earbuds")
    daemon = make_daemon({"sources": SOURCES}).start()
    pipewire.play(faded(tone(60, 440)), "pinna.a")

    def check():
        daemon.put("output/device", "headphones")
        with pipewire.record() as old, pipewire.record("earbuds") as new:
            old.wait_for(is_heard, 0.1)
            starts = old.frames(), new.frames()
            daemon.put("output/device", "earbuds")
            new.wait_for(is_heard, 0.1)
        assert click_db(old.sound[starts[0] - 2400 :]) < -50
        assert click_db(new.sound[max(0, starts[1] - 2400) :]) < -50

    retry_if_stalled(check)


def test_a_mono_headset_gets_the_mean_of_the_ears(pipewire, make_daemon, tmp_path):
    pipewire.add_device("headset", ["MONO"])
    make_daemon({"sources": SOURCES, "output": {"device": "headset"}}).start()
    # Whether a sound's very first cycle arrives is for test_activity.py to say.
    burst = np.pad(faded(noise(0.2)), 4096)
    expected = np.mean(render(tmp_path, {"sources": SOURCES}, {"a": burst}), 1, keepdims=True)

    def check():
        heard = pipewire.hear(lambda: pipewire.play(burst, "pinna.a"), "headset", channels=1)
        assert error_db(aligned(heard, expected), expected) < -80

    retry_if_stalled(check)
