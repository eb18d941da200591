"""Equalisers in the running daemon."""

import numpy as np
import pytest

from support.cli import write_wav
from support.pipewire import wait_until
from support.sound import level_db, tone


def start_tone(pipewire, make_daemon, output):
    daemon = make_daemon({"sources": {"a": {"layout": "direct"}}, "output": output}).start()
    pipewire.play(np.c_[tone(60), tone(60)], "pinna.a")
    return daemon


def wait_for_gains(recording, left_db, right_db):
    expected = level_db(tone(1)) + np.array([left_db, right_db])
    recording.wait_for(lambda sound: level_db(sound) == pytest.approx(expected, abs=0.1), 0.1)


def test_a_change_is_heard_and_a_bad_file_changes_nothing(pipewire, make_daemon, tmp_path):
    preset, bad = tmp_path / "preset.txt", tmp_path / "bad.txt"
    preset.write_text("Channel: R\r\nFilter: ON PK Fc 1000 Hz Gain -7,5 dB Q 3", "utf-16")
    bad.write_text("Preamp: -3 dB\nDelay: 5 miles\n")
    daemon = start_tone(pipewire, make_daemon, {"eq": preset})
    with pipewire.record() as recording:
        wait_for_gains(recording, 0, -7.5)

        answer = daemon.request("PUT", "output/eq", bad)
        assert answer.status in (400, 422) and "line 2" in answer.body["detail"]
        assert daemon.get("output/eq") == str(preset)

        daemon.put("sources/a/filter", write_wav(tmp_path / "half.wav", [0.5], 44100))
        wait_for_gains(recording, -6.02, -13.52)

        pipewire.set_rate(96000)
        wait_until(lambda: daemon.status()["rate"] == 96000, "the new rate")
        recording.wait(0.3)
        wait_for_gains(recording, -6.02, -13.52)


def test_an_edited_file_is_read_again(pipewire, make_daemon, tmp_path):
    preset = tmp_path / "preset.txt"
    preset.write_text("Preamp: -3 dB")
    daemon = start_tone(pipewire, make_daemon, {"eq": preset})
    with pipewire.record() as recording:
        wait_for_gains(recording, -3, -3)
        preset.write_text("Preamp: -12 dB")
        daemon.put("output/eq", preset)
        wait_for_gains(recording, -12, -12)


def test_the_equaliser_changes_with_the_device(pipewire, make_daemon, tmp_path):
    usual, own = tmp_path / "usual.txt", tmp_path / "own.txt"
    usual.write_text("Preamp: -3 dB")
    own.write_text("Preamp: -9 dB")
    pipewire.add_device("earbuds")
    start_tone(pipewire, make_daemon, {"eq": usual, "device_eq": {"ear*": own}})
    for device, gain_db in [("headphones", -3), ("earbuds", -9), ("headphones", -3)]:
        pipewire.set_default(device)
        with pipewire.record(device) as recording:
            wait_for_gains(recording, gain_db, gain_db)
