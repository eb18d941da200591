"""The sound goes on when the graph changes its rate."""

import itertools

import numpy as np

from support.pipewire import wait_until
from support.retries import retry_if_stalled
from support.sound import click_db, faded, tone

SCENE = {"room": {"preset": "studio", "level_db": -30}, "sources": {"a": {"layout": "stereo"}}}


def test_a_track_that_changes_the_rate_is_heard_whole_and_clean(pipewire, make_daemon):
    pipewire.run("pw-metadata", "-n", "settings", 0, "clock.allowed-rates", "[ 44100 48000 96000 ]")
    daemon = make_daemon(SCENE).start()

    def check(rate):
        wait_until(lambda: not daemon.status()["running"], "the graph to rest")
        recording = pipewire.record(rate=rate, passive=True)
        sound = np.pad(faded(tone(0.6, rate=rate), 0.01, rate), (0, 4096))
        pipewire.play(sound, "pinna.a", "pw-play", rate=rate).wait()
        assert daemon.status()["rate"] == rate
        heard = recording.stop()
        start, end = np.flatnonzero(np.abs(heard[:, 0]) > 0.01)[[0, -1]]
        assert (end - start) / rate > 0.55
        assert click_db(heard[start + rate // 20 : end - rate // 20], rate=rate) < -60

    # Each attempt is at another rate than the one before.
    rates = itertools.cycle([44100, 96000])
    retry_if_stalled(lambda: check(next(rates)))
