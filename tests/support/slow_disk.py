"""A disk that is as slow to sync as a test likes."""

import contextlib

from support.paths import BUILD


class SlowDisk:
    """Give `env` to a daemon."""

    def __init__(self, folder, delay_ms=0):
        self.gate = folder / "disk-is-held"
        self.env = {
            "LD_PRELOAD": str(BUILD / "tests" / "slow-disk.so"),
            "ASAN_OPTIONS": "verify_asan_link_order=0",
            "SLOW_DISK_GATE": str(self.gate),
            "SLOW_DISK_MS": str(delay_ms),
        }

    @contextlib.contextmanager
    def held(self):
        """No write finishes meanwhile."""
        self.gate.touch()
        try:
            yield
        finally:
            self.gate.unlink()
