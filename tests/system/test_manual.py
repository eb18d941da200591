"""The manual: its commands work, its links lead somewhere, and its lists are complete."""

import re
import shutil
import subprocess

import numpy as np
import pytest
import soundfile

from support import manual
from support.cli import pinna, write_wav
from support.paths import KEMAR, PINNAD, ROOT
from support.pipewire import wait_until
from support.rooms import decaying_noise
from support.sofa import Sofa, write_sofa
from support.sound import RATE, level_db, noise

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


def follow(daemon, folder, page, heading=None):
    """Runs a section's commands, with the test's own OSC port, and the folder as the home."""
    for block in manual.commands(page, heading):
        block = re.sub(r"\S+ 4001\b", "{} {}".format(*daemon.udp_address()), block)
        result = subprocess.run(
            manual.shell(block),
            env=manual.shell_environment(daemon, HOME=folder),
            cwd=folder,
            capture_output=True,
            text=True,
        )
        assert result.returncode == 0, block + result.stdout + result.stderr


def test_getting_started(pipewire, make_daemon, tmp_path):
    daemon = make_daemon().start()
    with pipewire.record() as recording:
        follow(daemon, tmp_path, "getting-started.md", "First sounds")
    assert level_db(recording.sound).max() > -50
    assert daemon.get("sources/radio/gain_db") == -6 and "pinna.radio" in pipewire.sinks()


def test_recipes(pipewire, daemon, tmp_path):
    (tmp_path / "ParametricEQ.txt").write_text("Filter 1: ON PK Fc 100 Hz Gain -3 dB Q 1\n")
    write_wav(tmp_path / "speech.wav", noise(1))
    shutil.copy(
        write_wav(tmp_path / "film.wav", np.tile(noise(0.5)[:, None], 6)), tmp_path / "film.mkv"
    )
    daemon.env["MPV_HOME"] = str(tmp_path)
    for heading in ["Desktop", "Film", "Game"]:
        follow(daemon, tmp_path, "recipes.md", heading)
    wait_until(lambda: daemon.get("sources/1/azimuth") == 45)
    assert daemon.status()["eq"].endswith("ParametricEQ.txt") and "pinna.film" in pipewire.sinks()
    for heading in ["Tracker", "Meeting", "Files"]:
        follow(daemon, tmp_path, "recipes.md", heading)
    assert daemon.status()["senders"][0]["name"] == "iem"
    assert soundfile.info(tmp_path / "binaural.wav").duration > 1


def test_the_reference_pages(daemon, tmp_path):
    follow(daemon, tmp_path, "http.md")
    follow(daemon, tmp_path, "scene.md")
    assert list(daemon.get("sources")) == ["alice"] and daemon.get("listener/yaw") == 30


def test_the_pages_on_osc_hrtfs_and_rooms(daemon, tmp_path):
    follow(daemon, tmp_path, "osc.md", "OSC")
    wait_until(lambda: daemon.get("sources").get("alice", {}).get("gain_db") == -6)
    assert daemon.get("sources/alice/azimuth") == 45

    shutil.copy(KEMAR, tmp_path / "ears.sofa")
    follow(daemon, tmp_path, "hrtf.md", "HRTFs")
    assert daemon.status()["hrtf"]["file"] == "model"

    responses = decaying_noise((14, 4800), 0.1, 0.1)
    responses[:, 0] = 1
    write_wav(tmp_path / "cinema.wav", responses.T)
    places = np.array([[30, 0, 1], [-30, 0, 1]], float)
    write_sofa(tmp_path / "control-room.sofa", Sofa(responses[:4].reshape(2, 2, -1), places, RATE))
    daemon.put("sources/film", {"layout": "7.1"})
    follow(daemon, tmp_path, "rooms.md", "Rooms")
    assert daemon.get("room/file") and daemon.get("sources/film/brir")
    assert daemon.status()["problems"] == []


def test_the_page_on_equalisation(daemon, tmp_path):
    (tmp_path / "HD650_ParametricEQ.txt").write_text("Preamp: -6 dB\n")
    sent = noise(3)
    soundfile.write(tmp_path / "song.flac", sent, RATE)
    write_wav(tmp_path / "sent.wav", sent)
    write_wav(tmp_path / "heard.wav", sent + 0.4 * np.pad(sent, (4800, 0))[: len(sent)])
    for name in ["alice-room.wav", "response.wav"]:
        write_wav(tmp_path / name, np.pad([0.5, 0.2], (0, 2046)))
    daemon.put("sources/alice", {})
    for heading in ["Equalisation", "Designing an inverse"]:
        follow(daemon, tmp_path, "equalisation.md", heading)
    filtered = soundfile.read(tmp_path / "song-eq.wav")[0]
    assert level_db(filtered[: len(sent)]) - level_db(sent) == pytest.approx(-6, abs=0.1)
    assert all(soundfile.info(tmp_path / f"{n}.wav").frames for n in ["headphones", "room", "echo"])


def test_the_page_on_routing(pipewire, daemon, tmp_path):
    for name in ["film.wav", "film.mkv", "a.wav"]:
        soundfile.write(tmp_path / name, noise(0.2), RATE, format="WAV")
    follow(daemon, tmp_path, "routing.md", "Applications, layouts and devices")
    daemon.put("sources/me", {})
    follow(daemon, tmp_path, "routing.md", "Capture")
    wait_until(lambda: pipewire.sinks() == {"headphones", "pinna.film"}, "the sinks")


def test_the_scene_reference_is_the_schemas():
    assert (ROOT / "docs/scene.md").read_text().endswith(pinna("keys", "--markdown").stdout)


def test_every_route_is_in_the_manual(daemon):
    page = (ROOT / "docs/http.md").read_text()
    scene_parts = [["v1", part] for part in ["scene", *daemon.get()]]
    for path, operations in daemon.get("openapi.json")["paths"].items():
        is_scene_part = path.split("/")[1:3] in scene_parts and "get" in operations
        assert is_scene_part or f"{path}`" in page


def test_the_man_pages_have_every_command_and_flag():
    page = (ROOT / "units/man/pinna.1.scd").read_text()
    for command in re.findall(r"^  (\w+(?: \w+)?)  ", pinna("--help").stdout, re.MULTILINE):
        assert f"*{command}*" in page
    page = (ROOT / "units/man/pinnad.1.scd").read_text()
    for word in re.findall(
        r"--[a-z-]+|PINNA_\w+", subprocess.check_output([PINNAD, "--help"], text=True)
    ):
        assert f"*{word}*" in page


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_files_exist(page):
    text = page.read_text()
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (file, anchor)
    for name in re.findall(
        r"`((?:clients|daemon|docs|dsp|protocol|tests|units)/[\w./-]*)[` ]", text
    ):
        assert (ROOT / name).exists(), name
    readme = ROOT / "README.md"
    assert page == readme or f"({page.relative_to(ROOT)})" in readme.read_text()
