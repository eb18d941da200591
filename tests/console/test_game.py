"""Find my HRTF. The tests point by reading the hidden direction from the daemon."""

import numpy as np
import pytest

from support.paths import KEMAR
from support.pipewire import wait_until
from support.sound import level_db, level_difference_db

pytestmark = pytest.mark.slow

SCENE = {"room": {"preset": "studio"}, "sources": {"alice": {"azimuth": 90, "signal": "tone"}}}


def hear(console, daemon, number):
    """The live scene and the hidden source, once that sound is waiting for its answer."""
    console.see(f"ound {number} of")
    console.see("Where did it come from?")
    scene = daemon.get()
    return scene, scene["sources"]["listening-test"]


def point(console, azimuth, elevation):
    """The direction with the mouse, and the height with the keys."""
    radians = np.radians(azimuth)
    console.page.mouse.click(*console.on_dial(0.8 * np.cos(radians), 0.8 * np.sin(radians)))
    console.press(*["ArrowUp" if elevation > 0 else "ArrowDown"] * (abs(elevation) // 10), "Enter")


def test_scores_each_hrtf_and_offers_the_best(make_daemon, visit):
    daemon = make_daemon(SCENE).start()
    before = daemon.get()
    daemon.data_folder.mkdir(parents=True, exist_ok=True)
    (daemon.data_folder / "mine.sofa").symlink_to(KEMAR)
    console = visit(daemon, "find")
    console.find("checkbox", "mine").wait_for()
    for name in ["MIT KEMAR (built in)", "Model, small head", "Model, medium head"]:
        console.find("checkbox", name).uncheck()
    console.click("Start the test")

    mirror_errors = []
    for number in range(1, 13):
        scene, hidden = hear(console, daemon, number)
        azimuth, elevation = hidden["azimuth"], hidden["elevation"]
        if scene["hrtf"]["file"].endswith("mine.sofa"):
            mirror_errors.append(2 * np.degrees(np.arcsin(abs(hidden["position"][0]))))
            azimuth = 180 - azimuth
        point(console, azimuth, elevation)

    console.see("Your best match: Model, large head")
    best, worst = (row.split() for row in console.page.locator("tbody tr").all_inner_texts())
    assert best[3:7] == ["0°", "0", "of", "6"]
    assert float(worst[1].rstrip("°")) == pytest.approx(np.mean(mirror_errors), abs=1.5)
    assert worst[2:5] == ["6", "of", "6"]
    wait_until(lambda: daemon.get() == before, "the user's scene")

    console.click("Use Model, large head")
    console.see("In use")
    # A change reaches the disk before the live scene.
    wait_until(lambda: daemon.get("hrtf/file") == "model", "the choice")
    assert daemon.saved()["hrtf"].items() >= {"file": "model", "head_radius": 0.1}.items()


def test_a_large_field_is_thinned_as_the_game_goes(make_daemon, visit):
    daemon = make_daemon(SCENE).start()
    daemon.data_folder.mkdir(parents=True, exist_ok=True)
    (daemon.data_folder / "mine.sofa").symlink_to(KEMAR)
    console = visit(daemon, "find")
    console.see("pinna hrtf fetch")
    console.see("24 sounds")
    console.click("Start the test")

    files = []
    for number in range(1, 25):
        scene, hidden = hear(console, daemon, number)
        console.see(f"ound {number} of 24")
        files.append(scene["hrtf"]["file"])
        point(console, hidden["azimuth"] + 180 * (files[-1] != "model"), hidden["elevation"])
    assert files[:15].count("model") == 9 and files[15:] == ["model"] * 9
    console.see("Your best match: Model")


def test_practice_is_heard_and_closing_the_tab_restores_the_scene(pipewire, make_daemon, visit):
    daemon = make_daemon(SCENE).start()
    before = daemon.get()
    console = visit(daemon, "find")
    console.click("Practise first")
    for number in range(1, 13):
        _, hidden = hear(console, daemon, number)
        if abs(hidden["position"][1]) > 0.5:
            break
        console.press("Enter", "Enter")

    with pipewire.record() as recording:
        recording.wait_for(lambda sound: level_db(sound).max() < -90, 0.5, "silence")
        start = recording.frames()
        console.click("Play again")
        wait_until(lambda: np.abs(recording.so_far()[start:]).max(initial=0) > 0.02, "the noise")
    side = np.sign(hidden["azimuth"])
    assert side * level_difference_db(recording.sound[start:]) > 2

    point(console, hidden["azimuth"], hidden["elevation"])
    console.see(f"It came from {abs(hidden['azimuth'])}° {'left' if side > 0 else 'right'}")
    console.find("heading", "0° off").wait_for()
    assert console.driver.accessibility_violations() == []
    assert "listening-test" not in daemon.state_path.read_text()

    console.page.close()
    wait_until(lambda: daemon.get() == before, "the user's scene")


def test_a_broken_file_drops_out_and_leaving_ends_the_game(make_daemon, visit):
    daemon = make_daemon(SCENE).start()
    before = daemon.get()
    daemon.data_folder.mkdir(parents=True, exist_ok=True)
    (daemon.data_folder / "broken.sofa").write_text("no HRTF")
    console = visit(daemon, "find")
    console.find("checkbox", "broken").wait_for()
    for size in ["small", "medium", "large"]:
        console.find("checkbox", f"Model, {size} head").uncheck()
    console.click("Start the test")
    for number in range(1, 4):
        hear(console, daemon, number)
        console.press("Enter")
    console.see("broken is left out")
    console.see("Sound 4 of 6")

    console.show("Scene")
    wait_until(lambda: daemon.get() == before, "the user's scene")
