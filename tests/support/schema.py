"""The scene's schema, as the programs themselves describe it."""

import functools
import re

from support.cli import pinna


@functools.cache
def file_keys():
    """The path of each key that names a file, as a list of names."""
    keys = re.findall(r"^\| `(\S+)` \| file", pinna("keys", "--markdown").stdout, re.M)
    return [key.lower().split(".") for key in keys]


def changeable_keys():
    """The keys that hold a value, and have more than one to choose from."""
    rows = dict(re.findall(r"^\| `(\S+)` \| (.*?) \|", pinna("keys", "--markdown").stdout, re.M))
    parents = {key.rpartition(".")[0] for key in rows}
    return {key for key in rows.keys() - parents if not re.fullmatch(r"(\S+) to \1", rows[key])}


def as_json_schema(part):
    """OpenAPI 3.0 has `nullable`, where JSON Schema has the type null."""
    if not isinstance(part, dict):
        return part
    nullable = {"type": [part["type"], "null"]} if part.get("nullable") and "type" in part else {}
    return {key: as_json_schema(value) for key, value in part.items()} | nullable


def merged(target, patch):
    """RFC 7396, for patches that remove nothing."""
    if not isinstance(patch, dict):
        return patch
    return target | {key: merged(target.get(key, {}), value) for key, value in patch.items()}
