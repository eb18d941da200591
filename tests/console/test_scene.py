"""The scene view: the map, the sources, apps, seats and named scenes."""

import numpy as np
import pytest

from console.browser import PHONE
from support.osc import Sender
from support.pipewire import wait_until
from support.sound import level_difference_db, noise

SCENE = {"sources": {"alice": {"azimuth": 90}, "bob": {"azimuth": -45, "label": "Bob"}}}


def wait_for(daemon, path, value):
    wait_until(lambda: daemon.request("GET", path).body == value, f"{path} to be {value}")


def test_the_sound_follows_a_drag(pipewire, make_daemon, visit):
    daemon = make_daemon(SCENE).start()
    console = visit(daemon)
    alice = console.marker("alice")
    with pipewire.record() as recording:
        pipewire.play(np.tile(noise(2), 45), "pinna.alice")
        recording.wait_for(lambda sound: level_difference_db(sound) > 4)
        console.wait_for_attribute(alice, "style", "--level: 0.")
        console.wait_for_attribute(console.marker("bob"), "style", "--level: 0;")

        console.driver.take_requests()
        console.hold(alice, console.on_dial(0, -0.75))
        recording.wait_for(lambda sound: level_difference_db(sound) < -4)
        console.page.mouse.up()

    sent = []

    def ends_with_a_plain_request():
        sent.extend(r["prefer"] for r in console.driver.take_requests() if r["method"] == "PATCH")
        return sent[-1] is None

    wait_until(ends_with_a_plain_request)
    assert set(sent[:-1]) == {"respond-async"}

    def has_arrived():
        place = daemon.get("sources/alice")
        return (place["azimuth"], place["distance"]) == pytest.approx((-90, 1.5), abs=0.03)

    wait_until(has_arrived)


@pytest.mark.slow
def test_an_app_dropped_on_a_source_plays_from_there(pipewire, make_daemon, visit):
    daemon = make_daemon(SCENE).start()
    console = visit(daemon)
    console.see("Nothing is playing")
    name = "<b>Radio</b>"
    pipewire.play(np.tile(noise(2), 45), "headphones", properties={"application.name": name})
    with pipewire.record() as recording:
        console.drag(console.page.locator(".handle"), console.centre(console.marker("alice")))
        recording.wait_for(lambda sound: level_difference_db(sound) > 4)
        console.see(f"{name} now plays into alice")
        console.choose(f"Send {name} to", "Bob")
        recording.wait_for(lambda sound: level_difference_db(sound) < -3)


@pytest.mark.slow
def test_elevation_and_the_keyboard(make_daemon, visit):
    daemon = make_daemon(SCENE).start()
    console = visit(daemon)
    console.find("button", "Bob, 45° right, 1 m").focus()
    console.press("ArrowLeft", "ArrowLeft", "Shift+ArrowRight", "ArrowUp", "PageUp", "PageUp", "m")
    wait_for(daemon, "sources/bob/mute", True)
    bob = daemon.get("sources/bob")
    assert (bob["azimuth"], bob["elevation"], bob["distance"]) == (-36, 10, 1.1)
    console.find("button", "Bob, 36° right, 10° up, 1.1 m, muted").wait_for()

    rail = console.find("slider", "Elevation of Bob")
    box = rail.bounding_box()
    console.drag(rail, (box["x"], box["y"] + 0.75 * box["height"]))
    wait_for(daemon, "sources/bob/elevation", -45)
    console.wait_for_attribute(console.marker("bob").locator(".tag"), "data-height", "↓45°")
    console.find("slider", "Gain").press("ArrowLeft")
    wait_for(daemon, "sources/bob/gain_db", -0.5)


@pytest.mark.slow
def test_a_finger_moves_a_source_on_a_phone(make_daemon, visit):
    daemon = make_daemon(SCENE).start()
    console = visit(daemon, **PHONE)
    console.driver.swipe(console.centre(console.marker("alice")), console.on_dial(-0.5, 0))
    wait_until(lambda: abs(daemon.get("sources/alice/azimuth")) > 177)


