"""The Debian packages, installed on a private machine and run by an ordinary user's systemd.

PINNA_PACKAGE names a .changes file to test in place of a new build.
"""

import ctypes
import grp
import json
import os
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

from support.paths import KEMAR, ROOT
from support.pipewire import wait_until
from support.sound import RATE, level_difference_db
from system.machine import private_machine

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not Path("/etc/debian_version").exists(), reason="needs a system of debs"),
    pytest.mark.skipif(os.geteuid() != 0, reason="needs root, to make namespaces and a user"),
    pytest.mark.xdist_group("package"),
    pytest.mark.timeout(900),
]

MAINTAINER = "Tests & checks <tests@pinna.invalid>"
PTRACE_SEIZE, PTRACE_INTERRUPT, WAIT_FOR_ANY_THREAD = 0x4206, 0x4207, 0x40000000


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    if named := os.environ.get("PINNA_PACKAGE"):
        return Path(named).resolve()
    quickly = os.environ | {
        "DEB_BUILD_OPTIONS": f"noopt nostrip parallel={os.cpu_count()}",
        "DEB_CFLAGS_APPEND": "-g0",
        "CCACHE_DISABLE": "1",
        "DEBEMAIL": MAINTAINER,
        "DEBFULLNAME": "",
    }
    command = [ROOT / "units/build-deb", tmp_path_factory.mktemp("packages")]
    built = Path(subprocess.check_output(command, text=True, env=quickly).strip())
    assert f"\nMaintainer: {MAINTAINER}\n" in built.read_text()
    return built


@pytest.fixture(scope="module")
def installed(packages, tmp_path_factory):
    with private_machine(packages, tmp_path_factory.mktemp("layers")) as machine:
        yield machine


@pytest.fixture
def machine(installed):
    yield installed
    installed.run("systemctl --user disable --now pinna.socket pinna.service")
    installed.run("rm -rf .config/{pinna,systemd/user/pinna.service.d} .local/state/pinna")
    installed.run("systemctl --user daemon-reload; systemctl --user reset-failed")


def test_one_command_starts_it_ready_to_play(machine):
    assert machine.run(f"ls -A {ROOT}", check=False) == ""
    assert machine.unit("ActiveState") == "inactive"
    sinks = machine.run("systemctl --user enable --now pinna; pw-link --input")
    assert "pinna.music:" in sinks and "pinna.call:" in sinks

    machine.run("sox -n -r 48000 noise.wav synth 20 whitenoise vol 0.2")
    recording = machine.run(
        "pinna play call noise.wav >/dev/null 2>&1 & trap 'kill $!' EXIT; set +o pipefail;"
        "parec --device=headphones.monitor --format=float32le --rate=48000 --latency-msec=50"
        f" | head -c {3 * RATE * 8}",
        text=False,
    )
    assert level_difference_db(np.frombuffer(recording, np.float32).reshape(-1, 2)) > 4
    assert machine.status()["problems"] == [] and "KEMAR" in machine.status()["hrtf"]["file"]


def test_setup_starts_and_keeps_it_and_its_undoing_ends_it(machine):
    assert "when you log in" in machine.run("pinna setup")
    assert (machine.unit("UnitFileState"), machine.unit("ActiveState")) == ("enabled", "active")
    assert machine.run("pactl get-default-sink") == "pinna.music\n"
    machine.run("pinna setup --undo")
    assert (machine.unit("UnitFileState"), machine.unit("ActiveState")) == ("disabled", "inactive")
    assert machine.run("pactl get-default-sink") == "headphones\n"

    machine.run("systemctl --user enable pinna; pinna setup; pinna setup --undo")
    assert (machine.unit("UnitFileState"), machine.unit("ActiveState")) == ("enabled", "active")


def test_the_units_and_the_desktop_entry_are_valid(machine):
    units = "/usr/lib/systemd/user/pinna*.{service,socket}"
    verify = f"systemd-analyze --user --recursive-errors=no verify {units} 2>&1"
    assert machine.run(f"mkdir -p scratch; XDG_RUNTIME_DIR=~/scratch {verify}") == ""
    assert machine.run("desktop-file-validate /usr/share/applications/pinna.desktop") == ""
    files = machine.run("dpkg --listfiles pinna")
    for name in ["man1/pinna.1", "man1/pinnad.1", "apps/pinna.svg", "doc/pinna/docs/scene.md"]:
        assert name in files


def test_the_example_builds_against_the_library(machine):
    source = "/usr/share/doc/pinna/examples/library/circle.c"
    machine.run(f"cc -Wall -Werror {source} $(pkg-config --cflags --libs pinna) -o circle")
    sound = np.frombuffer(machine.run("./circle", text=False), np.float32).reshape(-1, 2)
    assert level_difference_db(sound[: 2 * RATE]) > 3 > -3 > level_difference_db(sound[2 * RATE :])


def test_shells_complete_commands_sources_and_keys(machine):
    machine.run("systemctl --user start pinna")
    bash = ". /usr/share/bash-completion/completions/pinna.bash; COMP_WORDS=(pinna {}); "
    bash += 'COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _pinna; echo "${{COMPREPLY[@]}}"'
    zsh = "zsh -fc 'compadd() {{ print -r -- $candidates }}; words=(pinna {}); CURRENT=$#words; "
    zsh += "() {{ . /usr/share/zsh/vendor-completions/_pinna }}'"
    fish = "fish -c 'complete --do-complete \"pinna {}\"'"
    for typed, expected in [
        ("rec", "recenter"),
        ("scene sw", "switch"),
        ("move ca", "call"),
        ("add x --az", "--azimuth"),
        ("set sources.call.gai", "sources.call.gain_db"),
        ("set room.preset ha", "hall"),
    ]:
        for shell in (bash, zsh, fish):
            assert machine.run(shell.format(typed)).split() == [expected], (shell, typed)


