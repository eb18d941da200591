"""`pinna top`, in tmux."""

import os
import re
import shlex
import signal
import subprocess
import time
from pathlib import Path

import pytest

from support.paths import PINNA
from support.pipewire import wait_until
from support.ports import free_port
from support.sound import level_difference_db

SCENE = {"sources": {"alice": {"azimuth": 90}, "bob": {"azimuth": -90, "distance": 2}}}


class Terminal:
    """A tmux server of its own, with `pinna top` in its one window."""

    def __init__(self, folder, env, locale="C.UTF-8"):
        self.env = env | {"LC_ALL": locale}
        self.folder = folder
        script = f'{shlex.quote(str(PINNA))} top; echo "ended with $?"; read -r line'
        self.tmux("new-session", "-d", "-x", 80, "-y", 24, "sh", "-c", script)

    def tmux(self, *arguments):
        command = ["tmux", "-u", "-f", os.devnull, "-S", "tmux", *map(str, arguments)]
        return subprocess.check_output(command, env=self.env, cwd=self.folder, encoding="utf-8")

    def screen(self):
        return self.tmux("capture-pane", "-p")

    def see(self, pattern):
        try:
            return wait_until(lambda: re.search(pattern, self.screen(), re.MULTILINE), pattern)
        except AssertionError:
            print(self.screen())
            raise

    def press(self, *keys):
        self.tmux("send-keys", *keys)

    def resize(self, columns, rows):
        self.tmux("resize-window", "-x", columns, "-y", rows)

    def pid(self):
        shell = int(self.tmux("display-message", "-p", "#{pane_pid}"))
        return int(subprocess.check_output(["ps", "-o", "pid=", "--ppid", str(shell)]))

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        try:
            if not failure:
                self.press("q")
                self.see("ended with 0")
        finally:
            self.tmux("kill-server")


def test_shows_the_graph_and_moves_the_sound(pipewire, make_daemon, tmp_path):
    daemon = make_daemon(SCENE).start()
    with Terminal(tmp_path, daemon.env) as top, pipewire.record() as recording:
        top.see(r"\bA +@ +B\b")
        top.press("t")
        recording.wait_for(lambda sound: level_difference_db(sound) > 4)
        top.see(r"> A alice +90 .* noise +\|+ +-\d+")
        top.see(r"48000 Hz, quantum 1024")
        top.see(r"\d\.\d%, missed cycles \d+")

        top.press(*["Right"] * 36)
        recording.wait_for(lambda sound: level_difference_db(sound) < -4)
        wait_until(lambda: daemon.get("sources/alice/azimuth") == -90)

        top.press("b")
        top.see("BYPASS")
        recording.wait_for(lambda sound: abs(level_difference_db(sound)) < 0.01)
        top.press("b")
        recording.wait_for(lambda sound: level_difference_db(sound) < -4)

        top.press("[")
        top.see(r"alice +-[1-7]\d .* 30 +noise")


@pytest.mark.sanitize
def test_keys_change_the_scene(make_daemon, tmp_path):
    daemon = make_daemon(SCENE).start()
    with Terminal(tmp_path, daemon.env) as top:
        top.see("> A alice")
        top.press("Down", "Left", *"uuudffn]]--tmt", *"h134rr")
        top.see(r"> B bob +-85 +10 +2\.1 +-2\.0 +-60 +tone +muted")
        top.see("1 delay off +2 shadow on +3 shoulder off")
        daemon.patch("listener", {"yaw": 90, "pitch": -5})
        top.see("yaw 90, pitch -5, roll 0")
        top.see("< @")
        top.press("c")
        top.see("yaw 0,")
        # The last key before quitting still counts.
        top.press("Up", "+", "q")
        top.see("ended with 0")

    scene = daemon.saved()
    expected = {"azimuth": -85, "elevation": 10, "distance": 2.1, "spin": -60, "gain_db": -2}
    expected |= {"signal": "tone", "mute": True}
    assert daemon.get("sources/bob").items() >= expected.items()
    assert scene["sources"]["alice"]["gain_db"] == 1
    assert (scene["hrtf"]["file"], scene["room"]["preset"]) == ("model", "studio")
    stages = {"time_difference": False, "shoulder": False, "pinna": "resonators"}
    assert scene["hrtf"]["model"].items() >= stages.items()


