"""A program that prints a line whenever the machine holds up its parent's other descendants.

    witness.py SECONDS

A sleeper on each processor notices when that stands still, as a virtual machine's may. The kernel's
accounts show when a thread was ready to run, and got no processor. Neither shows a program that
blocks or computes for too long. It ends with its standard input.
"""

import contextlib
import os
import select
import sys
import time

TICK_SECONDS = 0.004
TICKS_PER_SEARCH = 10
# Real-time priorities. A busy audio thread must not pass for a processor that stands still.
BELOW_AUDIO, ABOVE_AUDIO = 1, 95


def say(line):
    os.write(1, f"{line}\n".encode())


def read(path):
    with open(path, errors="replace") as file:
        return file.read()


class Threads:
    """Those of a process's descendants, and how long each has waited for a processor."""

    def __init__(self, ancestor):
        self.ancestor = ancestor
        self.parents = {os.getpid(): 0}
        self.waits = {}

    def is_descendant(self, pid):
        parent = self.parents.get(pid)
        return bool(parent) and (parent == self.ancestor or self.is_descendant(parent))

    def search(self, are_new):
        pids = [int(name) for name in os.listdir("/proc") if name.isdigit()]
        for pid in pids - self.parents.keys():
            with contextlib.suppress(OSError):
                self.parents[pid] = int(read(f"/proc/{pid}/stat").rpartition(")")[2].split()[1])
        for pid in filter(self.is_descendant, pids):
            with contextlib.suppress(OSError):
                for thread in map(int, os.listdir(f"/proc/{pid}/task")):
                    if thread not in self.waits:
                        file = os.open(f"/proc/{pid}/task/{thread}/schedstat", os.O_RDONLY)
                        self.waits[thread] = file, 0 if are_new else self.waited(file)

    @staticmethod
    def waited(file):
        return int(os.pread(file, 80, 0).split()[1]) / 1e9

    def report(self, limit):
        for thread, (file, before) in list(self.waits.items()):
            try:
                now = self.waited(file)
                self.waits[thread] = file, now
                if now - before >= limit:
                    name = read(f"/proc/{thread}/comm").strip()
                    say(f"{name} got no processor for {1000 * (now - before):.0f} ms")
            except OSError:
                del self.waits[thread]
                os.close(file)


def ticks(priority):
    """How late each came, until the standard input ends."""
    with contextlib.suppress(PermissionError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority))
    has_ended = False
    while not has_ended:
        start = time.monotonic()
        has_ended = select.select([0], [], [], TICK_SECONDS)[0]
        # On average, a stall began half way through the sleep.
        yield time.monotonic() - start - TICK_SECONDS / 2


def watch_processor(processor, limit):
    os.sched_setaffinity(0, {processor})
    for late in ticks(ABOVE_AUDIO):
        if late >= limit:
            say(f"processor {processor} stood still for {1000 * late:.0f} ms")


def main(limit):
    threads = Threads(os.getppid())
    threads.search(are_new=False)
    say("watching")
    for processor in os.sched_getaffinity(0):
        if os.fork() == 0:
            return watch_processor(processor, limit)
    for count, _ in enumerate(ticks(BELOW_AUDIO)):
        if count % TICKS_PER_SEARCH == 0:
            threads.search(are_new=True)
        threads.report(limit)


if __name__ == "__main__":
    main(float(sys.argv[1]))
