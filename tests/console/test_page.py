"""The console as a whole: connecting, signing in, accessibility and cost."""

import contextlib
import itertools

import pytest

from console.browser import DESKTOP, PHONE
from support.paths import ROOT
from support.pipewire import wait_until
from support.ports import free_port

pytestmark = pytest.mark.slow

SCENE = {"sources": {"alice": {"seat": True}, "bob": {"label": "Long" * 40, "elevation": 30}}}
TOKEN = "a-token-that-is-long-enough"


def test_every_file_is_served(daemon):
    folder = ROOT / "clients" / "console"
    for path in folder.rglob("*.*"):
        if path.name != "meson.build":
            assert daemon.get(f"/{path.relative_to(folder)}") == path.read_bytes()


def test_reconnects_by_itself(make_daemon, visit):
    daemon = make_daemon(SCENE, env={"PINNA_HTTP": f"127.0.0.1:{free_port()}"}).start()
    console = visit(daemon)
    console.see("PipeWire is not running")
    daemon.kill()
    console.see("Pinna is not answering")
    daemon.state_path.write_text('{"sources": {"carol": {}}}')
    daemon.start()
    console.click("Mute carol")
    wait_until(lambda: daemon.get("sources/carol/mute"))
    assert console.marker("alice").count() == 0


def test_signs_in_with_the_token(make_daemon, visit, tmp_path):
    token = tmp_path / "token"
    token.write_text(TOKEN)
    token.chmod(0o600)
    daemon = make_daemon(SCENE, arguments=["--token-file", token]).start()
    daemon.headers = {"Authorization": f"Bearer {TOKEN}"}
    console = visit(daemon)
    field = console.page.get_by_label("Token")
    for wrong in ["wrong", "wrong…"]:
        field.fill(wrong)
        console.press("Enter")
        console.see("That is not this Pinna’s token")
    assert console.driver.accessibility_violations() == []
    field.fill(f" {TOKEN} ")
    console.press("Enter")
    console.marker("alice").wait_for()

    console.page.reload()
    console.click("Mute alice")
    wait_until(lambda: daemon.get("sources/alice/mute"))
    assert console.page.evaluate("localStorage.length") == 0
    assert all(TOKEN not in request["url"] for request in console.driver.take_requests())
    console.click("Sign out")
    field.wait_for()


@pytest.mark.parametrize(
    "options", [DESKTOP, PHONE | {"color_scheme": "dark"}], ids=["light desktop", "dark phone"]
)
def test_every_view_is_accessible_and_fits(make_daemon, visit, options):
    daemon = make_daemon(SCENE).start()
    console = visit(daemon, **options)
    for view, words in [
        ("Scene", "At your ears"),
        ("Sound", "Measured room"),
        ("Tracker", "Unmatched addresses"),
        ("Find my HRTF", "Start the test"),
    ]:
        console.show(view)
        console.see(words)
        assert console.driver.accessibility_violations() == [], view
        width = "Math.max(...[...document.querySelectorAll('html, main')].map(e => e.scrollWidth))"
        assert console.page.evaluate(width) == options["viewport"]["width"], view
    assert all(request["url"].startswith(daemon.url) for request in console.driver.take_requests())


def test_an_idle_console_does_nothing(pipewire, make_daemon, visit):
    console = visit(make_daemon(SCENE).start(), "tracker")
    console.see("Unmatched addresses")
    console.show("Scene")
    console.see("Idle")
    nothing = {"script_seconds": 0, "styles": 0, "requests": 0}
    wait_until(lambda: console.driver.work_during(2000) == nothing, "two seconds without work")


def test_stalled_viewers_neither_hold_up_nor_grow_the_daemon(daemon):
    numbers = itertools.count()

    def relabel(times):
        """Each is an event of 50 kB, which the one viewer that reads must get."""
        for number in itertools.islice(numbers, times):
            label = f"{number:0500}"
            sources = {f"s{i}": {"label": label} for i in range(100)}
            daemon.call("PATCH", "scene", {"sources": sources}, {"Prefer": "respond-async"})
            next(value for _, value in reader if label in str(value))
        return label

    with contextlib.ExitStack() as stack:
        reader, *stalled = (stack.enter_context(daemon.events()) for _ in range(33))
        relabel(20)
        before_kib = daemon.resident_kib()
        label = relabel(30)
        # Keeping it all would take 48 MB.
        assert daemon.resident_kib() - before_kib < 4096
        stalled[0].wait_for("scene", lambda scene: label in str(scene))
