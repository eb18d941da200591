"""The unit forbids what docs/security.md says. tests/system runs the daemon inside it."""

import json
import re
import subprocess

from support.paths import ROOT

UNIT = (ROOT / "units" / "pinna.service.in").read_text()


def test_systemd_finds_each_protection(tmp_path):
    path = tmp_path / "pinna.service"
    path.write_text(re.sub(r"(?m)^ExecStart=.*", "ExecStart=/bin/true", UNIT))
    command = ["systemd-analyze", "security", "--offline=true", "--json=short", path]
    found = {row["json_field"]: row["set"] for row in json.loads(subprocess.check_output(command))}
    promised = ["NoNewPrivileges", "MemoryDenyWriteExecute", "SystemCallArchitectures"]
    promised += [f"RestrictNamespaces_{kind}" for kind in ["user", "mnt", "net", "pid"]]
    promised += [f"RestrictAddressFamilies_{kind}" for kind in ["AF_PACKET", "AF_NETLINK", "OTHER"]]
    promised += [f"SystemCallFilter_{kind}" for kind in ["mount", "module", "debug", "raw_io"]]
    assert [name for name in promised if not found[name]] == []


def test_secrets_are_hidden_and_what_starts_programs_is_read_only():
    settings = dict(re.findall(r"(?m)^(\w+)=(.*)", UNIT))
    hidden = {f"-%h/{folder}" for folder in [".ssh", ".gnupg", ".local/share/keyrings"]}
    assert set(settings["InaccessiblePaths"].split()) >= hidden
    assert set(settings["ReadOnlyPaths"].split()) >= {"-%E/systemd", "-%E/autostart"}
    assert settings["ProtectSystem"] == "full"
