"""Pinna follows the headphones, and tells them from loudspeakers."""

import json
import os
import signal
import subprocess
import time

import numpy as np
import pytest

from support.pipewire import is_heard, wait_until
from support.sound import level_db, level_difference_db, noise

SOURCES = {"music": {"azimuth": 90}}
HEADSET_CALL = "bluez_output.00_11.headset-head-unit"


def wait_for_device(daemon, name):
    wait_until(lambda: daemon.status()["device"] == name, f"Pinna to play to {name}")


def start_as_default(pipewire, make_daemon, output=None):
    daemon = make_daemon({"sources": SOURCES, "output": output or {}}).start()
    pipewire.set_default("pinna.music")
    wait_until(lambda: daemon.status()["default_sink"] == "pinna.music", "the default")
    return daemon


def causes(daemon):
    return {advice["cause"] for advice in daemon.status()["advice"]}


def is_binaural(sound):
    return level_db(sound).max() > -80 and level_difference_db(sound) > 4


def is_plain(sound):
    """The source is mono, so only an HRTF or a room can make the two sides differ in shape."""
    left, right = sound.T
    return level_db(sound).max() > -80 and abs(left @ right) >= 0.9999 * np.sqrt(
        (left @ left) * (right @ right)
    )


def is_silent(sound):
    return not sound.any()


@pytest.mark.sanitize
def test_headphones_that_connect_later_are_taken(pipewire, make_daemon, add_card):
    daemon = start_as_default(pipewire, make_daemon)
    pipewire.play(noise(60))
    pipewire.add_device("monitor", priority=500)
    assert daemon.status()["device"] == "headphones"
    headset = add_card("headset")
    with pipewire.record(headset.node) as recording:
        recording.wait_for(is_binaural)
    headset.disconnect()
    wait_for_device(daemon, "headphones")


@pytest.mark.slow
def test_a_choice_of_device_outlives_a_restart_and_its_absence(pipewire, make_daemon):
    pipewire.add_device("earbuds", priority=10)
    daemon = make_daemon({"sources": SOURCES}).start()
    pipewire.set_default("earbuds")
    wait_for_device(daemon, "earbuds")
    pipewire.set_default("pinna.music")
    daemon.stop()
    pipewire.remove_device("earbuds")
    assert daemon.start().status()["device"] == "headphones"
    pipewire.add_device("earbuds", priority=10)
    wait_for_device(daemon, "earbuds")


@pytest.mark.slow
def test_a_choice_from_before_pinnas_time_is_kept(pipewire, make_daemon):
    pipewire.add_device("earbuds", priority=10)
    pipewire.set_default("earbuds")
    choice = json.dumps({"name": "pinna.music"})
    pipewire.run("pw-metadata", 0, "default.configured.audio.sink", choice, "Spa:String:JSON")
    if pipewire.run("pactl", "get-default-sink").strip() != "earbuds":
        pytest.skip("this WirePlumber does not go back to an earlier choice")
    daemon = make_daemon({"sources": SOURCES}).start()
    wait_until(lambda: daemon.status()["default_sink"] == "pinna.music", "the default")
    assert daemon.status()["device"] == "earbuds"