def test_it_comes_back_after_a_crash_with_its_scene(machine):
    machine.run("systemctl --user start pinna; pinna add kept --azimuth 25")
    machine.run("systemctl --user kill --signal=KILL pinna")
    wait_until(lambda: machine.unit("NRestarts") == "1" and machine.unit("SubState") == "running")
    assert machine.run("pinna get sources.kept.azimuth") == "25\n"


def test_the_watchdog_catches_a_hung_audio_thread(machine):
    machine.run(
        "mkdir -p .config/systemd/user/pinna.service.d; cd $_;"
        r"printf '[Service]\nWatchdogSec=3\nRestart=no\n' >quick.conf;"
        "systemctl --user daemon-reload; systemctl --user start pinna"
    )
    time.sleep(3.5)
    machine.run("pinna set sources.call.signal tone")
    time.sleep(3.5)
    assert machine.unit("SubState") == "running"

    thread = wait_until(machine.audio_thread, "a real-time thread")
    libc = ctypes.CDLL(None)
    assert (
        libc.ptrace(PTRACE_SEIZE, thread, 0, 0) == libc.ptrace(PTRACE_INTERRUPT, thread, 0, 0) == 0
    )
    try:
        assert machine.status()["version"]
        wait_until(lambda: machine.unit("Result") == "watchdog", "the watchdog")
    finally:
        os.kill(thread, 9)
        while not os.WIFSIGNALED(os.waitpid(thread, WAIT_FOR_ANY_THREAD)[1]):
            continue


def test_a_request_or_a_packet_starts_it_through_its_socket(machine):
    machine.run("systemctl --user start pinna.socket")
    assert machine.unit("ActiveState") == "inactive"
    assert machine.status()["listening"]["osc"] == "127.0.0.1:4001"
    machine.run(
        "systemctl --user stop pinna.service; oscsend 127.0.0.1 4001 /pinna/listener/yaw f 20"
    )
    wait_until(lambda: machine.unit("SubState") == "running")
    wait_until(lambda: machine.run("pinna get listener.yaw") == "20\n")


def test_a_packet_from_opentrack_starts_it_too(machine):
    machine.run("systemctl --user start pinna.socket")
    send_pose = "head -c 48 /dev/zero >/dev/udp/127.0.0.1/4242"
    machine.run(send_pose)
    wait_until(lambda: machine.unit("SubState") == "running")
    assert wait_until(lambda: machine.status()["senders"])[0]["name"] == "opentrack"
    machine.run("systemctl --user stop pinna.socket pinna.service")
    wait_until(lambda: ":4242" not in machine.run("ss -lnu"), "the port to be free")


def test_its_socket_does_without_the_port_if_opentrack_holds_it(machine):
    machine.run(
        "oscdump 4242 >/dev/null 2>&1 & trap 'kill $!; wait' EXIT;"
        "until ss -lnu | grep :4242; do sleep 0.05; done;"
        "systemctl --user start pinna.socket; pinna status"
    )
    assert not machine.status()["listening"].get("opentrack")


def check_sandbox(machine, paths):
    """What the status and the doctor say is what the daemon can do."""
    machine.run("mkdir -p .ssh; echo 'Preamp: -3 dB' >.ssh/eq.txt; systemctl --user start pinna")
    refusal = machine.run("pinna set output.eq .ssh/eq.txt 2>&1", check=False)
    assert ("Permission denied" in refusal) if paths else (refusal == "")
    assert machine.status()["sandbox"] == {"paths": paths, "system_calls": True}
    assert ("Sandbox     in effect" if paths else "partly") in machine.run("pinna status")
    findings = json.loads(machine.run("pinna doctor --json"))
    (verdict,) = [finding["result"] for finding in findings if finding["check"] == "Sandbox"]
    assert verdict == ("ok" if paths else "warning")


def test_the_sandbox_hides_secrets_and_says_so(machine):
    check_sandbox(machine, paths=True)


def test_without_user_namespaces_it_starts_and_says_what_is_lost(packages, tmp_path):
    with private_machine(packages, tmp_path, "--without-user-namespaces") as machine:
        check_sandbox(machine, paths=False)


def test_the_sandbox_allows_the_users_files_a_serial_port_and_real_time(machine):
    machine.run(
        f"mkdir -p .config/pinna Music; cp {KEMAR} Music/ears.sofa;"
        "echo 'Preamp: -3 dB' >/tmp/eq.txt;"
        "echo PINNA_STATE=$HOME/Music/scene.json >.config/pinna/pinnad.env;"
        "systemctl --user start pinna; pinna set hrtf.file Music/ears.sofa;"
        "pinna set output.eq /tmp/eq.txt; pinna scene keep mine; grep -q ears.sofa Music/scene.json"
    )

    tracker, port = os.openpty()
    try:
        # As udev leaves a USB serial port.
        os.fchown(port, 0, grp.getgrnam("dialout").gr_gid)
        os.fchmod(port, 0o660)
        machine.run(f"pinna set tracker.serial.port {os.ttyname(port)}")

        def head_turns():
            os.write(tracker, b"30,0,0\n" * 3)
            return abs(float(machine.run("pinna get listener.yaw"))) == pytest.approx(30, abs=1)

        wait_until(head_turns)
    finally:
        os.close(tracker)
        os.close(port)

    machine.run("pinna set sources.call.signal tone")
    wait_until(lambda: machine.status()["realtime"] and machine.audio_thread())
