"""`pinna eq fetch` and `pinna hrtf fetch`, against a server on loopback that stands in."""

import json
import os
import pty
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import pytest

from support.cli import pinna
from support.daemon import private_environment
from support.paths import public_file
from support.pipewire import wait_until

INDEX = """\
# Index
This is a list of all equalization profiles.

- [Acme HD 650](./lab/over-ear/Acme%20HD%20650) by lab
- [Acme HD 650](./Other%20Lab/GRAS%2043AG-7%20over-ear/Acme%20HD%20650) by Other Lab on GRAS 43AG-7
- [Acme HD 600](./lab/over-ear/Acme%20HD%20600) by lab
- [Büd & Co 7+ (ANC Off)](./lab/in-ear/B%C3%BCd%20&%20Co%207+%20(ANC%20Off)) by lab
- [../../../escape \x1b[2J](./lab/in-ear/Escape) by ../lab
- [Climber](./lab/%2E%2E/%2E%2E/Climber) by lab
"""
PRESET = "Preamp: -6.1 dB\nFilter 1: ON PK Fc 3000 Hz Gain 2.0 dB Q 1.00\n"
HD_600 = "/lab/over-ear/Acme HD 600/Acme HD 600 ParametricEQ.txt"
PEOPLE = [1008, 1013, 1022, 1031, 1032, 1048, 1053]


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(unquote(self.path))
        answer = self.server.answers.get(unquote(self.path), self.server.otherwise)
        status, body, headers = answer if isinstance(answer, tuple) else (200, answer, {})
        body = body.encode() if isinstance(body, str) else body
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server, socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        server.nowhere = "http://127.0.0.1:{1}".format(*closed.getsockname())
        server.answers, server.otherwise, server.asked = {"/INDEX.md": INDEX}, PRESET, []
        url = f"http://127.0.0.1:{server.server_port}/"
        server.addresses = {"PINNA_AUTOEQ_URL": url, "PINNA_HRTF_URL": url}
        server.data = tmp_path / "data"
        own = {"PINNA_URL": server.nowhere, "XDG_DATA_HOME": str(server.data)}
        server.env = private_environment(tmp_path) | server.addresses | own
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def fetch(server, *arguments, **options):
    with open(os.devnull) as nothing:
        return pinna(*arguments, **{"env": server.env, "stdin": nothing} | options)


def kept(server):
    return sorted(str(p.relative_to(server.data)) for p in server.data.rglob("*") if p.is_file())


@pytest.mark.sanitize
def test_a_name_is_found_however_it_is_typed(server):
    for words in [["hd 600"], ["HD600"], ["600", "acme"], ["hd-600", "LAB"]]:
        assert "not in use" in fetch(server, "eq", "fetch", *words).stderr
        assert server.asked[-1] == HD_600
    assert kept(server) == ["pinna/eq/Acme HD 600 (lab).txt"]
    text = (server.data / kept(server)[0]).read_text()
    assert PRESET in text and "measured by lab" in text and "AutoEq by Jaakko Pasanen" in text

    fetch(server, "eq", "fetch", "büd 7+")
    assert server.asked[-1].endswith("(ANC Off)/Büd & Co 7+ (ANC Off) ParametricEQ.txt")
    assert "nothing like 'hd 800'" in fetch(server, "eq", "fetch", "hd 800", status=1).stderr


def test_several_matches_are_listed_to_choose_from(server):
    result = fetch(server, "eq", "fetch", "hd 650", status=1)
    assert "  2  Acme HD 650, by Other Lab on GRAS 43AG-7" in result.stdout
    assert "--pick" in result.stderr and not kept(server)
    assert "from 1 to 2" in fetch(server, "eq", "fetch", "hd 650", "--pick", 3, status=1).stderr
    fetch(server, "eq", "fetch", "hd 650", "--pick", 2)
    assert server.asked[-1].startswith("/Other Lab/")

    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"1\n")
    fetch(server, "eq", "fetch", "hd 650", stdin=terminal)
    os.close(keyboard)
    os.close(terminal)
    assert server.asked[-1].startswith("/lab/")


