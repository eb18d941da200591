"""How Pinna treats the rest of the graph: its quantum, its device's rest, and others' wishes."""

import json
import time

from support.pipewire import is_heard, wait_until
from support.retries import retry_if_stalled
from support.sound import RATE, noise

SCENE = {"hrtf": {"file": "model"}, "sources": {"a": {}}}


def test_the_device_runs_for_a_second_after_the_last_sound(pipewire, make_daemon):
    daemon = make_daemon(SCENE).start()

    def check():
        daemon.put("sources/a/signal", "tone")
        with pipewire.record() as recording:
            recording.wait_for(is_heard, 0.05)
        start = time.monotonic()
        daemon.put("sources/a/signal", None)
        wait_until(lambda: not daemon.status()["running"], "the graph to rest")
        assert 0.95 < time.monotonic() - start < 2

    retry_if_stalled(check)


def test_a_stream_that_asks_not_to_be_moved_is_left_alone(pipewire, make_daemon):
    daemon = make_daemon(SCENE | {"routes": [{"match": {}, "source": "a"}]}).start()
    for name in "node.dont-move", "node.dont-reconnect", "other":
        pipewire.play(noise(30), properties={name: "true", "node.name": name})
        pipewire.wait_for_link(name, "pinna.a" if name == "other" else "headphones")
    assert [stream["source"] for stream in daemon.get("streams")].count("a") == 1


def test_a_source_that_closed_a_loop_plays_again_once_it_is_opened(pipewire, make_daemon):
    daemon = make_daemon(SCENE).start()
    capture = json.dumps({"target.object": "headphones", "stream.capture.sink": True})
    loop = pipewire.spawn("pw-loopback", "-i", capture, "-o", '{"target.object": "pinna.a"}')
    wait_until(lambda: "pinna.a is muted" in daemon.log(), "the guard")
    pipewire.play(noise(30), "pinna.a")
    with pipewire.record() as recording:
        assert not is_heard(recording.wait(0.3)[-RATE // 10 :])
        loop.kill()
        recording.wait_for(is_heard, 0.1)
