"""The finer rules of docs/osc.md and docs/trackers.md."""

import os
import signal
import struct
import time

import pytest
from pytest import approx

from support.network import inside, ip
from support.osc import Sender, bundle, message
from support.pipewire import wait_until

pytestmark = pytest.mark.sanitize

SCENE = {"hrtf": {"file": "model"}, "sources": {"alice": {"gain_db": -6}, "bob": {}}}


@pytest.fixture
def daemon(make_daemon):
    return make_daemon(SCENE).start()


@pytest.fixture
def osc(daemon):
    with Sender(daemon) as sender:
        yield sender


def test_adding_and_removing(daemon, osc):
    before = daemon.get()
    osc.send("/pinna/sources/alice/add")
    osc.send("/pinna/sources/alice/remove", 0)
    osc.send("/pinna/sources/nobody/remove")
    osc.send_packet(message("/pinna/sources/alice/remov?", 1))
    osc.send_packet(message("/pinna/sources/alice/layout", "stereo"))
    assert daemon.get() == before
    osc.send("/pinna/sources/alice/remove", 1)
    assert list(daemon.get("sources")) == ["bob"]


def test_a_pattern_never_recentres(daemon, osc):
    osc.send("/pinna/listener/yaw", 30)
    osc.send_packet(message("/pinna/listener/rec*", 1))
    assert daemon.get("listener/yaw") == 30


def test_a_switch_is_on_unless_it_is_0(daemon, osc):
    for value in -1, 0, 0.25:
        osc.send("/pinna/sources/bob/mute", value)
        assert daemon.get("sources/bob/mute") is bool(value)


def test_answers_have_their_types_and_follow_the_packets_changes(osc):
    keys = ["sources/bob/gain_db", "sources/bob/mute", "objects"]
    queries = [message(f"/pinna/{key}") for key in keys]
    osc.post(bundle(*queries, message("/pinna/sources/bob/gain_db", -3)))
    values = [osc.receive()[1] for _ in keys]
    assert values == [-3, 0, 0] and list(map(type, values)) == [float, int, int]


def test_an_address_has_up_to_255_bytes(osc):
    assert osc.send_packet(message("/" + "a" * 254, 1)) is None
    assert "255" in osc.send_packet(message("/" + "a" * 255, 1))


def test_no_answer_goes_to_a_port_below_1024(make_daemon):
    with inside():
        ip("link set lo up")
        daemon = make_daemon(SCENE).start()
        for port, answers in [(1023, 0), (1024, 1)]:
            with Sender(daemon, source=("127.0.0.1", port)) as osc:
                osc.send("/pinna/objects")
                assert len(osc.drain()) == answers


def test_a_local_program_can_poll_for_2000_answers_and_then_1000_a_second(osc):
    """Each answer is longer than its query, and together they pass the reserve of bytes."""
    start, answers = time.monotonic(), 0
    for number in range(1, 81):
        osc.send_packet(bundle(*[message("/pinna/listener/quaternion")] * 50))
        answers += len(osc.drain())
        assert answers >= min(50 * number, 2000)
    assert answers <= 2001 + 1000 * (time.monotonic() - start)
    assert osc.packets()["unanswered"] == 4000 - answers


def test_packets_that_the_kernel_drops_are_counted(daemon, osc):
    daemon.process.send_signal(signal.SIGSTOP)
    os.waitpid(daemon.process.pid, os.WUNTRACED)
    for _ in range(300):
        osc.post(bytes(60000))
    daemon.process.send_signal(signal.SIGCONT)
    wait_until(lambda: sum(map(osc.packets().get, ["received", "dropped"])) == 300)
    assert osc.packets()["dropped"] > 0


def test_recentring_makes_a_trackers_position_the_origin(daemon):
    daemon.put("tracker/timeout_seconds", 0)
    with Sender(daemon, "opentrack") as opentrack:
        opentrack.send_packet(struct.pack("<6d", 10, 20, 30, -90, 0, 0))
        daemon.post("listener/recenter")
        assert daemon.get("listener/position") == [0, 0, 0]
        # 10 cm to the old left, which is the new front.
        opentrack.send_packet(struct.pack("<6d", 20, 20, 30, -90, 0, 0))
    assert daemon.get("listener/position") == approx([0.1, 0, 0], abs=1e-6)


def test_an_own_address_is_tried_before_the_built_in_ones(daemon, osc):
    daemon.put("tracker/senders/mine", {"address": "/ypr", "arguments": ["-yaw"]})
    osc.send("/ypr", 30, 10, 10)
    assert (daemon.get("listener/yaw"), daemon.get("listener/pitch")) == approx((-30, 0))
