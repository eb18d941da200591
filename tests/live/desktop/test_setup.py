"""`pinna setup`, and its undoing."""

import pytest

from support.sound import noise

OWN = {
    "sources": {"radio": {"azimuth": 30}},
    "routes": [{"match": {"application.name": "Radio"}, "source": "radio"}],
}


def default_sink(pipewire):
    return pipewire.run("pactl", "get-default-sink").strip()


@pytest.mark.sanitize
def test_it_adds_to_the_scene_and_gives_everything_back_after_a_restart(pipewire, make_daemon):
    pipewire.add_device("earbuds", priority=10)
    pipewire.set_default("earbuds")
    daemon = make_daemon(OWN).start()
    before = daemon.get()
    printed = daemon.pinna("setup").stdout
    assert "Added the source music" in printed and "--undo" in printed
    assert default_sink(pipewire) == "pinna.music" and daemon.status()["device"] == "earbuds"

    pipewire.play(noise(60), player="pw-play")
    pipewire.play(noise(60), properties={"media.role": "phone"})
    pipewire.wait_for_link("pw-play", "pinna.music")
    pipewire.wait_for_link("paplay", "pinna.call")
    set_up = daemon.get()
    assert set_up["routes"][0] == before["routes"][0]
    daemon.pinna("setup")
    assert daemon.get() == set_up

    daemon.stop()
    daemon.start().pinna("setup", "--undo")
    assert daemon.get() == before and default_sink(pipewire) == "earbuds"
    for player in ["pw-play", "paplay"]:
        pipewire.wait_for_link(player, "earbuds")


@pytest.mark.slow
def test_undoing_keeps_what_the_user_had_or_has_changed(pipewire, make_daemon):
    daemon = make_daemon({"sources": {"music": {"layout": "stereo"}}}).start()
    daemon.pinna("setup")
    daemon.put("sources/call/azimuth", -45)
    for _ in range(2):
        daemon.pinna("setup", "--undo")
        assert list(daemon.get("sources")) == ["music", "call"] and daemon.get("routes") == []
        assert default_sink(pipewire) == "headphones"
    assert "configured" not in pipewire.run("pw-metadata")


@pytest.mark.slow
def test_it_changes_nothing_when_it_cannot_work(pipewire, make_daemon):
    daemon = make_daemon({"sources": {"music": {"capture": "microphone"}}}).start()
    before = daemon.get()
    assert "has no sink" in daemon.pinna("setup", status=1).stderr
    assert daemon.get() == before and default_sink(pipewire) == "headphones"
    daemon.delete("sources/music")
    pipewire.kill()
    assert "not running" in daemon.pinna("setup", status=1).stderr
