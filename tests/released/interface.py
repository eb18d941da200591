"""What a build offers to other programs, in forms that can be stored and compared."""

import json
import re
import subprocess
from xml.etree import ElementTree

from support.cli import pinna
from support.osc import Sender
from support.paths import PINNAD

# Each OSC message is tried on this scene.
OSC_SCENE = {"hrtf": {"file": "model"}, "objects": 1, "sources": {"a": {}, "b": {}}}


def leaves(value, path=""):
    """{path: value} for all in a JSON value that is not an object."""
    if not isinstance(value, dict):
        return {path: value}
    found = [leaves(item, f"{path}.{key}".lstrip(".")) for key, item in value.items()]
    return {path: leaf for part in found for path, leaf in part.items()}


def flags(text):
    return re.findall(r"(?<![\w-])(--[a-z][a-z-]*|-[a-z](?=,)|PINNA_[A-Z_]+)", text)


def command_names():
    commands = re.findall(r"^  ([a-z]+(?: [a-z]+)?) +[A-Z]", pinna("--help").stdout, re.M)
    for command in commands:
        yield f"command pinna {command}"
        for flag in flags(pinna(*command.split(), "--help").stdout):
            yield f"flag pinna {command} {flag}"
    for flag in flags(subprocess.check_output([PINNAD, "--help"], text=True)):
        yield f"flag pinnad {flag}"


def http_names(daemon):
    for path, methods in daemon.get("openapi.json")["paths"].items():
        yield from (f"route {name.upper()} {path}" for name in methods if name != "parameters")
    yield from (f"status {path}" for path in leaves(daemon.status()))
    metrics = daemon.get("/metrics").decode()
    yield from (f"metric {name}" for name in re.findall(r"^# TYPE (.*)", metrics, re.M))


def keys():
    return json.loads(pinna("keys", "--json").stdout)


def key_names():
    """Defaults belong here, as a stored scene may leave any key out."""
    for key in keys():
        yield f"key {key['path']} = {json.dumps(key.get('default'))}"
        yield from (f"choice {key['path']} {c}" for c in re.findall(r"`(.+?)`", key["values"]))


def names(daemon):
    return {*command_names(), *http_names(daemon), *key_names()}


def ranges():
    """{path: [lowest, highest]}, of a number or of a count of items."""
    span = re.compile(r"(-?[\d.]+|up) to (-?[\d.]+)")
    found = {key["path"]: span.search(key["values"]) for key in keys()}
    return {
        path: [0 if match[1] == "up" else float(match[1]), float(match[2])]
        for path, match in found.items()
        if match
    }


def osc_effects(daemon, messages):
    """For each message, the leaves of the scene that it changes. Those it removes are "gone"."""
    daemon.put("scenes/other", OSC_SCENE | {"seats": {"arc": 99}})
    with Sender(daemon) as sender:
        for message in messages:
            daemon.put("scene", OSC_SCENE)
            before = leaves(daemon.get())
            sender.send(*message)
            daemon.patch("scene", {})  # answered after the message's own change
            after = dict.fromkeys(before, "gone") | leaves(daemon.get())
            changed = {path: leaf for path, leaf in after.items() if before.get(path) != leaf}
            # Of a source that comes or goes, one key says it all.
            yield {
                path: leaf
                for path, leaf in changed.items()
                if path.endswith(".layout") or (path in before and leaf != "gone")
            }


def struct_layouts(include_folder, folder):
    """{struct: (bits, [(member, offset in bits), ...])} of the headers in a folder."""
    library = folder / "types.so"
    options = "-shared -g -fno-eliminate-unused-debug-types -xc -".split()
    source = "#include <pinna.h>\nint exported;\n"
    command = ["cc", f"-I{include_folder}", "-o", library, *options]
    subprocess.run(command, input=source, text=True, check=True)
    types = ElementTree.fromstring(subprocess.check_output(["abidw", "--load-all-types", library]))
    return {
        struct.get("name"): (
            int(struct.get("size-in-bits")),
            [
                (member[0].get("name"), int(member.get("layout-offset-in-bits")))
                for member in struct.iter("data-member")
            ],
        )
        for struct in types.iter("class-decl")
        if struct.get("name").startswith("pinna_") and struct.get("size-in-bits")
    }
