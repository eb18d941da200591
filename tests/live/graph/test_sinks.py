"""Applications play into the sinks, and the headphones get the mix."""

import signal

import numpy as np
import pytest

from support import reference
from support.cli import render
from support.paths import PINNA
from support.pipewire import WAV_POSITIONS, aligned, is_heard, wait_until
from support.retries import retry_if_stalled
from support.sound import RATE, click_db, error_db, faded, noise, spurious_db, tone

# Silence follows, as pw-play drops its last partial quantum.
BURST = np.pad(faded(noise(0.3), 0.002), (0, 2048))
SCENE = {"hrtf": {"equalize": False}, "sources": {"a": {"azimuth": 60}, "b": {"azimuth": -90}}}


@pytest.mark.sanitize
def test_every_kind_of_application_is_heard_as_render_and_the_reference_have_it(
    pipewire, make_daemon, tmp_path
):
    daemon = make_daemon(SCENE).start()
    assert pipewire.sinks() == {"headphones", "pinna.a", "pinna.b"}
    # Whether a sound's very first cycle arrives is for the test of a pause to say.
    burst = np.pad(BURST, (4096, 0))
    expected = render(tmp_path, SCENE, {"a": burst})
    players = [
        lambda player=player: pipewire.play(burst, "pinna.a", player)
        for player in ["paplay", "pw-play", "aplay"]
    ]
    path = pipewire.write(burst)
    players.append(lambda: pipewire.spawn(PINNA, "play", "A", path, env=daemon.env))

    for player in players:

        def check():
            heard = aligned(pipewire.hear(player), expected)
            assert error_db(heard, expected) < -80
            assert reference.band_error_db(heard, reference.binaural(burst, 60)) < 0.7

        retry_if_stalled(check)


def test_play_refuses_what_it_cannot_play(pipewire, make_daemon):
    daemon = make_daemon({"objects": 2, "sources": {"mic": {"capture": "absent"}}}).start()
    path = pipewire.write(np.zeros((100, 3)))
    assert "no source 'b'" in daemon.pinna("play", "b", path, status=1).stderr
    assert "no sink" in daemon.pinna("play", "mic", path, status=1).stderr
    assert "3 channels" in daemon.pinna("play", "objects", path, status=1).stderr
    assert "as audio" in daemon.pinna("play", "1", __file__, status=1).stderr
    pipewire.kill()
    assert "not running" in daemon.pinna("play", "1", path, status=1).stderr


def test_the_latency_is_the_renderers_alone_at_any_quantum(pipewire, make_daemon):
    """The probe's front pair gets Pinna's output, and a rear channel gets the sink's input."""
    pipewire.add_device("probe", WAV_POSITIONS[4])
    scene = {"output": {"device": "probe"}, "sources": {"a": {"layout": "direct"}}}
    daemon = make_daemon(scene).start()
    pipewire.run("pw-link", "pinna.a:monitor_FL", "probe:playback_RL")
    latency_frames = daemon.status()["latency_frames"]
    assert latency_frames <= 0.003 * RATE

    with pipewire.record("probe", channels=4) as recording:
        pipewire.play(noise(60), "pinna.a")
        for quantum in [64, 256, 441, 1024, 4096]:
            pipewire.set_quantum(quantum)
            wait_until(lambda: daemon.status()["quantum"] == quantum, "the quantum")

            def is_delayed_exactly(sound):
                before, after = sound[:-latency_frames, 2], sound[latency_frames:, 0]
                return is_heard(sound) and error_db(after, before) < -80

            recording.wait(0.1)
            sound = recording.wait_for(is_delayed_exactly, 0.05)
            assert not sound[:, 3].any()


@pytest.mark.sanitize
def test_the_sound_is_unbroken_while_sinks_applications_and_labels_change(pipewire, make_daemon):
    daemon = make_daemon(SCENE).start()
    pipewire.play(faded(tone(60)), "pinna.a")
    serial = pipewire.nodes()["pinna.a"]["object.serial"]

    def check():
        start = recording.frames()
        for layout in ["stereo", "5.1"]:
            daemon.put("sources/c", {"layout": layout})
            pipewire.play(np.zeros(2400), "pinna.c").wait()
            daemon.put("sources/a/label", f"Åse \"{layout}\"")
        daemon.delete("sources/c")
        recording.wait(0.1)
        assert click_db(recording.so_far()[start:]) < -70

    with pipewire.record() as recording:
        recording.wait_for(is_heard)
        retry_if_stalled(check)
    node = pipewire.nodes()["pinna.a"]
    assert (node["node.description"], node["object.serial"]) == ('Åse "5.1"', serial)
    assert pipewire.sinks() == {"headphones", "pinna.a", "pinna.b"}


