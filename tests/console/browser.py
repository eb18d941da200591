"""Playwright's page in Python, by way of driver.js. Names are Playwright's, in snake case."""

import json
import re
import shutil
import subprocess
from pathlib import Path

from support.pipewire import wait_until
from support.programs import need

FOLDER = Path(__file__).parent
DESKTOP = {"viewport": {"width": 1360, "height": 850}}
PHONE = {"viewport": {"width": 375, "height": 740}, "is_mobile": True, "has_touch": True}

# These only narrow down what a later call acts on.
LOCATING = re.compile(r"page|locator|getBy.*|filter|first|nth")


def camel_case(name):
    return re.sub(r"_(.)", lambda found: found[1].upper(), name)


class Chain:
    def __init__(self, process, links=()):
        self._process, self._links = process, list(links)

    def __getattr__(self, name):
        return Chain(self._process, [*self._links, (camel_case(name), None)])

    def __call__(self, *arguments, **options):
        *links, (name, _) = self._links
        if options:
            arguments += ({camel_case(key): value for key, value in options.items()},)
        links.append((name, arguments))
        if LOCATING.fullmatch(name):
            return Chain(self._process, links)
        print(json.dumps(links, default=str), file=self._process.stdin, flush=True)
        answer = json.loads(self._process.stdout.readline())
        assert "error" not in answer, answer["error"]
        return answer.get("value")


class Browser:
    """Headless Chromium, with one page at a time."""

    def __init__(self):
        need("chromium", "node", "npm")
        subprocess.run([FOLDER / "install"], check=True)
        command = ["node", FOLDER / "driver.js", shutil.which("chromium")]
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        self.driver = Chain(self.process)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.communicate()


class Console:
    """The console in a fresh profile, found as a user finds things: by role and name."""

    def __init__(self, browser, url, view="scene", **options):
        self.driver = browser.driver
        self.driver.open(**(DESKTOP | options))
        self.page = self.driver.page()
        self.page.goto(f"{url}/#{view}")

    def close(self):
        """Also proves that no script failed, and that nothing broke the security policy."""
        faults = self.driver.close()
        assert not faults, "\n".join(faults)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def find(self, role, name):
        return self.page.get_by_role(role, name=name, exact=True)

    def click(self, name):
        self.find("button", name).click()

    def choose(self, name, option):
        self.find("combobox", name).select_option(label=option)

    def show(self, view):
        self.find("link", view).click()

    def see(self, text):
        self.page.get_by_text(text).filter(visible=True).first().wait_for()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def marker(self, source):
        return self.page.locator(f'.marker[data-source="{source}"]')

    def centre(self, locator):
        """Once it has come to rest."""
        locator.hover(trial=True)
        box = locator.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def on_dial(self, front, left):
        """The pixel at those shares of the way from the dial's middle to its rim."""
        box = self.page.locator(".dial .disc").bounding_box()
        radius = box["width"] / 2
        return box["x"] + radius * (1 - left), box["y"] + radius * (1 - front)

    def hold(self, locator, to):
        """Drags it there, and keeps the button down."""
        self.page.mouse.move(*self.centre(locator))
        self.page.mouse.down()
        self.page.mouse.move(*to, steps=6)

    def drag(self, locator, to):
        self.hold(locator, to)
        self.page.mouse.up()

    def wait_for_attribute(self, locator, name, part):
        wait_until(lambda: part in (locator.get_attribute(name) or ""), f"{name} to hold {part}")