@pytest.mark.sanitize
@pytest.mark.changes("output.loudspeakers", "output.device_kind.DEVICE")
def test_what_loudspeakers_get(pipewire, make_daemon, add_card, tmp_path):
    preset = tmp_path / "headphones.txt"
    preset.write_text("Preamp: -1 dB")
    laptop = add_card("laptop")
    daemon = start_as_default(pipewire, make_daemon, {"device_eq": {"*:jack": preset}})
    pipewire.play(noise(60))
    with pipewire.record("laptop") as recording:
        recording.wait_for(lambda sound: is_binaural(sound) and not is_plain(sound))
        assert causes(daemon) == set() and daemon.status()["eq"] == str(preset)

        laptop.unplug()
        recording.wait_for(is_plain, 0.1)
        assert causes(daemon) == {"loudspeakers"} and daemon.status()["playing"] == "plain"
        assert daemon.status()["eq"] is None
        entry = daemon.get("devices")[1]
        assert (entry["kind"], entry["port"]) == ("loudspeakers", "speaker")

        daemon.put("output/loudspeakers", "silent")
        recording.wait_for(is_silent, 0.1)
        assert causes(daemon) == {"loudspeakers"}
        daemon.put("output/loudspeakers", "binaural")
        recording.wait_for(lambda sound: is_binaural(sound) and not is_plain(sound), 0.1)

        daemon.put("output/loudspeakers", "plain")
        recording.wait_for(is_plain, 0.1)
        remedy = daemon.status()["advice"][0]["remedy"].split("'")[1].split()
        daemon.pinna(*remedy[1:])
        recording.wait_for(lambda sound: is_binaural(sound) and not is_plain(sound), 0.1)

        laptop.plug_in()
        daemon.put("output/device_kind", {"lap*": "loudspeakers"})
        wait_until(lambda: daemon.get("devices")[1]["port"] == "jack", "the jack")
        recording.wait_for(is_plain, 0.1)


@pytest.mark.slow
def test_loudspeakers_by_form_factor_get_only_their_own_equaliser(pipewire, make_daemon, tmp_path):
    usual, own = tmp_path / "usual.txt", tmp_path / "own.txt"
    usual.write_text("Preamp: -20 dB")
    own.write_text("Preamp: -9 dB")
    pipewire.add_device("box", priority=2000, properties={"device.form-factor": "speaker"})
    scene = {"sources": {"a": {"layout": "direct"}}, "output": {"eq": usual}}
    daemon = make_daemon(scene).start()
    sound = np.tile(noise(0.1), 600)
    pipewire.play(np.c_[sound, sound], "pinna.a")

    def has_gain(gain_db):
        return lambda heard: level_db(heard) == pytest.approx(level_db(sound) + gain_db, abs=0.1)

    with pipewire.record("box") as recording:
        recording.wait_for(has_gain(0), 0.1)
        daemon.put("output/device_eq", {"box": own})
        recording.wait_for(has_gain(-9), 0.1)

    pipewire.add_device("cans", properties={"device.form-factor": "headphone"})
    wait_until(lambda: causes(daemon) == {"loudspeakers", "unused_headphones"}, "the advice")
    assert "output.device cans" in daemon.pinna("doctor").stdout


def test_a_pinned_device_stays_silent_when_its_jack_is_pulled(pipewire, make_daemon, add_card):
    laptop = add_card("laptop")
    daemon = start_as_default(pipewire, make_daemon, {"device": "laptop"})
    pipewire.play(noise(60))
    with pipewire.record("laptop") as recording:
        recording.wait_for(is_binaural)
        laptop.unplug()
        wait_until(lambda: daemon.get("devices")[1]["port"] == "speaker", "the loudspeakers")
        recording.wait(0.15)
        assert is_silent(recording.wait(0.3))
        assert causes(daemon) == {"unplugged"} and "unplugged" in daemon.pinna("doctor").stdout

        laptop.plug_in()
        recording.wait_for(is_binaural)


@pytest.mark.sanitize
@pytest.mark.changes("output.headset_microphone")
@pytest.mark.slow
def test_a_call_switches_the_headset_to_its_microphone(pipewire, make_daemon, add_card):
    if "libwireplumber 0.4" not in pipewire.run("wireplumber", "--version"):
        pytest.skip("WirePlumber 0.5 switches by itself, whatever the default sink is")
    pipewire.add_device("microphone", media_class="Audio/Source/Virtual")
    headset = add_card("headset")
    daemon = start_as_default(pipewire, make_daemon, {"headset_microphone": False})
    pipewire.play(noise(60))
    with pipewire.record("headphones") as elsewhere:
        call = pipewire.spawn("parec", "-dmicrophone", "--property=media.role=phone", "/dev/null")
        wait_until(lambda: pipewire.targets("microphone"), "the call")
        assert daemon.status()["device"] == headset.node

        daemon.put("output/headset_microphone", True)
        wait_for_device(daemon, HEADSET_CALL)
        with pipewire.record(HEADSET_CALL) as recording:
            recording.wait_for(is_binaural)
        call.kill()
        wait_for_device(daemon, headset.node)
    assert is_silent(elsewhere.sound)


