"""Who may use HTTP. docs/security.md states what these tests hold it to."""

import contextlib
import http.server
import json
import os
import re
import socket
import subprocess
import threading

import pytest

from console.browser import Browser
from support.manual import commands, shell
from support.network import inside, ip

TOKEN = "k7-not-to-be-seen-anywhere"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
SCENE = {"hrtf": {"file": "model"}, "listener": {"yaw": 30}, "sources": {"private-name": {}}}


@pytest.fixture
def token_file(tmp_path):
    (tmp_path / "token").write_text(f"{TOKEN}\r\n", encoding="utf-8-sig")
    return tmp_path / "token"


@pytest.fixture
def own_network():
    """Puts the test in a namespace that leads nowhere, and gives its address beyond loopback."""
    with inside():
        ip("link set lo up", "address add 192.0.2.1/24 dev lo")
        yield "192.0.2.1"


def every_request(daemon):
    """Each method and path that the daemon describes."""
    paths = daemon.call("GET", "openapi.json", headers=BEARER)["paths"]
    return [
        (method.upper(), re.sub(r"{.*?}", "private-name", path))
        for path in paths
        for method in paths[path]
    ]


def test_beyond_loopback_it_does_not_start_without_a_token(own_network, make_daemon, tmp_path):
    for host in [own_network, "0.0.0.0", "[::]", "0", f"[::ffff:{own_network}]"]:
        assert "needs a token" in make_daemon(arguments=["--http", f"{host}:0"]).refusal()

    path = tmp_path / "token"
    for content in [None, "", " \n", f"{TOKEN} {TOKEN}", f"{TOKEN}\n{TOKEN}", TOKEN * 30]:
        if content is not None:
            path.write_text(content)
        said = make_daemon(arguments=["--http", "0.0.0.0:0", "--token-file", path]).refusal()
        assert str(path) in said and TOKEN not in said


def test_beyond_loopback_the_token_admits_its_holder(own_network, make_daemon, token_file):
    env = {"PINNA_HTTP": f"{own_network}:0", "PINNA_TOKEN_FILE": str(token_file)}
    daemon = make_daemon(SCENE, env=env).start()
    assert daemon.request("GET", "scene").status == 401
    assert "private-name" in daemon.pinna("list").stdout
    own = socket.gethostname()
    hosts = {own: 200, f"{own}.local": 200, "198.51.100.7": 200, f"{own}.example": 403}
    for host, status in (hosts | {"rebound.example": 403}).items():
        assert daemon.request("GET", "scene", headers=BEARER | {"Host": host}).status == status


@pytest.mark.sanitize
def test_only_the_console_is_served_without_the_token(make_daemon, token_file):
    daemon = make_daemon(SCENE, arguments=["--token-file", token_file]).start()
    before = daemon.saved()
    requests = every_request(daemon)
    assert len(requests) > 100
    for method, path in requests + [("GET", "/../v1/scene"), ("HEAD", "/v1/scene"), ("PUT", "/")]:
        answer = daemon.request(method, path, {})
        assert answer.status == 401 and "Bearer" in answer.headers["WWW-Authenticate"], path
    assert daemon.saved() == before
    assert b"<html" in daemon.get("/")


@pytest.mark.sanitize
def test_only_the_whole_token_passes_and_it_is_never_shown(make_daemon, token_file):
    daemon = make_daemon(SCENE, arguments=["--token-file", token_file]).start()
    shown = []
    for wrong in ["", TOKEN[:-1], TOKEN[1:], TOKEN + "x", TOKEN.upper(), TOKEN * 19, TOKEN * 99]:
        shown.append(daemon.request("GET", "scene", headers={"Authorization": f"Bearer {wrong}"}))
    for headers in [{"Authorization": TOKEN}, {"Cookie": f"token={TOKEN}"}]:
        shown.append(daemon.request("GET", f"scene?access_token={TOKEN}", headers=headers))
    assert {answer.status for answer in shown} == {401}

    daemon.headers = {"Authorization": f"bearer  {TOKEN}"}
    shown += [daemon.get(path) for path in ["status", "scene", "/metrics", "openapi.json"]]
    shown.append(daemon.request("PUT", "output/eq", token_file))
    shown.append(daemon.pinna("list", status=1))
    shown.append(daemon.pinna("--token-file", token_file, "status"))
    daemon.stop()
    assert TOKEN[2:-2] not in f"{shown}{daemon.log()}{daemon.saved()}"


