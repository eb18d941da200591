"""`pinna play` with an object-based master."""

import numpy as np
import pytest

from support.adm import block, moving, write_adm
from support.pipewire import wait_until
from support.retries import retry_if_stalled
from support.sound import RATE, level_difference_db, noise

JUMP = "<jumpPosition>1</jumpPosition>"
# The places come over HTTP, which a busy machine delays. One of the player's buffers is longer.
LATEST_SECONDS = 0.2


@pytest.mark.sanitize
def test_objects_move_in_time_with_the_sound_and_then_go_back(pipewire, make_daemon, tmp_path):
    daemon = make_daemon({"objects": 1, "sources": {"1": {"azimuth": 10}}}).start()
    before = daemon.get()
    blocks = [block(0.5 * i, 0.5, JUMP, azimuth=90 * (-1) ** i) for i in range(4)]
    path = write_adm(tmp_path / "master.wav", noise(2), moving(1, *blocks))

    def check():
        with pipewire.record() as recording:
            daemon.pinna("play", "objects", path)
            recording.wait(0.3)
        wait_until(lambda: daemon.get() == before, "the objects to go back")
        # The end is the surer mark, since a stream starts while it is still being linked.
        sound = recording.sound[: np.flatnonzero(np.abs(recording.sound).max(axis=1) > 1e-3)[-1]]
        margin = round(LATEST_SECONDS * RATE)
        for i, heard in enumerate(np.split(sound[-3 * RATE // 2 :], 3), 1):
            for part in np.array_split(heard[margin : -margin // 2], 4):
                assert (-1) ** i * level_difference_db(part) > 3

    retry_if_stalled(check)