class EasyEffects:
    """What EasyEffects 7 does: its sink plays to the default device, unless that is itself, and it
    sends every new stream to its sink."""

    def __init__(self, pipewire):
        self.pipewire, self.device = pipewire, None
        pipewire.add_device("effects", priority=0, properties={"node.virtual": True})
        self.set_default("headphones")

    def set_default(self, sink):
        self.pipewire.set_default(sink)
        if sink == "effects":
            return
        for options, device in [(["--disconnect"], self.device), ([], sink)]:
            for side in ["FL", "FR"] if device else []:
                ports = f"effects:monitor_{side}", f"{device}:playback_{side}"
                self.pipewire.run("pw-link", *options, *ports)
        self.device = sink


@pytest.mark.parametrize("order", [["effects", "pinna.music"], ["pinna.music", "effects"]])
@pytest.mark.slow
def test_there_is_sound_beside_an_equaliser_in_either_order(pipewire, make_daemon, order):
    effects = EasyEffects(pipewire)
    daemon = make_daemon({"sources": {"music": {"layout": "stereo", "azimuth": 90}}}).start()
    for sink in order:
        effects.set_default(sink)
        wait_until(lambda: daemon.status()["default_sink"] == sink, "the default")
    pipewire.play(noise(60), "effects")
    with pipewire.record() as recording:
        recording.wait_for(is_binaural)
    assert daemon.status()["device"] == "headphones" and causes(daemon) == set()

    # Its sink is gone from the choices, though it leads nowhere while Pinna is down.
    daemon.stop()
    effects.device = None
    daemon.start()
    effects.set_default("pinna.music")
    with pipewire.record() as recording:
        recording.wait_for(is_binaural)


@pytest.mark.slow
def test_a_move_of_pinnas_own_stream_is_taken_back(pipewire, make_daemon):
    pipewire.add_device("effects", priority=0)
    make_daemon({"sources": SOURCES}).start()
    stream = pipewire.nodes()["pinna-output"]["id"]
    pipewire.run("pw-metadata", stream, "target.object", "effects")
    wait_until(lambda: "effects" not in pipewire.run("pw-metadata", stream), "the entry to go")
    assert is_heard(pipewire.hear(lambda: pipewire.play(noise(0.1), "pinna.music")))


@pytest.mark.sanitize
@pytest.mark.slow
def test_a_default_is_followed_when_pipewire_has_stopped_announcing_it(pipewire, make_daemon):
    """A client that exits while it binds the metadata brings that about."""
    pipewire.add_device("earbuds", priority=10)
    daemon = make_daemon({"sources": SOURCES}).start()
    os.kill(pipewire.pid("wireplumber"), signal.SIGSTOP)
    try:
        mixer = pipewire.spawn("stdbuf", "-oL", "pw-metadata", stdout=subprocess.PIPE)
        assert mixer.stdout.readline().startswith(b"Found")
        # Its request goes out once it has printed that, and nothing shows when the server has it.
        time.sleep(1)
        mixer.kill()
        mixer.communicate()
        time.sleep(1)
    finally:
        os.kill(pipewire.pid("wireplumber"), signal.SIGCONT)

    for device in ["earbuds", "headphones"]:
        choice = json.dumps({"name": device})
        pipewire.run("pw-metadata", 0, "default.configured.audio.sink", choice, "Spa:String:JSON")
        wait_for_device(daemon, device)
    wait_until(lambda: causes(daemon) == {"metadata"}, "the advice")
