"""A retry needs evidence, and is reported."""

import subprocess
import sys

from support.paths import ROOT

TESTS = """
import os, subprocess
from support.retries import retry_if_stalled

def fail_once(before_failing, quantum):
    attempts = []
    def check():
        attempts.append(1)
        if len(attempts) == 1:
            before_failing()
            assert False
    retry_if_stalled(check, quantum)

def compete():
    spin = f"timeout 0.3 taskset -c {min(os.sched_getaffinity(0))} sh -c 'while :; do :; done'"
    subprocess.run(f"{spin} & {spin} & nice -n 19 {spin} & {spin}; wait", shell=True)

def test_starved():
    fail_once(compete, 64)

def test_merely_slow():
    fail_once(lambda: subprocess.run(["sleep", "0.1"]), 10**7)
"""


def test_only_a_stall_earns_a_retry_and_the_run_lists_it(tmp_path):
    (tmp_path / "test_it.py").write_text(TESTS)
    command = [sys.executable, "-m", "pytest", "-p", "support.retries", "-n1", tmp_path]
    report = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, text=True).stdout
    assert "1 failed, 1 passed" in report and "Attempt 1. Longest stalls: none" in report
    assert "retries after a stall of the machine: 1" in report and "::test_starved: " in report
