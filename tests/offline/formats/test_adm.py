"""Object-based masters, against the same sound from sources that were placed by hand."""

import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

from support.adm import block, moving, write_adm
from support.cli import pinna, render
from support.sound import RATE, error_db, level_db, level_difference_db, noise, time_difference_us

FILES = Path(__file__).parent / "files"


def played(folder, path, scene=None, source="objects", status=0):
    """The output, and what was said."""
    scene = scene or {"objects": 2}
    (folder / "adm.json").write_text(json.dumps(scene))
    arguments = ["--scene", folder / "adm.json", "-o", folder / "played.wav", f"{source}={path}"]
    said = pinna("render", *arguments, status=status).stderr
    return None if status else soundfile.read(folder / "played.wav")[0], said


def part(sound, start, end):
    return sound[round(start * RATE) : round(end * RATE)]


def by_hand(folder, sound, **source):
    return render(folder, {"sources": {"a": source}}, {"a": sound})


@pytest.mark.sanitize
def test_an_object_jumps_and_a_bed_stands(tmp_path):
    output, said = played(tmp_path, FILES / "adm.wav")
    for seconds, level, lead_us in [(0.05, 14.2, 616), (0.2, -15, -710), (0.25, 10.2, 604)]:
        heard = part(output, seconds, seconds + 0.02)
        assert level_difference_db(heard) == pytest.approx(level, abs=0.3)
        assert time_difference_us(heard) == pytest.approx(lead_us, abs=25)
    assert not said
    _, said = played(tmp_path, FILES / "adm.wav", {"sources": {"a": {}}}, "a")
    assert "ADM is not followed" in said


@pytest.mark.sanitize
@pytest.mark.parametrize("container", [b"RIFF", b"RF64", b"BW64"])
def test_an_object_moves_over_its_block(tmp_path, container):
    sound = noise(1.2)
    xml = moving(1, block(0, 0.1, azimuth=0), block(0.1, 1.1, azimuth=66))
    output, _ = played(tmp_path, write_adm(tmp_path / "a.wav", sound, xml, container=container))
    for seconds, azimuth in [(0.35, 15), (0.85, 45)]:
        heard = part(output, seconds - 0.03, seconds + 0.05)
        wanted = part(by_hand(tmp_path, sound, azimuth=azimuth), seconds - 0.03, seconds + 0.05)
        assert time_difference_us(heard) == pytest.approx(time_difference_us(wanted), abs=25)


@pytest.mark.parametrize(
    "xml, entries, source",
    [
        (moving(1, block(X=-1, Y=1, Z=0)), None, {"azimuth": 30}),
        (moving(1, block(X=1, Y=-1, Z=1)), None, {"azimuth": -135, "elevation": 45}),
        (
            moving(1, block(azimuth=90, distance=0.5, more='<gain gainUnit="dB">-6</gain>')),
            None,
            {"azimuth": 90, "distance": 0.5, "rolloff": 0, "gain_db": -6},
        ),
        (moving(1, block(azimuth=0), more="<gain>0.1</gain>"), None, {"gain_db": -20}),
        ("", [(1, "0001001f")], {"azimuth": -135, "elevation": 30}),
    ],
    ids=["front corner", "top corner", "near", "object's gain", "common bed"],
)
def test_places_and_gains(tmp_path, xml, entries, source):
    sound = noise(0.2)
    output, said = played(tmp_path, write_adm(tmp_path / "a.wav", sound, xml, entries))
    wanted = by_hand(tmp_path, sound, **source)
    assert error_db(part(output, 0.1, 0.2), part(wanted, 0.1, 0.2)) < -60 and not said


def test_a_track_serves_two_objects_in_turn(tmp_path):
    first = moving(1, block(azimuth=90), attributes='duration="00:00:00.14400S48000"')
    second = moving(2, block(azimuth=-90), attributes='start="00:00:00.70000"')
    entries = [(1, "00031001"), (1, "00031002")]
    path = write_adm(tmp_path / "a.wav", noise(1), first + second, entries)
    output, said = played(tmp_path, path)
    assert level_difference_db(part(output, 0.1, 0.3)) > 5 and not said
    assert level_db(part(output, 0.5, 0.6)).max() < -100
    assert level_difference_db(part(output, 0.7, 0.75)) < -5


@pytest.mark.sanitize
def test_what_is_not_rendered_is_named(tmp_path):
    programmes = "".join(
        f'<audioProgramme audioProgrammeID="APR_100{n}"><audioContentIDRef>ACO_100{n}'
        f'</audioContentIDRef></audioProgramme><audioContent audioContentID="ACO_100{n}">'
        f"<audioObjectIDRef>AO_100{n}</audioObjectIDRef></audioContent>"
        for n in [2, 1]
    )
    more = "<width>30</width><diffuse>0</diffuse><zoneExclusion><zone/></zoneExclusion>"
    xml = programmes + moving(1, block(azimuth=0, more=more)) + moving(2, block(azimuth=0))
    sound = np.c_[np.zeros(9600), noise(0.2)]
    output, said = played(tmp_path, write_adm(tmp_path / "a.wav", sound, xml))
    assert "width" in said and "zoneExclusion" in said and "first of its programmes" in said
    assert "diffuse" not in said and not output.any()

    field = write_adm(tmp_path / "a.wav", noise(0.2), "", [(1, "00040001")])
    output, said = played(tmp_path, field)
    assert "HOA" in said and not output.any()


@pytest.mark.sanitize
def test_bad_adm_is_refused_with_its_cause(tmp_path):
    (tmp_path / "other").write_text("90")
    entity = f'<!DOCTYPE a [<!ENTITY e SYSTEM "{(tmp_path / "other").as_uri()}">]>'
    for xml, cause in [
        (entity + f"<a>{moving(1, block(azimuth='&e;'))}</a>", "DOCTYPE"),
        ("<a>" * 40 + "</a>" * 40, "limit of 32"),
        (moving(1, block(azimuth="SECRET")), "line 1: a value is not a number"),
        (moving(1, attributes='start="SECRET"'), "a time is not"),
        ("<SECRET>", "mismatched tag"),
    ]:
        _, said = played(tmp_path, write_adm(tmp_path / "a.wav", [0], xml), status=1)
        assert cause in said and "SECRET" not in said
