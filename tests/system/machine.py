"""A private machine with the Debian packages installed, and an ordinary user logged in."""

import contextlib
import json
import os
import subprocess
from pathlib import Path

from support import manual
from support.paths import ROOT
from support.pipewire import wait_until

USER_ENV = ["HOME=/home/listener", "XDG_RUNTIME_DIR=/run/user/4242", "PATH=/usr/bin:/bin"]
HEADPHONES = {
    "factory.name": "support.null-audio-sink",
    "media.class": "Audio/Sink",
    "node.name": "headphones",
    "audio.position": "FL,FR",
    "priority.session": 1000,
    "object.linger": True,
}


class Machine:
    def __init__(self, pid):
        self.pid = pid

    def run(self, script, check=True, text=True):
        """Runs shell commands as the user, and returns what they printed."""
        enter = ["nsenter", "--target", str(self.pid), "--mount", "--pid", "--net", "--ipc"]
        become = ["setpriv", "--reuid=4242", "--regid=listener", "--init-groups", "env", "-i"]
        command = [*enter, *become, *USER_ENV, *manual.shell(f"cd; {script}")]
        result = subprocess.run(command, capture_output=True, text=text, timeout=120)
        assert not check or result.returncode == 0, (script, result.stdout, result.stderr)
        return result.stdout

    def unit(self, key):
        return self.run(f"systemctl --user show --value --property={key} pinna").strip()

    def status(self):
        return json.loads(self.run("pinna status --json"))

    def audio_thread(self):
        """Its id outside the machine."""
        for task in Path("/proc").glob("[0-9]*/task/*"):
            try:
                is_ours = (task / "ns/pid").samefile(f"/proc/{self.pid}/ns/pid")
                if is_ours and (task / "../../comm").read_text() == "pinnad\n":
                    if os.sched_getscheduler(int(task.name)) & ~os.SCHED_RESET_ON_FORK:
                        return int(task.name)
            except OSError:
                continue
        return None


@contextlib.contextmanager
def private_machine(packages, folder, *options):
    command = [ROOT / "tests/system/private-machine", packages, folder, *options]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        machine = Machine(int(process.stdout.readline()))
        ask = "systemctl --user is-system-running"
        wait_until(
            lambda: machine.run(ask, check=False).strip() in ("running", "degraded"), "systemd", 60
        )
        machine.run(f"pw-cli create-node adapter '{json.dumps(HEADPHONES)}'")
        wait_until(lambda: machine.run("pactl get-default-sink", check=False) == "headphones\n")
        yield machine