@pytest.mark.sanitize
def test_the_index_cannot_lead_outside(server):
    result = fetch(server, "eq", "fetch", "escape")
    assert "\x1b" not in result.stdout + result.stderr
    (name,) = kept(server)
    assert name.startswith("pinna/eq/_") and name.count("/") == 2
    assert "nothing like" in fetch(server, "eq", "fetch", "climber", status=1).stderr


def test_the_preset_is_tied_to_the_present_device(server, pipewire, daemon):
    wait_until(lambda: daemon.status()["device"], "the device")
    result = fetch(server, "--json", "eq", "fetch", "hd 600", env=daemon.env | server.addresses)
    path = json.loads(result.stdout)["file"]
    assert daemon.get("output/device_eq") == {"headphones": path}
    assert daemon.status()["eq"] == path and path in daemon.get("files")["eq"]
    assert daemon.get("responses/eq")["left_db"][0] == pytest.approx(-6.1, abs=0.01)


def test_doctor_suggests_it_for_a_device_with_a_models_name(pipewire, daemon, tmp_path):
    def suggestion(device):
        daemon.put("output/device", device)
        wait_until(lambda: daemon.status()["device"] == device, "the device")
        findings = json.loads(daemon.pinna("doctor", "--json").stdout)
        return " ".join(each["detail"] for each in findings if each["check"] == "Equaliser")

    pipewire.add_device("wh-1000xm4-stereo")
    assert not suggestion("headphones")
    assert "'pinna eq fetch Wh 1000xm4'" in suggestion("wh-1000xm4-stereo")
    (tmp_path / "eq.txt").write_text(PRESET)
    daemon.put("output/eq", str(tmp_path / "eq.txt"))
    assert not suggestion("wh-1000xm4-stereo")


FAILURES = {
    "not found (404)": (404, "gone", {}),
    "too many requests (429)": (429, "", {}),
    "redirect (302)": (302, "", {"Location": "/INDEX.md"}),
    "status 500": (500, PRESET, {}),
    "cut off": (200, PRESET, {"Content-Length": 1000}),
    "larger than the limit": " " * ((1 << 20) + 1),
}


@pytest.mark.sanitize
@pytest.mark.parametrize(
    "command, wrong_body",
    [(["eq", "fetch", "hd 600"], "is not a preset"), (["hrtf", "fetch"], "wrong checksum")],
    ids=["eq", "hrtf"],
)
def test_a_failure_is_named_and_leaves_nothing(server, command, wrong_body):
    for cause, answer in (FAILURES | {wrong_body: "<html>Please sign in</html>"}).items():
        server.otherwise = answer
        assert cause in fetch(server, *command, status=1).stderr
    for url, cause in [(server.nowhere, "offline"), (server.data.as_uri(), "https://")]:
        env = server.env | dict.fromkeys(server.addresses, url)
        assert cause in fetch(server, *command, env=env, status=1).stderr
    assert not kept(server)


def test_a_preset_may_not_name_files_nor_the_index_be_a_page(server):
    server.otherwise = "Preamp: 0\nIf: sampleRate == 44100\nInclude: a.txt\nEndIf:"
    assert "names other files" in fetch(server, "eq", "fetch", "hd 600", status=1).stderr
    server.answers["/INDEX.md"] = "<html>Please sign in</html>"
    assert "not AutoEq's index" in fetch(server, "eq", "fetch", "hd 600", status=1).stderr


def test_seven_peoples_ears_come_once_and_with_their_credit(server):
    for number in PEOPLE:
        name = f"3DTI_HRTF_IRC{number}_256s_48000Hz.sofa"
        server.answers[f"/{name}"] = public_file(f"sofa/listen/{name}").read_bytes()
    assert "IRCAM" in fetch(server, "hrtf", "fetch").stdout
    names = [f"{number}.sofa" for number in PEOPLE] + ["credit.txt"]
    assert kept(server) == [f"pinna/hrtf/LISTEN-{name}" for name in names]

    damaged = server.data / kept(server)[2]
    damaged.write_text("damaged")
    fetch(server, "hrtf", "fetch")
    assert len(server.asked) == 8 and damaged.read_bytes() == server.answers[server.asked[-1]]
