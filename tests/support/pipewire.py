"""A private PipeWire, WirePlumber and pipewire-pulse: playing into it, and recording its devices.

    with pipewire.record() as recording:
        pipewire.play(noise(1), "pinna.alice").wait()
    heard = recording.sound
"""

import itertools
import json
import re
import subprocess
import time
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

from support.paths import ROOT
from support.sound import RATE, level_db

SCRIPT = ROOT / "tests" / "private-pipewire"

# Long enough that a busy machine seldom misses a cycle.
QUANTUM = 1024

PULSE_POSITIONS = {
    "MONO": "mono",
    "FL": "front-left",
    "FR": "front-right",
    "FC": "front-center",
    "LFE": "lfe",
    "RL": "rear-left",
    "RR": "rear-right",
    "SL": "side-left",
    "SR": "side-right",
    "TFL": "top-front-left",
    "TFR": "top-front-right",
    "TRL": "top-rear-left",
    "TRR": "top-rear-right",
}

WAV_POSITIONS = {
    4: ["FL", "FR", "RL", "RR"],
    6: ["FL", "FR", "FC", "LFE", "RL", "RR"],
    8: ["FL", "FR", "FC", "LFE", "RL", "RR", "SL", "SR"],
    12: ["FL", "FR", "FC", "LFE", "RL", "RR", "SL", "SR", "TFL", "TFR", "TRL", "TRR"],
}


def wait_until(condition, what=None, timeout=20):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what or condition}"
        time.sleep(0.03)
    return value


def is_heard(sound):
    return level_db(sound).max() > -60


def aligned(heard, expected):
    """The stretch of a recording that best matches an expected sound."""
    heard = np.pad(heard, [(len(expected), len(expected)), (0, 0)])
    match = sum(signal.correlate(*pair, "valid", "fft") for pair in zip(heard.T, expected.T))
    return heard[np.argmax(match) :][: len(expected)]


def pulse_map(positions):
    return ",".join(PULSE_POSITIONS.get(name, name.lower()) for name in positions)


class Recording:
    """What a device plays, or a source gives. It has begun when this returns."""

    def __init__(self, pipewire, source, channels, rate, passive):
        self.channels, self.rate = channels, rate
        self.path = pipewire.new_path(".raw")
        self.sound = None
        command = ["parec", "--raw", "--format=float32le", "--latency-msec=25", f"--rate={rate}"]
        command += [f"--device={source}", f"--channels={channels}"]
        if channels > 2:
            command.append(f"--channel-map={pulse_map(WAV_POSITIONS[channels])}")
        command += ["--property=node.dont-reconnect=true", f"--property=node.name={self.path.stem}"]
        if passive:
            command.append("--property=node.passive=true")
        with self.path.open("wb") as file:
            self.process = pipewire.spawn(*command, stdout=file)
        if passive:
            wait_until(lambda: any(to == self.path.stem for _, to in pipewire.links()), source)
        else:
            self.wait(0.01)

    def frames(self):
        return self.path.stat().st_size // (4 * self.channels)

    def so_far(self):
        samples = np.fromfile(self.path, np.float32, self.frames() * self.channels)
        return samples.reshape(-1, self.channels).astype(np.float64)

    def wait(self, seconds):
        """Waits for that much more sound, and returns it."""
        start = self.frames()
        end = start + round(seconds * self.rate)
        wait_until(lambda: self.frames() >= end, "the recording", 20 + seconds)
        return self.so_far()[start:end]

    def wait_for(self, condition, seconds=0.25, what="a sound"):
        """Returns the first stretch of that length that meets the condition."""
        deadline = time.monotonic() + 20
        while not condition(sound := self.wait(seconds)):
            assert time.monotonic() < deadline, f"timed out waiting for {what}"
        return sound

    def stop(self):
        self.process.terminate()
        self.process.wait()
        self.sound = self.so_far()
        return self.sound

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        # A player exits a little before its last sound has come round.
        if not failure and self.process.poll() is None:
            self.wait(0.2)
        self.stop()


