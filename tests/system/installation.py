"""Pinna's main job, done by programs that were installed or unpacked somewhere."""

from support.sound import level_db, level_difference_db, noise


def check_that_it_places_a_sound(prefix, pipewire, daemon):
    daemon.command = [prefix / "bin/pinnad"]
    assert "KEMAR" in daemon.start().status()["hrtf"]["file"]
    assert b"<html" in daemon.get("/")
    with pipewire.record() as recording:
        pipewire.spawn(
            prefix / "bin/pinna", "play", "call", pipewire.write(noise(20)), env=daemon.env
        )
        recording.wait_for(
            lambda sound: level_db(sound).max() > -40 and level_difference_db(sound) > 4
        )
