"""`pinna doctor`, with the daemon up and down."""

import json
import socket

import pytest


def examine(daemon, status):
    """{check: its last finding}"""
    findings = json.loads(daemon.pinna("doctor", "--json", status=status).stdout)
    assert all(bool(finding["remedy"]) == (finding["result"] != "ok") for finding in findings)
    return {finding["check"]: finding for finding in findings}


def failures(findings):
    return {check for check, finding in findings.items() if finding["result"] == "failure"}


@pytest.fixture
def taken_address():
    """Bound for TCP and UDP, and not listened on: a client is refused there."""
    with socket.socket() as tcp, socket.socket(type=socket.SOCK_DGRAM) as udp:
        tcp.bind(("127.0.0.1", 0))
        udp.bind(("127.0.0.1", 0))
        yield ["127.0.0.1:%d" % each.getsockname()[1] for each in [tcp, udp]]


@pytest.mark.sanitize
def test_it_finds_each_fault_of_a_running_set_up(pipewire, make_daemon):
    daemon = make_daemon({}).start()
    findings = examine(daemon, 0)
    assert {"PipeWire", "WirePlumber", "Device", "Real time", "OSC port", "HRTF"} <= set(findings)
    assert "playing to headphones" in daemon.pinna("doctor").stdout

    daemon.put("output/device", "earbuds")
    findings = examine(daemon, 1)
    assert failures(findings) == {"Device"} and "earbuds" in findings["Device"]["detail"]
    daemon.put("output/device", None)

    pipewire.kill("wireplumber", "pipewire-pulse")
    findings = examine(daemon, 1)
    assert failures(findings) == {"WirePlumber"} and findings["PulseAudio"]["result"] == "warning"
    pipewire.kill()
    assert failures(examine(daemon, 1)) == {"PipeWire", "Daemon"}


@pytest.mark.sanitize
def test_it_says_why_the_daemon_would_not_work(pipewire, make_daemon, taken_address, tmp_path):
    tcp, udp = taken_address
    scene = {"hrtf": {"file": tmp_path / "gone.sofa"}, "output": {"device": "earbuds"}}
    env = {"PINNA_URL": f"http://{tcp}", "PINNA_HTTP": tcp, "PINNA_OSC": ""}
    daemon = make_daemon(scene, env=env | {"PINNA_OPENTRACK": udp})
    settings = pipewire.folder / "config" / "pinna" / "pinnad.env"
    settings.parent.mkdir()
    settings.write_text(f'#PINNA_OSC=off\r\nPINNA_OSC = "{udp}"\r\n')

    findings = examine(daemon, 1)
    assert failures(findings) == {"Daemon", "Device", "HTTP port", "OSC port", "HRTF"}
    assert udp in findings["OSC port"]["detail"] and "PINNA_OSC" in findings["OSC port"]["remedy"]
    assert findings["opentrack"]["result"] == "warning"
    assert "gone.sofa" in findings["HRTF"]["detail"]

    daemon.state_path.write_text("{")
    settings.write_text("PINNA_OSC=nowhere\n")
    findings = examine(daemon, 1)
    assert findings["Scene"]["result"] == "warning"
    assert "not ADDR:PORT" in findings["OSC port"]["detail"]