@pytest.mark.sanitize
def test_survives_any_size_and_scrolls(make_daemon, tmp_path):
    daemon = make_daemon({"sources": {f"voice-{number}": {} for number in range(40)}}).start()
    with Terminal(tmp_path, daemon.env) as top:
        top.see("front")
        top.press("Up")
        top.resize(1, 1)
        for columns, rows in [(2, 2), (200, 2), (3, 60), (60, 18), (40, 8)]:
            top.resize(columns, rows)
            top.see("P")
        top.see(r"> \w voice-39")
        assert "front" not in top.screen()
        top.resize(140, 70)
        top.see(r"(?s)front.*voice-0 .*voice-39.*q quit")


def test_waits_for_the_daemon_and_survives_its_restart(make_daemon, tmp_path):
    address = f"127.0.0.1:{free_port()}"
    daemon = make_daemon(SCENE, env={"PINNA_HTTP": address, "PINNA_URL": f"http://{address}"})
    with Terminal(tmp_path, daemon.env) as top:
        top.see(f"cannot reach pinnad at http://{address}")
        daemon.start()
        top.see("alice")
        daemon.kill()
        top.see("Waiting for pinnad")
        daemon.start().delete("sources/alice")
        top.see("> A bob")
        top.press("m")
        wait_until(lambda: daemon.get("sources/bob/mute"))


def test_says_that_a_token_is_needed(make_daemon, tmp_path):
    token = tmp_path / "token"
    token.write_text("a-token-that-is-long-enough")
    token.chmod(0o600)
    daemon = make_daemon(SCENE, arguments=["--token-file", token]).start()
    with Terminal(tmp_path, daemon.env) as top:
        top.see("the token is missing or wrong")
    (tmp_path / "again").mkdir()
    with Terminal(tmp_path / "again", daemon.env | {"PINNA_TOKEN_FILE": str(token)}) as top:
        top.see("alice")


@pytest.mark.parametrize("locale, shown", [("C.UTF-8", "Zoë 会議"), ("C", r"Zo\? \?\?")])
def test_names_are_harmless(make_daemon, tmp_path, locale, shown):
    labels = ["\x1b]2;title\x07\x1b[2J", "a\nb\x9b%n\u202ec", "Zoë 会議", "長" * 100]
    sources = {f"s{i}": {"label": label, "azimuth": 33} for i, label in enumerate(labels)}
    daemon = make_daemon({"sources": sources}).start()
    with Terminal(tmp_path, daemon.env, locale) as top:
        top.see(r"A \?\]2;title\?\?\[2J +33 ")
        top.see(r"B a\?b\?%n\?c +33 ")
        top.see(f"C {shown} +33 ")
        top.see(r"D (長+|\?+) +33 ")
        assert "title" not in top.tmux("display-message", "-p", "#{pane_title}")


def test_sleeps_while_nothing_changes_and_quits_beside_a_stalled_daemon(make_daemon, tmp_path):
    daemon = make_daemon(SCENE).start()
    with Terminal(tmp_path, daemon.env) as top:
        top.see("alice")
        status = Path(f"/proc/{top.pid()}/status")

        def sleeps_for_a_second():
            before = re.findall(r"ctxt_switches:.*", status.read_text())
            time.sleep(1)
            return re.findall(r"ctxt_switches:.*", status.read_text()) == before

        wait_until(sleeps_for_a_second)
        daemon.process.send_signal(signal.SIGSTOP)
        try:
            top.press("Left", "q")
            top.see("ended with 0")
        finally:
            daemon.process.send_signal(signal.SIGCONT)


def test_needs_a_terminal(daemon):
    assert "needs a terminal" in daemon.pinna("top", status=1).stderr
