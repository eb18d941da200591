"""PipeWire, WirePlumber and the device each vanish and return 50 times, while the scene changes."""

import pytest

from support.paths import is_sanitized
from support.pipewire import is_heard, wait_until
from support.sound import tone

pytestmark = pytest.mark.slow

TIMES = 50
SCENE = {"hrtf": {"file": "model"}, "output": {"device": "headphones"}, "sources": {"a": {}}}


def without_pipewire(pipewire, daemon):
    pipewire.kill("pipewire", "wireplumber")
    yield lambda status: not status["pipewire"]["connected"]
    pipewire.start("pipewire", "wireplumber")


def without_wireplumber(pipewire, daemon):
    pipewire.kill("wireplumber")
    yield lambda status: not status["pipewire"]["session_manager"]
    pipewire.start("wireplumber")


def without_device(pipewire, daemon):
    pipewire.run("pw-cli", "destroy", "headphones")
    yield lambda status: status["device"] is None
    pipewire.add_device("headphones")


def settled_usage(pipewire, daemon):
    """Once sound has passed through a sink to the device, and the graph has come to rest."""
    assert is_heard(pipewire.hear(lambda: pipewire.play(tone(0.1), "pinna.a")))
    wait_until(lambda: not daemon.status()["running"], "the graph to rest")
    return daemon.memory_mib(), daemon.descriptors()


@pytest.mark.parametrize("absence", [without_pipewire, without_wireplumber, without_device])
def test_it_vanishes_and_returns(pipewire, make_daemon, absence):
    if absence is without_device:
        # With these left, no dummy sink comes and goes as well.
        pipewire.add_device("speakers")
        pipewire.remove_device("headphones")
        pipewire.add_device("headphones")
    daemon = make_daemon(SCENE).start()
    memory, descriptors = settled_usage(pipewire, daemon)
    for number in range(1, TIMES + 1):
        for has_noticed in absence(pipewire, daemon):
            wait_until(lambda: has_noticed(daemon.status()), "it to notice")
            daemon.put("sources/a/azimuth", number)
        pipewire.wait_for_link("pinna-output", "headphones")
        assert daemon.get("sources/a/azimuth") == number
        assert daemon.saved()["sources"]["a"]["azimuth"] == number

    pipewire.restart("pipewire-pulse")
    wait_until(lambda: pipewire.sinks() - {"speakers"} == {"headphones", "pinna.a"}, "the sinks")
    memory_after, _ = settled_usage(pipewire, daemon)
    wait_until(lambda: daemon.descriptors() <= descriptors, "the descriptors to be closed")
    assert is_sanitized() or memory_after < memory + 2
