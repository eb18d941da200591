"""The colour equaliser and bypass, switched while a real client plays."""

import numpy as np

from support.sound import level_db, tone

# Where the two loudspeakers cancel at each ear.
HOLLOW = np.tile(tone(40, 1600)[:, None], 2)


def test_the_middle_is_filled_through_changes_of_room_and_bypass(pipewire, make_daemon):
    daemon = make_daemon({"sources": {"music": {"layout": "stereo"}}}).start()

    def wait_for_gain(low_db, high_db):
        played_db = level_db(HOLLOW[:4800, 0])
        recording.wait_for(lambda sound: low_db < level_db(sound).mean() - played_db < high_db)

    with pipewire.record() as recording:
        pipewire.play(HOLLOW, "pinna.music")
        wait_for_gain(-20, -8)
        daemon.patch("sources/music", {"correct_colour": True})
        wait_for_gain(-7, -3)
        daemon.pinna("bypass", "on")
        wait_for_gain(-2, 0)
        daemon.patch("room", {"preset": "studio", "level_db": -30})
        daemon.pinna("bypass", "off")
        wait_for_gain(-7, -3)
    assert daemon.status()["problems"] == []