def test_an_application_that_hangs_does_not_silence_the_others(pipewire, make_daemon):
    make_daemon(SCENE).start()
    hanging = pipewire.play(np.zeros(30 * RATE), "pinna.b", "pw-play")
    pipewire.play(tone(30), "pinna.a")
    pipewire.wait_for_link("pw-play", "pinna.b")
    with pipewire.record() as recording:
        recording.wait_for(is_heard)
        hanging.send_signal(signal.SIGSTOP)
        recording.wait(0.1)
        recording.wait_for(lambda sound: is_heard(sound) and spurious_db(sound) < -70)


@pytest.mark.sanitize
def test_a_sinks_volume_and_mute_work_without_clicks(pipewire, make_daemon):
    make_daemon(SCENE).start()
    pipewire.play(faded(tone(60)), "pinna.a")
    sink_id = pipewire.nodes()["pinna.a"]["id"]
    steps = [
        (["pactl", "set-sink-volume", "pinna.a", "50%"], 0.5**3),
        (["pactl", "set-sink-mute", "pinna.a", 1], 0),
        (["wpctl", "set-mute", sink_id, 0], 0.5**3),
        (["wpctl", "set-volume", sink_id, 1], 1),
    ]

    def latest_level():
        return np.std(recording.wait(0.15)[-RATE // 20 :])

    def check():
        start = recording.frames()
        for command, gain in steps:
            pipewire.insist(command, lambda: abs(latest_level() / full - gain) < 0.002)
        assert click_db(recording.so_far()[start:]) < -70

    with pipewire.record() as recording:
        # The first stretch that is heard holds the fade.
        recording.wait_for(is_heard)
        full = np.std(recording.wait_for(lambda sound: spurious_db(sound) < -80, 0.1))
        retry_if_stalled(check)


@pytest.mark.sanitize
def test_the_renderer_follows_the_graphs_rate(pipewire, make_daemon):
    pipewire.set_rate(44100)
    daemon = make_daemon(SCENE).start()
    assert daemon.status()["rate"] == 44100
    pipewire.play(noise(60, high=14000), "pinna.a")
    for rate in [44100, 96000, 48000]:
        pipewire.set_rate(rate)
        wait_until(lambda: daemon.status()["rate"] == rate, "the rate")
        with pipewire.record() as recording:
            recording.wait_for(lambda s: is_heard(s) and reference.heard_azimuth(s) == 60)


def test_sound_after_a_pause_starts_whole_and_its_tail_rings_out(pipewire, make_daemon, tmp_path):
    scene = SCENE | {"room": {"preset": "studio", "rt60": 0.8}}
    daemon = make_daemon(scene).start()
    expected = render(tmp_path, scene, {"a": BURST})[:RATE]
    # A suspended device may wake a cycle after the first sound.
    pipewire.play(BURST, "pinna.a").wait()

    def check():
        wait_until(lambda: not daemon.status()["running"], "the graph to rest")
        recording = pipewire.record(passive=True)
        pipewire.play(BURST, "pinna.a").wait()
        wait_until(lambda: not daemon.status()["running"], "the tail to end")
        heard = aligned(recording.stop(), expected)
        assert error_db(heard, expected) < -60
        assert error_db(heard[-RATE // 5 :], expected[-RATE // 5 :]) < -20

    retry_if_stalled(check)


def test_a_built_in_signal_plays_with_no_application(pipewire, make_daemon):
    daemon = make_daemon(SCENE).start()
    recording = pipewire.record(passive=True)
    daemon.put("sources/b/signal", "noise")
    recording.wait_for(lambda sound: is_heard(sound) and reference.heard_azimuth(sound) == -90)
    daemon.put("sources/b/signal", None)
    wait_until(lambda: pipewire.nodes()["headphones"]["state"] != "running", "the device to rest")


def test_the_latency_is_reported_to_the_graph(pipewire, make_daemon):
    daemon = make_daemon(SCENE).start()
    sink_id = pipewire.nodes()["pinna.a"]["id"]

    def reported_frames():
        return [
            latency["minRate"]
            for port in pipewire.dump("Port")
            if port["info"]["props"]["node.id"] == sink_id and port["info"]["direction"] == "input"
            for latency in port["info"]["params"]["Latency"]
            if latency["direction"] == "Input"
        ]

    wait_until(lambda: reported_frames() == [daemon.status()["latency_frames"]], "the latency")
