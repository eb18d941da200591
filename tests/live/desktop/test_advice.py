"""Each cause of silence is named, and its remedy works."""

import json

import pytest

from support.pipewire import is_heard, wait_until
from support.sound import level_db, noise

SCENE = {"sources": {"music": {}}}


def advice(daemon):
    return daemon.status()["advice"]


def follow(pipewire, daemon, remedy):
    program, *arguments = remedy.split("'")[1].split()
    if program == "pinna":
        daemon.pinna(*arguments)
    else:
        pipewire.insist([program, *arguments], lambda: not advice(daemon))


@pytest.mark.sanitize
@pytest.mark.slow
def test_whatever_is_muted_or_at_zero_is_named(pipewire, make_daemon):
    daemon = make_daemon(SCENE).start()
    pipewire.play(noise(120), "pinna.music")
    pipewire.wait_for_link("paplay", "pinna.music")
    assert advice(daemon) == [] and "no volume is off" in daemon.pinna("doctor").stdout
    nodes = pipewire.nodes()

    def check(cause, name):
        (found,) = wait_until(lambda: advice(daemon), f"advice on {name}")
        assert found["cause"] == cause and name in found["detail"]
        recording.wait_for(lambda sound: level_db(sound).max() < -100, 0.05)
        follow(pipewire, daemon, found["remedy"])
        recording.wait_for(lambda sound: level_db(sound).max() > -85, 0.05)
        assert advice(daemon) == []

    def silence(node, name):
        for cause, verb, value in [("muted", "set-mute", 1), ("zero_volume", "set-volume", 0)]:
            pipewire.insist(["wpctl", verb, nodes[node]["id"], value], lambda: advice(daemon))
            check(cause, name)

    with pipewire.record() as recording:
        recording.wait_for(is_heard)
        silence("paplay", "stream of paplay")
        silence("pinna.music", "sink pinna.music")
        silence("pinna-output", "Pinna's own stream")
        silence("headphones", "device Headphones")
        pipewire.set_default("pinna.music")
        wait_until(lambda: daemon.status()["default_sink"] == "pinna.music", "the default")
        silence("pinna.music", "default sink pinna.music")
        for path, name in [("sources/music", "source music"), ("output", "whole output")]:
            daemon.put(f"{path}/mute", True)
            check("muted", name)


def test_doctor_and_status_name_a_loop(pipewire, make_daemon):
    daemon = make_daemon({"sources": {"echo": {"capture": "headphones"}}}).start()
    (found,) = wait_until(lambda: advice(daemon), "the advice")
    assert found["cause"] == "loop" and "source echo" in found["detail"]
    assert {"check": "Sound", "result": "warning"} | {
        key: found[key] for key in ["detail", "remedy"]
    } in json.loads(daemon.pinna("doctor", "--json").stdout)
    printed = daemon.pinna("status").stdout
    assert found["detail"] in printed and found["remedy"] in printed


@pytest.mark.slow
def test_a_devices_name_is_not_offered_for_pasting_unless_it_is_plain(pipewire, make_daemon):
    pipewire.add_device("cans$(true)", properties={"device.form-factor": "headset"})
    daemon = make_daemon(SCENE).start()
    (found,) = advice(daemon)
    assert found["cause"] == "unused_headphones" and "output.device NAME" in found["remedy"]
