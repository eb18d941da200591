"""Real transports and a real SIP phone, on loopback, as docs/conferencing.md sets them up."""

import contextlib
import os
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy.signal import correlate

from support import manual
from support.daemon import Daemon
from support.pipewire import PipeWire, wait_until
from support.ports import free_port
from support.programs import need
from support.retries import retry_if_stalled
from support.sound import RATE, band, level_db, level_difference_db, noise, time_difference_us
from support.speech import speech


@pytest.fixture
def meeting(pipewire, daemon):
    daemon.post("scenes/meeting/switch")
    return daemon


def talkers(daemon):
    return {name: source for name, source in daemon.get("sources").items() if source["seat"]}


@contextlib.contextmanager
def running(stack, block, env):
    """A pipeline from the manual, with all its processes."""
    process = stack.spawn(*manual.shell(block), env=env, start_new_session=True)
    try:
        yield process
    finally:
        os.killpg(process.pid, signal.SIGKILL)


@pytest.mark.parametrize("recipe, name", [("RTP with Opus", "ada"), ("PulseAudio over TCP", "bo")])
def test_a_remote_talker_gets_a_seat(pipewire, meeting, recipe, name):
    listen, send = manual.commands("conferencing.md", recipe)
    variables = {"LISTENER": "127.0.0.1", "PORT": str(free_port())}
    with PipeWire() as remote, contextlib.ExitStack() as stack:
        remote.play(noise(40, low=2000, high=5000))
        if name == "bo":
            pipewire.run(*manual.shell(listen), env=variables)
        else:
            stack.enter_context(running(pipewire, listen, variables))
        stack.enter_context(
            running(remote, send, variables | {"PULSE_SOURCE": "headphones.monitor"})
        )
        wait_until(lambda: list(talkers(meeting)) == [name], f"a seat for {name}")
        meeting.put("sources/chair", {"seat": True})
        with pipewire.record() as recording:
            recording.wait_for(lambda s: level_db(s).max() > -50 and level_difference_db(s) > 5)


def start_baresip(pipewire, folder, port, lines, *arguments):
    need("baresip")
    folder.mkdir()
    modules = ["g711.so", "aufile.so", "aubridge.so", "ausine.so"]
    config = [f"sip_listen 127.0.0.1:{port}", "net_interface 127.0.0.1", "dns_server 127.0.0.1:9"]
    config += [f"module_path {min(Path('/usr').glob('lib*/baresip/modules'))}"]
    config += ["audio_alert aubridge,none", "call_hold_other_calls no"]
    config += [f"module {module}" for module in modules] + lines
    config += ["module_tmp account.so", "module_app menu.so"]
    (folder / "config").write_text("\n".join(config) + "\n")
    (folder / "accounts").write_text(f"<sip:phone@127.0.0.1:{port}>;regint=0;answermode=auto\n")
    with (folder / "log").open("w") as log:
        command = ["stdbuf", "-oL", "baresip", "-4", "-f", folder, *arguments]
        pipewire.spawn(*command, stdout=log, stderr=subprocess.STDOUT)
    wait_until(lambda: "is ready" in (folder / "log").read_text(), "baresip")


def path_of(voice, heard):
    """The response through which one voice reaches each ear, whatever else is heard with it."""
    responses = np.stack([correlate(heard[:, ear], voice) for ear in range(2)], axis=1)
    peak = np.argmax(np.abs(responses).max(axis=1))
    assert np.abs(responses[peak]).max() > 8 * np.std(responses), "the voice is not there"
    return responses[peak - 200 : peak + 200]


def test_each_sip_call_is_heard_on_its_own_side(pipewire, meeting, tmp_path):
    port = free_port(6)
    player = ["module alsa.so", "audio_player alsa,pipewire"]
    start_baresip(pipewire, tmp_path / "host", port, player + ["audio_source aubridge,microphone"])

    counting = ", ".join(map(str, range(21, 70)))
    voices = [speech(counting, "en+m3"), speech(counting, "de+f3")]
    for number, voice in enumerate(voices):
        file = tmp_path / f"voice-{number}.wav"
        soundfile.write(file, band(voice, 200, 3400)[::6], RATE // 6, subtype="PCM_16")
        lines = [f"audio_source aufile,{file}", "audio_player aubridge,ear"]
        dial = ["-e", f"/dial sip:phone@127.0.0.1:{port}"]
        start_baresip(pipewire, tmp_path / f"caller-{number}", port + 2 + 2 * number, lines, *dial)
        wait_until(lambda: len(talkers(meeting)) == number + 1, "a seat for the call")

    assert {name: talker["azimuth"] for name, talker in talkers(meeting).items()} == {
        "baresip": 60,
        "baresip-2": -60,
    }
    with pipewire.record() as recording:
        recording.wait(1)
        heard = recording.wait(3)
    for voice, side in zip(voices, [1, -1]):
        # Whitened, so that the voice's pitch does not blur the correlation.
        response = path_of(band(np.diff(voice), 500, 3000), np.diff(heard, axis=0))
        assert side * level_difference_db(response) > 3
        assert side * time_difference_us(response) > 300


def add_leaky_microphone(pipewire):
    """It hears the headphones a little later: no canceller removes an echo that comes first."""
    pipewire.add_device("microphone", media_class="Audio/Source/Virtual")
    ends = [f"--{end}-props=node.autoconnect=false" for end in ["capture", "playback"]]
    pipewire.spawn("pw-loopback", "--name=leak", "--delay=0.015", *ends)
    wait_until(lambda: pipewire.run("pw-link", "--input", "--output").count(".leak:") == 6)
    for side in ["FL", "FR"]:
        pipewire.run("pw-link", f"headphones:monitor_{side}", f"input.leak:input_{side}")
        pipewire.run("pw-link", f"output.leak:output_{side}", f"microphone:input_{side}")


def wait_for_echo(raw, clean, low_db, high_db):
    def is_in_range():
        echo_db = level_db(raw.wait(1)).max()
        left_db = level_db(clean.so_far()[-RATE:]).max() - echo_db
        return echo_db > -40 and low_db < left_db < high_db

    wait_until(is_in_range, f"an echo of {low_db} to {high_db} dB", 6)


def test_the_output_feeds_the_echo_canceller(tmp_path):
    (block,) = manual.commands("conferencing.md", "Echo cancellation")
    voice = speech("Is there an echo on this line, or is it only me? " * 6)

    def check():
        """A missed cycle can leave the canceller out of step for good, so each try starts anew."""
        with PipeWire(quantum=RATE // 100) as pipewire:
            folder = tmp_path / pipewire.folder.name
            daemon = Daemon(folder, pipewire, {"sources": {"ada": {"azimuth": 30}}})
            daemons.callback(daemon.stop)
            daemon.start()
            add_leaky_microphone(pipewire)
            env = manual.shell_environment(daemon, HEADPHONES="headphones", MICROPHONE="microphone")
            pipewire.run(*manual.shell(block), env=env)
            wait_until(lambda: daemon.status()["device"] == "echo-reference")

            pipewire.play(voice, "pinna.ada")
            raw, clean = map(pipewire.record_source, ["microphone", "clean-microphone"])
            wait_for_echo(raw, clean, -np.inf, -30)
            links = pipewire.links()
            assert not any(to.startswith("pinna") for origin, to in links if "micro" in origin)
            # Without its reference, the canceller lets the same sound through.
            daemon.put("output/device", "headphones")
            wait_for_echo(raw, clean, -10, 3)

    # They stop outside the tries, so that a crash is not taken for a missed cycle.
    with contextlib.ExitStack() as daemons:
        retry_if_stalled(check, quantum=RATE // 100)