def test_a_first_time_user_adds_renames_mutes_and_removes(daemon, visit):
    console = visit(daemon)
    console.click("Add your first source")
    console.find("textbox", "Name").fill("Zoë's film")
    console.choose("Layout", "5.1 surround")
    console.click("Add source")
    path = "sources/zoe-s-film"
    wait_for(daemon, f"{path}/layout", "5.1")
    console.click("Play a test sound")
    wait_for(daemon, f"{path}/signal", "noise")

    console.find("textbox", "Name").fill("Cinema")
    console.press("Enter")
    console.click("Mute Cinema")
    console.choose("Layout", "Stereo")
    wait_for(daemon, f"{path}/layout", "stereo")
    before = daemon.get(path)
    assert (before["label"], before["mute"]) == ("Cinema", True)

    console.click("Remove Cinema")
    wait_for(daemon, "sources", {})
    console.click("Undo")
    wait_for(daemon, path, before)


@pytest.mark.slow
def test_a_refusal_is_shown_in_words_and_the_control_goes_back(make_daemon, visit):
    console = visit(make_daemon(SCENE).start())
    gain = console.find("spinbutton", "Gain, exact value")
    gain.fill("99")
    console.press("Enter")
    console.page.get_by_role("alert").get_by_text("sources.alice.gain_db").wait_for()
    wait_until(lambda: gain.input_value() == "0")


@pytest.mark.slow
def test_follows_changes_made_elsewhere_and_keeps_names_as_text(make_daemon, visit):
    daemon = make_daemon(SCENE).start()
    console = visit(daemon)
    console.marker("bob").wait_for()
    label = "<img src=icon.svg> & co"
    daemon.put("sources/__proto__", {"label": label, "azimuth": 180})
    daemon.put("sources/constructor", {})
    console.find("button", f"{label}, behind, 1 m").click()
    assert console.page.locator("main img").count() == 0

    with Sender(daemon) as sender:
        sender.send("/pinna/listener/ypr", 40.0, 0.0, 0.0)
    console.wait_for_attribute(console.page.locator(".head"), "style", "--yaw: 40")

    # A source that is removed in the middle of a drag must not come back.
    console.hold(console.marker("bob"), console.on_dial(0.8, 0.3))
    daemon.delete("sources/bob")
    console.marker("bob").wait_for(state="detached")
    console.page.mouse.move(*console.on_dial(0.2, 0.3))
    console.page.mouse.up()
    console.click("Mute constructor")
    wait_for(daemon, "sources/constructor/mute", True)
    assert set(daemon.get("sources")) == {"alice", "__proto__", "constructor"}


@pytest.mark.slow
def test_seats_are_rearranged(make_daemon, visit):
    daemon = make_daemon({"sources": {name: {"seat": True} for name in "abc"}}).start()
    console = visit(daemon)
    seats = console.page.locator("[data-seat]")

    def wait_for_order(order):
        wait_for(daemon, "seats/order", list(order))
        wait_until(lambda: seats.all_inner_texts() == list(order))

    console.drag(seats.first(), console.centre(seats.nth(2)))
    wait_for_order("cba")
    for name in "ba":
        console.find("button", f"Seat of {name}").press("Enter")
    wait_for_order("cab")

    console.drag(console.marker("c"), console.on_dial(-0.5, -0.5))
    wait_until(lambda: daemon.get("sources/c/azimuth") < -130)
    console.click("Spread evenly")
    wait_for_order("abc")
    assert [source["azimuth"] for source in daemon.get("sources").values()] == [60, 0, -60]


@pytest.mark.slow
def test_scenes_are_kept_switched_and_the_switch_undone(make_daemon, visit):
    daemon = make_daemon(SCENE).start()
    before = daemon.get()
    console = visit(daemon)
    console.click("Switch scene")
    console.find("textbox", "Save the present scene as").fill("My desk")
    console.click("Save scene")
    console.see("Saved as")
    assert set(daemon.get("scenes/my-desk")["sources"]) == {"alice", "bob"}

    console.click("Switch scene")
    console.page.get_by_role("button", name="Cinema").click()
    console.marker("film").wait_for()
    # These two are on one spot, yet each can be reached.
    for source in ["music", "film"]:
        console.marker(source).click()
    console.click("Undo")
    wait_for(daemon, "scene", before)
