"""Surround, Ambisonics, object channels and capture, from real clients."""

import subprocess

import numpy as np
import pytest
import soundfile

from support import reference
from support.cli import render
from support.paths import PINNA
from support.pipewire import WAV_POSITIONS, aligned, is_heard, pulse_map, wait_until
from support.retries import retry_if_stalled
from support.sound import RATE, error_db, faded, noise

TURN = 2400
CHANNELS = {"quad": 4, "5.1": 6, "7.1": 8, "7.1.4": 12}


def in_turn(count, turn=TURN):
    """Each channel has a burst of its own, with silence around them for players to lose."""
    sound = np.zeros((count * turn + 16000, count))
    for channel in range(count):
        burst = faded(noise(turn / RATE, seed=channel), 0.002)
        sound[8000 + channel * turn :][:turn, channel] = burst
    return sound


def aux(count):
    return [f"AUX{channel}" for channel in range(count)]


def assert_heard(pipewire, player, expected):
    def check():
        assert error_db(aligned(pipewire.hear(player), expected), expected) < -50

    retry_if_stalled(check)


@pytest.mark.sanitize
def test_each_layout_has_its_channel_positions(pipewire, make_daemon):
    layouts = {layout: WAV_POSITIONS[count] for layout, count in CHANNELS.items()}
    layouts |= {"mono": ["MONO"], "stereo": ["FL", "FR"], "direct": ["FL", "FR"]}
    layouts |= {f"ambix{order}": aux((order + 1) ** 2) for order in [1, 2, 3]}
    daemon = make_daemon({"sources": {"a": {}}}).start()
    for layout, positions in layouts.items():
        daemon.put("sources/a/layout", layout)
        ports = pipewire.run("pw-link", "--input").split()
        assert [port for port in ports if port.startswith("pinna.a:")] == [
            f"pinna.a:playback_{position}" for position in positions
        ]


@pytest.mark.parametrize("layout", ["5.1", "7.1"])
def test_players_send_each_channel_to_its_own_loudspeaker(pipewire, make_daemon, tmp_path, layout):
    scene = {"sources": {"film": {"layout": layout}}}
    make_daemon(scene).start()
    pipewire.set_default("pinna.film")
    sound = in_turn(CHANNELS[layout])
    expected = render(tmp_path, scene, {"film": sound})
    path = tmp_path / "film.wav"
    convert = ["ffmpeg", "-v", "error", "-channel_layout", layout, "-i", pipewire.write(sound)]
    subprocess.run([*convert, "-c:a", "pcm_s24le", path], stdin=subprocess.DEVNULL, check=True)

    decode = f"filesrc location={path} ! wavparse ! audioconvert ! pulsesink"
    for command in [
        ["mpv", "--no-config", "--really-quiet", "--load-scripts=no", "--ao=pulse", path],
        ["gst-launch-1.0", "--quiet", *decode.split()],
    ]:
        assert_heard(pipewire, lambda: pipewire.spawn(*command), expected)


def test_an_alsa_client_sends_surround_in_its_own_order(pipewire, make_daemon, tmp_path):
    scene = {"sources": {"game": {"layout": "5.1"}}}
    make_daemon(scene).start()
    sound = in_turn(6)
    in_alsa_order = sound[:, [0, 1, 4, 5, 2, 3]]
    expected = render(tmp_path, scene, {"game": sound})
    assert_heard(pipewire, lambda: pipewire.play(in_alsa_order, "pinna.game", "aplay"), expected)


@pytest.mark.parametrize(
    "layout, positions",
    [("quad", WAV_POSITIONS[4]), ("7.1.4", WAV_POSITIONS[12]), ("ambix3", aux(16))],
)
def test_wide_layouts_arrive_whole(pipewire, make_daemon, tmp_path, layout, positions):
    scene = {"listener": {"yaw": 25}, "sources": {"a": {"layout": layout}}}
    make_daemon(scene).start()
    sound = in_turn(len(positions), 960)
    expected = render(tmp_path, scene, {"a": sound})
    assert_heard(pipewire, lambda: pipewire.play(sound, "pinna.a", "paplay", positions), expected)


def objects_scene(count):
    places = {str(n + 1): {"azimuth": n * 137 % 360 - 180} for n in range(count)}
    return {"objects": count, "sources": places}


@pytest.mark.sanitize
def test_objects_arrive_unmixed_from_pipewire_and_pulseaudio(pipewire, make_daemon, tmp_path):
    scene = objects_scene(64)
    daemon = make_daemon(scene).start()
    assert pipewire.sinks() == {"headphones", "pinna.objects"}
    path = pipewire.new_path(".wav")
    pulse_options = ["--device=pinna.objects", f"--channel-map={pulse_map(aux(32))}"]
    # PulseAudio's protocol stops at 32 channels.
    for count, command in [
        (64, ["pw-play", "--target=pinna.objects", f"--channel-map={','.join(aux(64))}"]),
        (64, [PINNA, "play", "objects"]),
        (32, ["paplay", *pulse_options]),
    ]:
        # It is repeated, as a player starts while its links are still being made.
        sound = np.round(in_turn(count, 240) * 2**15).astype(np.int16)
        soundfile.write(path, np.tile(sound, (25, 1)), RATE)
        expected = render(tmp_path, scene, {"objects": sound / 2**15})
        with pipewire.record() as recording:
            player = pipewire.spawn(*command, path, env=daemon.env)
            recording.wait_for(
                lambda heard: error_db(aligned(heard, expected), expected) < -50,
                2 * len(sound) / RATE,
            )
            player.kill()


def test_objects_arrive_unmixed_from_jack(pipewire, make_daemon):
    daemon = make_daemon({"objects": 64}).start()
    daemon.patch("sources", {"1": {"azimuth": 90}, "64": {"azimuth": -40}})
    pipeline = "audiotestsrc wave=pink-noise volume=0.1 ! audio/x-raw,channels=1 ! "
    pipeline += "jackaudiosink connect=none client-name=daw"
    pipewire.spawn("pw-jack", "gst-launch-1.0", "--quiet", *pipeline.split())
    ports = wait_until(lambda: pipewire.run("pw-link", "--output", "daw").split(), "the client")
    with pipewire.record() as recording:
        for channel, azimuth in [(0, 90), (63, -40)]:
            pipewire.run("pw-link", ports[0], f"pinna.objects:playback_AUX{channel}")
            recording.wait_for(lambda s: is_heard(s) and reference.heard_azimuth(s) == azimuth)
            pipewire.run("pw-link", "-d", ports[0], f"pinna.objects:playback_AUX{channel}")


@pytest.mark.sanitize
def test_capture_places_one_microphone_and_never_another(pipewire, make_daemon):
    def plug_in(name):
        pipewire.add_device(name, ["MONO"], media_class="Audio/Source/Virtual")
        pipewire.run("pw-link", "voice:output_MONO", f"{name}:input_MONO")

    properties = {"node.name": "voice", "node.autoconnect": False}
    pipewire.play(noise(60), player="pw-play", properties=properties)
    wait_until(lambda: "voice:" in pipewire.run("pw-link", "--output"), "the voice")
    plug_in("webcam")
    make_daemon({"sources": {"me": {"capture": "microphone", "azimuth": -60}}}).start()
    assert pipewire.sinks() == {"headphones"}
    with pipewire.record() as recording:
        for _ in range(2):
            recording.wait_for(lambda sound: not sound.any())
            assert not pipewire.targets("webcam")
            plug_in("microphone")
            recording.wait_for(lambda s: is_heard(s) and reference.heard_azimuth(s) == -60)
            pipewire.remove_device("microphone")
