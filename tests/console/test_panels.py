"""The sound and tracker views."""

import re

import pytest

from support.osc import Sender, message
from support.pipewire import wait_until

pytestmark = pytest.mark.slow


def extremes_db(console, title):
    """The lowest and highest gains of each ear, as a plot tells them to a screen reader."""
    text = console.page.get_by_role("img", name=title).get_attribute("aria-label")
    return [float(gain) for gain in re.findall(r"(-?[\d.]+) dB", text)]


def test_bypass_mute_and_colour(make_daemon, visit):
    daemon = make_daemon({"sources": {"music": {"layout": "stereo"}}}).start()
    console = visit(daemon, "scene")
    console.click("Bypass")
    wait_until(lambda: daemon.get("output/bypass"))
    console.page.get_by_role("button", name="Bypass", pressed=True).click()
    wait_until(lambda: not daemon.get("output/bypass"))

    console.page.get_by_text("More settings").click()
    console.find("switch", "Even out the loudspeakers’ tone").check()
    wait_until(lambda: daemon.get("sources/music/correct_colour"))
    console.show("Sound")
    console.find("switch", "Mute everything").check()
    wait_until(lambda: daemon.get("output/mute"))


def test_device_equaliser_room_and_hrtf(pipewire, make_daemon, visit):
    daemon = make_daemon({"sources": {"alice": {"azimuth": 90}}}).start()
    (daemon.data_folder / "eq").mkdir(parents=True)
    (daemon.data_folder / "eq" / "dip.txt").write_text("Filter 1: ON PK Fc 1000 Hz Gain -6 dB Q 1")
    console = visit(daemon, "sound")
    console.see("Left leads by")

    pipewire.add_device("speakers")
    console.choose("Device", "Speakers")
    wait_until(lambda: daemon.status()["device"] == "speakers")
    pipewire.remove_device("speakers")
    console.see("The device speakers is not connected")

    console.choose("Equaliser", "dip.txt")
    assert wait_until(lambda: extremes_db(console, "equaliser"))[0] == pytest.approx(-6, abs=0.1)
    console.choose("Equaliser", "Another file…")
    console.find("textbox", "Full path").fill(daemon.folder / "missing.txt")
    console.press("Enter")
    console.page.get_by_role("dialog").get_by_text("No such file").wait_for()
    console.press("Escape")

    console.find("radio", "Hall").check()
    console.choose("HRTF", "Structural model")
    console.find("switch", "Shoulder echo").uncheck()
    wait_until(lambda: not daemon.get("hrtf/model/shoulder"))
    assert (daemon.get("room/preset"), daemon.get("hrtf/file")) == ("hall", "model")

    daemon.patch("listener", {"yaw": 180})
    console.see("Right leads by")
    curves = daemon.get("responses/sources/alice")
    expected = [extreme(curves[ear]) for ear in ["left_db", "right_db"] for extreme in [min, max]]
    wait_until(lambda: extremes_db(console, "at the ears") == pytest.approx(expected, abs=0.06))


def test_loudspeakers_and_the_default_output(pipewire, make_daemon, visit):
    pipewire.add_device("box", priority=2000, properties={"device.form-factor": "speaker"})
    daemon = make_daemon({}).start()
    console = visit(daemon, "sound")
    console.see("The device Box is loudspeakers, so the sound is plain stereo. Connect headphones")
    console.page.get_by_text("Loudspeakers and headsets").click()
    console.find("radio", "Silent").check()
    console.see("set to be silent")
    assert not console.page.get_by_text("There is no output device").count()
    console.choose("Box", "Headphones")
    wait_until(lambda: daemon.status()["playing"] == "binaural")

    console.find("switch", "Play everything through Pinna").click()
    wait_until(lambda: daemon.status()["default_sink"] == "pinna.music")
    pipewire.insist(["pactl", "set-sink-mute", "pinna.music", 1], lambda: daemon.status()["advice"])
    console.see("the default sink pinna.music is muted")


def test_senders_unmatched_addresses_and_recentring(daemon, visit):
    console = visit(daemon, "tracker")
    console.see("Nothing has been heard yet")
    with Sender(daemon) as sender:
        sender.send("/<i>battery", 0.5)
        console.see("/<i>battery")
        sender.send("/pinna/listener/ypr", 30.0, 0.0, 0.0)
        console.see("30° left")
        console.click("Recentre")
        wait_until(lambda: abs(daemon.get("listener/yaw")) < 0.01)

        def shows_a_rate():
            sender.post(message("/pinna/listener/ypr", 30.0, 0.0, 0.0))
            rows = console.page.get_by_role("row").all_inner_texts()
            return any(re.search(r"(?s)/pinna/listener/ypr.*127\.0\.0\.1.*\d Hz", r) for r in rows)

        wait_until(shows_a_rate)


def test_calibration_mends_a_tracker_that_turns_the_wrong_way(make_daemon, visit):
    senders = {"mine": {"address": "/mine", "arguments": ["yaw", "pitch", "roll"]}}
    daemon = make_daemon({"tracker": {"senders": senders, "timeout_seconds": 0}}).start()
    console = visit(daemon, "tracker")
    console.click("Calibrate…")
    with Sender(daemon) as sender:

        def take(yaw, pitch, roll):
            sender.send("/mine", -float(yaw), float(pitch), float(roll))
            console.click("Take this pose")

        take(0, 0, 0)
        console.see("Step 2 of 4")
        take(2, 0, 0)
        console.see("turn about 60 degrees")
        for pose, next_words in [
            ((60, 0, 0), "Step 3 of 4"),
            ((0, 40, 0), "Step 4 of 4"),
            ((60, 0, 30), "Calibrated and saved"),
        ]:
            take(*pose)
            console.see(next_words)
        sender.send("/mine", -25.0, 0.0, 0.0)
    console.see("25° left")
