"""Checks that need unbroken sound, on a machine that may be too busy to give it.

A failed check is run again only if the machine was seen to hold up one of the test's programs
meanwhile. Each retry is listed at the end of the run.
"""

import contextlib
import subprocess
import sys
from pathlib import Path

import pytest

from support.pipewire import QUANTUM
from support.sound import RATE

MAX_ATTEMPTS = 6
WITNESS = Path(__file__).with_name("witness.py")

_retries = []


@contextlib.contextmanager
def stalls_of(seconds):
    """Gives a list, which afterwards describes each stall of that length, longest first."""
    stalls = []
    command = [sys.executable, "-IS", WITNESS, str(seconds)]
    witness = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
    try:
        assert witness.stdout.readline(), "the witness did not start"
        yield stalls
    finally:
        lines = witness.communicate()[0].decode().splitlines()
        stalls += sorted(lines, key=lambda line: int(line.split()[-2]), reverse=True)


def retry_if_stalled(check, quantum=QUANTUM):
    """Returns what `check` does. Half a cycle is a stall, as the graph needs the rest."""
    for attempt in range(1, MAX_ATTEMPTS + 1):
        try:
            with stalls_of(quantum / RATE / 2) as stalls:
                return check()
        except AssertionError as failure:
            if not stalls or attempt == MAX_ATTEMPTS:
                failure.add_note(f"Attempt {attempt}. Longest stalls: {stalls[:3] or 'none'}")
                raise
            first_line = str(failure).partition("\n")[0]
            _retries.append(f"{stalls[0]}; {first_line:.80}")


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_makereport(item):
    """As properties of the report, they reach the main process under xdist."""
    item.user_properties += [("retry", reason) for reason in _retries]
    _retries.clear()


def pytest_terminal_summary(terminalreporter):
    retries = [
        f"{report.nodeid}: {reason}"
        for reports in terminalreporter.stats.values()
        for report in reports
        if getattr(report, "when", None) == "teardown"
        for name, reason in report.user_properties
        if name == "retry"
    ]
    terminalreporter.write_sep("-", f"retries after a stall of the machine: {len(retries)}")
    for retry in retries:
        terminalreporter.write_line(retry)