class PipeWire:
    """The stack. `env` is the environment for its clients, and "headphones" its default sink."""

    def __init__(self, quantum=QUANTUM):
        self.quantum = quantum
        self.processes = []
        self.numbers = itertools.count()
        report = "import json, os; print(json.dumps(dict(os.environ)), flush=True); os.read(0, 1)"
        self.stack = subprocess.Popen(
            [SCRIPT, "/usr/bin/python3", "-ISc", report],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        line = self.stack.stdout.readline()
        assert line, "the private PipeWire did not start"
        self.env = json.loads(line)
        self.folder = Path(self.env["PPW_DIR"])
        self.set_quantum(quantum)

    def close(self):
        for process in self.processes:
            process.kill()
            process.wait()
        self.stack.communicate()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def new_path(self, suffix):
        return self.folder / f"sound-{next(self.numbers)}{suffix}"

    # ---- Programs ----

    def run(self, *command, check=True, env=None):
        """Runs a client to its end, and returns what it printed."""
        result = subprocess.run(
            list(map(str, command)),
            env=self.env | (env or {}),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            timeout=60,
        )
        assert not check or result.returncode == 0, f"{command}: {result.stdout}{result.stderr}"
        return result.stdout

    def spawn(self, *command, env=None, **options):
        """Starts a client, which is killed with the stack at the latest."""
        options.setdefault("stdin", subprocess.DEVNULL)
        process = subprocess.Popen(list(map(str, command)), env=self.env | (env or {}), **options)
        self.processes.append(process)
        return process

    def pid(self, daemon):
        return int((self.folder / "run" / f"{daemon}.pid").read_text())

    def kill(self, *daemons):
        """Any of "pipewire", "wireplumber" and "pipewire-pulse"; all of them by default."""
        self.run(SCRIPT, "--kill", *daemons)

    def start(self, *daemons):
        self.run(SCRIPT, "--start", *daemons)
        self.set_quantum(self.quantum)

    def restart(self, *daemons):
        """The other two do not outlive "pipewire", so restart that with all three.

        "wireplumber" comes back with new headphones. Remove any added device beforehand.
        """
        self.kill(*daemons)
        self.start(*daemons)

    # ---- Sound ----

    def write(self, sound, rate=RATE):
        path = self.new_path(".wav")
        soundfile.write(path, np.asarray(sound, np.float32), rate, subtype="FLOAT")
        return path

    def play(self, sound, sink=None, player="paplay", positions=None, properties=None, rate=RATE):
        """Starts "paplay", "pw-play" or "aplay", and returns its process.

        `positions` are names such as "FL". pw-play drops its last partial quantum.
        """
        properties = properties or {}
        env = {}
        if player == "paplay":
            options = [f"--property={key}={value}" for key, value in properties.items()]
            options += [f"--device={sink}"] if sink else []
            options += [f"--channel-map={pulse_map(positions)}"] if positions else []
        elif player == "pw-play":
            options = ["--properties", json.dumps(properties)]
            options += ["--target", sink] if sink else []
            options += ["--channel-map", ",".join(positions)] if positions else []
        else:
            options = ["--quiet", "--device=pipewire"]
            env = {"PIPEWIRE_PROPS": json.dumps(properties)}
            env |= {"PIPEWIRE_NODE": sink} if sink else {}
        return self.spawn(player, *options, self.write(sound, rate), env=env)

    def record(self, device="headphones", channels=2, rate=RATE, passive=False):
        """Records what a sink plays. That keeps it running, unless the recording is passive."""
        return Recording(self, f"{device}.monitor", channels, rate, passive)

    def hear(self, start_player, device="headphones", **options):
        """What a device plays while a player, which the function starts, runs to its end."""
        with self.record(device, **options) as recording:
            assert start_player().wait(30) == 0
        return recording.sound

    def wait_for_link(self, origin, target):
        """Until one node plays to the other, and to nothing else."""
        wait_until(lambda: self.targets(origin) == {target}, f"{origin} to reach {target}")

    def record_source(self, source, channels=2, rate=RATE):
        return Recording(self, source, channels, rate, passive=False)

    # ---- The graph ----

    def set_quantum(self, frames):
        """Forces it; 0 leaves the choice to the clients."""
        self.quantum = frames
        self.run("pw-metadata", "-n", "settings", 0, "clock.force-quantum", frames)

    def set_rate(self, rate):
        self.run("pw-metadata", "-n", "settings", 0, "clock.force-rate", rate)

    def dump(self, kind):
        """pw-dump's objects of one kind, such as "Node"."""
        text, objects = self.run("pw-dump", "--no-colors").strip(), {}
        # Changes during the dump follow it as further arrays.
        while text:
            batch, end = json.JSONDecoder().raw_decode(text)
            objects |= {item["id"]: item for item in batch}
            text = text[end:].strip()
        return [o for o in objects.values() if o.get("type") == f"PipeWire:Interface:{kind}"]

    def nodes(self):
        """{node.name: its properties, with "id" and "state"}"""
        return {
            node["info"]["props"].get("node.name"): node["info"]["props"]
            | {"id": node["id"], "state": node["info"]["state"]}
            for node in self.dump("Node")
        }

    def sinks(self):
        """The names that a PulseAudio application can choose."""
        lines = self.run("pactl", "list", "short", "sinks").splitlines()
        return {line.split("\t")[1] for line in lines}

    def volume(self, sink):
        """In percent, as a PulseAudio mixer shows it; -1 if there is no such sink."""
        found = re.search(r"(\d+)%", self.run("pactl", "get-sink-volume", sink, check=False))
        return int(found[1]) if found else -1

    def links(self):
        """{(from, to)}, as node names."""
        found, port = set(), ""
        for line in self.run("pw-link", "--links", check=False).splitlines():
            if not line.startswith(" "):
                port = line
            elif "|->" in line:
                ends = port, line.split("|->")[1].strip()
                found.add(tuple(end.rpartition(":")[0] for end in ends))
        return found

    def targets(self, node):
        """The names of the nodes that one plays to."""
        return {to for origin, to in self.links() if origin == node}

    def add_device(
        self, name, positions=("FL", "FR"), priority=500, media_class="Audio/Sink", properties=None
    ):
        """A stand-in for a sound card. The headphones have priority 1,000.

        With the class "Audio/Source/Virtual" it is a microphone, which gives what is linked to it.
        """
        properties = {
            "factory.name": "support.null-audio-sink",
            "node.name": name,
            "node.description": name.capitalize(),
            "media.class": media_class,
            "audio.position": ",".join(positions),
            "priority.session": priority,
            "priority.driver": priority,
            "object.linger": True,
            # WirePlumber 0.4.13 crashes when it comes to suspend a node that has gone.
            "session.suspend-timeout-seconds": 0,
            # A recording then has what the device's own volume leaves.
            "monitor.channel-volumes": True,
        } | (properties or {})
        self.run("pw-cli", "create-node", "adapter", json.dumps(properties))
        wait_until(lambda: f"{name}:" in self.run("pw-link", "--input"), name)
        if media_class == "Audio/Sink":
            wait_until(lambda: name in self.sinks(), name)

    def remove_device(self, name):
        self.run("pw-cli", "destroy", self.nodes()[name]["id"])

    def insist(self, command, condition):
        """pactl and wpctl can exit before their request has been passed on, and it is then lost.

        While any client binds the metadata, PipeWire tells the others of no change to it. So the
        command is repeated only after a pause, and the condition must not run such a client.
        """

        def has_worked():
            self.run(*command)
            deadline = time.monotonic() + 2
            wait_until(lambda: condition() or time.monotonic() > deadline)
            return condition()

        wait_until(has_worked, command)

    def set_default(self, sink, tool="pactl"):
        if tool == "pactl":
            command = ["pactl", "set-default-sink", sink]
        else:
            command = ["wpctl", "set-default", self.nodes()[sink]["id"]]
        log = self.new_path(".log")
        with log.open("w") as file:
            monitor = self.spawn("stdbuf", "-oL", "pw-metadata", "--monitor", stdout=file)

        def defaults():
            values = re.findall(r"'default\.audio\.sink' value:'(.*?)'", log.read_text())
            return [json.loads(value)["name"] for value in values]

        wait_until(defaults, "the default sink")
        self.insist(command, lambda: defaults()[-1] == sink)
        monitor.kill()
