"""Writing files with ADM (ITU-R BS.2076 and BS.2088)."""

import struct

import numpy as np

from support.sound import RATE


def block(start=None, duration=None, more="", **coordinates):
    times = f'rtime="00:00:{start:08.5f}" duration="00:00:{duration:08.5f}"' if duration else ""
    positions = "".join(
        f'<position coordinate="{name}">{value}</position>' for name, value in coordinates.items()
    )
    return f"<audioBlockFormat {times}>{positions}{more}</audioBlockFormat>"


def moving(number, *blocks, attributes="", more=""):
    """An object with the UID of that number, whose format is AT_0003100N_01."""
    return (
        f'<audioObject audioObjectID="AO_100{number}" {attributes}>{more}'
        f"<audioTrackUIDRef>ATU_0000000{number}</audioTrackUIDRef></audioObject>"
        f'<audioChannelFormat audioChannelFormatID="AC_0003100{number}">{"".join(blocks)}'
        "</audioChannelFormat>"
    )


def chunk(name, data, size=None):
    return name + struct.pack("<I", size or len(data)) + data + b"\0" * (len(data) % 2)


def write_adm(path, sound, xml, entries=None, container=b"RIFF"):
    """`entries` lists (track, digits of its format), with UIDs from 1. The XML comes last."""
    sound = np.asarray(sound, "<f4").reshape(len(sound), -1)
    tracks, data = sound.shape[1], sound.tobytes()
    entries = entries or [(n, f"0003100{n}") for n in range(1, tracks + 1)]
    chna = struct.pack("<HH", tracks, len(entries)) + b"".join(
        struct.pack("<H", track) + f"ATU_{uid:08}AT_{digits}_01AP_{digits}\0".encode()
        for uid, (track, digits) in enumerate(entries, 1)
    )
    long_size = None if container == b"RIFF" else 0xFFFFFFFF
    body = (
        chunk(b"fmt ", struct.pack("<HHIIHH", 3, tracks, RATE, 4 * tracks * RATE, 4 * tracks, 32))
        + chunk(b"chna", chna)
        + chunk(b"data", data, long_size)
    )
    if xml:
        whole = xml if xml.startswith("<!") else f"<audioFormatExtended>{xml}</audioFormatExtended>"
        body += chunk(b"axml", whole.encode() + b"\0")
    if long_size:
        body = chunk(b"ds64", struct.pack("<QQQI", len(body) + 40, len(data), 0, 0)) + body
    path.write_bytes(chunk(container, b"WAVE" + body, long_size))
    return path
