"""Holds the #include lines to the order of folders in docs/architecture.md, with no cycles.

Usage: layers.py ROOT
"""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

Includes = dict[PurePosixPath, list[str]]

# Each folder of the library may use itself and those before it.
DSP_ORDER = [
    f"dsp/{name}/"
    for name in "include util signal filter design hrtf voice ambisonics room render abi".split()
]
MAY_USE = {folder: tuple(DSP_ORDER[: place + 1]) for place, folder in enumerate(DSP_ORDER)} | {
    "protocol/": ("dsp/include/", "protocol/"),
    "daemon/": ("dsp/", "protocol/", "daemon/"),
    "clients/": ("dsp/include/", "protocol/", "clients/"),
}
SOCKETS = ("sys/socket.h", "netinet/", "arpa/", "netdb.h", "pipewire/", "spa/", "microhttpd.h")
FORBIDDEN_LIBRARIES = {"dsp": (*SOCKETS, "cJSON.h", "lo/"), "protocol": SOCKETS}
TOP_FOLDERS = ("dsp", "protocol", "daemon", "clients")


def read_includes(root: Path) -> Includes:
    """What each file includes. The project's own headers are named from its root."""
    return {
        PurePosixPath(path.relative_to(root)): [
            f"dsp/include/{name}" if re.match(r"pinna[./]", name) else name
            for name in re.findall(r'^#\s*include [<"](.*)[>"]', path.read_text(), re.MULTILINE)
        ]
        for top in TOP_FOLDERS
        for path in sorted((root / top).rglob("*.[ch]"))
    }


def breaches(includes: Includes) -> Iterator[str]:
    for path, names in includes.items():
        allowed = next((uses for at, uses in MAY_USE.items() if str(path).startswith(at)), None)
        if allowed is None:
            yield f"{path}: its folder has no place in the order"
            continue
        for name in names:
            is_ours = name.split("/")[0] in (*TOP_FOLDERS, "tests", "..")
            is_forbidden = name.startswith(FORBIDDEN_LIBRARIES.get(path.parts[0], ()))
            if is_forbidden or (is_ours and not name.startswith(allowed)):
                yield f"{path}: may not include {name}"


def reached(includes: Includes, path: PurePosixPath, parent: PurePosixPath) -> set[PurePosixPath]:
    """The headers that a file includes, itself or through those that lie loose in `parent`."""
    found: set[PurePosixPath] = set()
    waiting = [path]
    while waiting:
        new = set(map(PurePosixPath, includes.get(waiting.pop(), []))) - found
        found |= new
        waiting += [header for header in new if header.parent == parent]
    return found


def cycles(includes: Includes) -> Iterator[str]:
    for parent in sorted({folder for path in includes for folder in path.parents}):
        depth = len(parent.parts)
        inside = {path: path.parts[depth] for path in includes if parent in path.parent.parents}
        uses: dict[str, dict[str, PurePosixPath]] = {folder: {} for folder in inside.values()}
        for path, folder in inside.items():
            for header in reached(includes, path, parent):
                if inside.get(header, folder) != folder:
                    uses[folder].setdefault(inside[header], path)
        try:
            graphlib.TopologicalSorter(uses).prepare()
        except graphlib.CycleError as error:
            ring = error.args[1][::-1]
            steps = (f"{uses[user][used]} uses {used}/" for user, used in zip(ring, ring[1:]))
            yield f"{parent}/ has a cycle: " + "; ".join(steps)


def main() -> None:
    includes = read_includes(Path(sys.argv[1]))
    sys.exit("\n".join([*breaches(includes), *cycles(includes)]) or None)


if __name__ == "__main__":
    main()
