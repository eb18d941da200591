"""Advice names what the user's own system has, and a missing default HRTF does not go unsaid."""

import json
import os

import pytest

DEBIAN = ("pipewire-audio", "libmysofa1", "'pipewire'")
FEDORA = ("pipewire", "mysofa", "'pipewire'")
ARCH = ("pipewire-audio", "libmysofa", "'realtime'")
UNKNOWN = ("PipeWire", "libmysofa with its data files", "a group")
SYSTEMS = {
    "Debian": ('NAME="Debian GNU/Linux"\nID=debian\n', DEBIAN),
    "Mint": ('ID=linuxmint\nID_LIKE="ubuntu debian"\n', DEBIAN),
    "Fedora": ("VERSION_ID=43\nID=fedora\nVARIANT_ID=arch", FEDORA),
    "Manjaro": ("ID=manjaro\r\nID_LIKE='arch'\r\n", ARCH),
    "Void": ('# ID=arch\n\nID="void"\n', UNKNOWN),
}
WITHOUT_REAL_TIME = ["prlimit", "--rtprio=0"]
if os.geteuid() == 0:
    WITHOUT_REAL_TIME += ["setpriv", "--bounding-set=-sys_nice", "--inh-caps=-sys_nice"]


def findings(daemon):
    report = json.loads(daemon.pinna("doctor", "--json", status=1).stdout)
    return {finding["check"]: finding for finding in report}


@pytest.mark.parametrize("system", SYSTEMS)
def test_advice_names_the_systems_own_packages(make_daemon, tmp_path, system):
    release, (pipewire, hrtf, group) = SYSTEMS[system]
    (tmp_path / "os-release").write_text(release)
    env = {
        "SYSTEMD_OS_RELEASE": str(tmp_path / "os-release"),
        "PINNA_DEFAULT_SOFA": str(tmp_path / "gone.sofa"),
    }
    daemon = make_daemon({}, env=env, prefix=WITHOUT_REAL_TIME).start()

    (problem,) = daemon.status()["problems"]
    assert "default HRTF" in problem and problem.endswith(f" {hrtf}")
    assert problem in daemon.pinna("status").stdout

    found = findings(daemon)
    assert found["HRTF"]["result"] == "warning" and "gone.sofa" in found["HRTF"]["detail"]
    assert found["HRTF"]["remedy"].startswith(f"Install {hrtf},")
    assert found["PipeWire"]["remedy"].startswith(f"Install {pipewire},")
    assert group in found["Real time"]["remedy"]

    daemon.put("hrtf/file", "model")
    assert daemon.status()["problems"] == []


def test_a_daemon_started_by_hand_claims_no_sandbox(make_daemon):
    daemon = make_daemon({}, env={"SYSTEMD_EXEC_PID": "1"}).start()
    assert daemon.status()["sandbox"] is None
    assert findings(daemon)["Sandbox"]["detail"].startswith("none")


def test_a_unit_without_the_sandbox_is_reported(make_daemon):
    as_systemd = ["sh", "-c", 'SYSTEMD_EXEC_PID=$$ exec "$0"']
    daemon = make_daemon({}, prefix=as_systemd).start()
    assert daemon.status()["sandbox"]["paths"] is False
    assert findings(daemon)["Sandbox"]["result"] == "warning"
    assert "Sandbox     in effect" not in daemon.pinna("status").stdout
