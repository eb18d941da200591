"""50,000 packets a second. tests/bench/osc_flood.py measures what that costs."""

import contextlib
import os
import threading

from support.osc import Sender, flood, message
from support.pipewire import wait_until
from support.retries import retry_if_stalled
from support.sound import level_db, level_difference_db


def mixed_packets():
    packets = [message(f"/adm/obj/{number % 8 + 1}/aed", number, 0, 1) for number in range(64)]
    packets += [message("/ypr", number, 0, 0) for number in range(16)]
    packets += [message(f"/unknown/{number}", 1) for number in range(32)]
    return packets + [b"junk", message("/ypr", float("nan"), 0, 0), message("/pinna/objects")]


def test_a_flood_costs_no_memory_http_or_sound(pipewire, make_daemon):
    scene = {"objects": 8, "sources": {"hum": {"signal": "tone", "anchor": "head", "azimuth": 90}}}
    daemon = make_daemon(scene).start()
    with Sender(daemon) as osc, pipewire.record() as recording:
        flood(osc, mixed_packets(), 0.3)
        before = daemon.resident_kib()
        sender = threading.Thread(target=flood, args=(osc, mixed_packets(), 1.5))
        sender.start()
        answers = 0
        while sender.is_alive():
            answers += daemon.get("objects") == 8
            recording.wait(0.02)
        heard = recording.so_far()[-24000:]
    assert answers >= 3
    assert daemon.resident_kib() - before < 2048
    assert level_db(heard)[0] > -50 and level_difference_db(heard) > 3
    assert daemon.status()["packets"]["bad"] > 100
    assert daemon.log().count("bad packet") < 10


def test_a_flood_is_read_whole_and_its_last_packet_wins(make_daemon):
    daemon = make_daemon({"objects": 8}).start()
    with contextlib.suppress(PermissionError):
        # Other tests would take the share of a processor that it needs.
        os.setpriority(os.PRIO_PROCESS, daemon.process.pid, -15)

    def check():
        before = osc.packets()

        def count(kind):
            return osc.packets()[kind] - before[kind]

        sent = flood(osc, mixed_packets(), 0.5)
        osc.post(message("/adm/obj/1/azim", -77))
        wait_until(lambda: count("received") + count("dropped") == sent + 1)
        assert count("dropped") == 0

    with Sender(daemon) as osc:
        retry_if_stalled(check)
    assert daemon.get("sources/1/azimuth") == -77