@pytest.mark.sanitize
def test_no_route_serves_a_foreign_page(make_daemon):
    daemon = make_daemon(SCENE).start()
    before = daemon.get()
    for method, path in every_request(daemon) + [("OPTIONS", "/v1/scene")]:
        for headers in [{"Origin": "http://127.0.0.1:1"}, {"Host": "rebound.example"}]:
            answer = daemon.request(method, path, {}, headers)
            assert answer.status == 403 and "Access-Control" not in str(answer.headers), path
    assert daemon.get() == before


@pytest.mark.sanitize
def test_no_name_passes_for_a_loopback_address(make_daemon):
    daemon = make_daemon(SCENE).start()
    # Four labels of zeros and octal digits read as 127.0.0.1, if the rest is cut off.
    padded = [
        ".".join(["0177".zfill(width), "0" * width, "0" * width, "1".zfill(last), "example"])
        for width in [10, 31, 63]
        for last in range(1, 64)
    ]
    for host in padded + ["localhost.example", "127.0.0.1 .example", "0.0.0.0", "[::]"]:
        assert daemon.request("GET", "scene", headers={"Host": host}).status == 403, host


@contextlib.contextmanager
def foreign_site():
    class Page(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(b"<title>Elsewhere</title><body>")

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Page) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


ATTEMPTS = """(async (url) => {
  const read = (path, options) =>
    fetch(url + path, options).then((answer) => answer.text(), () => '');
  const add = (tag, properties) =>
    document.body.appendChild(Object.assign(document.createElement(tag), properties));
  const ending = (target) =>
    new Promise((end) => (target.onload = target.onerror = target.onopen = (e) => end(e.type)));
  const action = url + '/v1/scenes/cinema/switch';

  const frame = add('iframe', { name: 'answer' });
  add('form', { action, method: 'post', enctype: 'text/plain', target: 'answer' }).submit();
  await ending(frame);
  return [
    await read('/v1/scene'),
    await read('/v1/scene', { mode: 'no-cors' }),
    await read('/v1/sources/intruder', { method: 'PUT', body: '{}' }),
    await read('/v1/listener/recenter', { method: 'POST', mode: 'no-cors' }),
    await read('/v1/trial', { method: 'POST', mode: 'no-cors', referrerPolicy: 'no-referrer' }),
    await ending(new EventSource(url + '/v1/events')),
    await ending(add('script', { src: url + '/v1/sources/private-name/gain_db' })),
  ];
})"""


def test_a_foreign_page_in_a_real_browser_can_neither_read_nor_change(make_daemon):
    daemon = make_daemon(SCENE).start()
    before = daemon.get()
    with foreign_site() as site, Browser() as browser:
        browser.driver.open()
        page = browser.driver.page()
        page.goto(site)
        assert page.evaluate(f"{ATTEMPTS}('{daemon.url}')") == [""] * 5 + ["error"] * 2
        assert int(re.search(rb"\npinna_http_requests_total (\d+)", daemon.get("/metrics"))[1]) > 8

        # Chromium takes any such name to loopback, which is where rebinding leaves a page.
        page.goto(f"http://rebound.localhost:{daemon.port}/v1/scene")
        assert "Host header" in page.content() and "private-name" not in page.content()
        page.goto(f"{daemon.url}/v1/scene")
        assert "private-name" in page.content()
    assert daemon.get() == before


def test_the_manuals_recipe_keeps_other_users_out(make_daemon, tmp_path):
    (block,) = commands("security.md")
    subprocess.run(shell(block), env={"HOME": tmp_path, "PATH": os.environ["PATH"]}, check=True)
    folder = tmp_path / ".config" / "pinna"
    assert (folder / "token").stat().st_mode & 0o077 == 0
    env = dict(line.split("=", 1) for line in (folder / "pinnad.env").read_text().splitlines())
    daemon = make_daemon(SCENE, env=env).start()
    assert daemon.request("GET", "scene").status == 401
    listening = json.loads(daemon.pinna("status", "--json").stdout)["listening"]
    assert [name for name in listening if listening[name]] == ["http"]
