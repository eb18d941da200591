"""--allow, between two network namespaces that the test makes."""

import contextlib
import os
import socket
import time

import pytest

from support.network import inside, ip
from support.osc import Sender, message, parse
from support.pipewire import wait_until

DESK = {socket.AF_INET: "192.0.2.1", socket.AF_INET6: "2001:db8::1"}
ADMITTED = ["192.0.2.15", "2001:db8::1:9"]
STRANGERS = ["192.0.2.16", "192.0.2.7", "2001:db8::2:9"]
ALLOW = "192.0.2.8/29, 2001:db8::1:0/112"


def bring_up(device, hosts):
    addresses = [f"{host}/64 nodad" if ":" in host else f"{host}/24" for host in hosts]
    ip(*(f"address add dev {device} {address}" for address in addresses))
    ip("link set lo up", f"link set {device} up")


@pytest.fixture
def phone():
    """Puts the test in a namespace, with a cable to another. Gives sockets in that other one."""
    with contextlib.ExitStack() as stack:
        with inside():
            far = stack.enter_context(open("/proc/thread-self/ns/net"))
        stack.enter_context(inside())
        ip(f"link add desk type veth peer name phone netns /proc/{os.getpid()}/fd/{far.fileno()}")
        bring_up("desk", DESK.values())
        with inside(far):
            bring_up("phone", ADMITTED + STRANGERS)

        def connect(host, port):
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            with inside(far):
                link = stack.enter_context(socket.socket(family, socket.SOCK_DGRAM))
            link.bind((host, 0))
            link.connect((DESK[family], port))
            link.settimeout(20)
            return link

        yield connect


def deliver(daemon, link, packet):
    before = daemon.status()["packets"]["received"]
    link.send(packet)
    wait_until(lambda: daemon.status()["packets"]["received"] > before)


@pytest.mark.sanitize
def test_only_admitted_hosts_are_heard(phone, make_daemon):
    arguments = ["--osc", "[::]:4001", "--opentrack", "0.0.0.0:4242", "--allow", ALLOW]
    daemon = make_daemon({}, arguments=arguments).start()
    for yaw, host in enumerate(ADMITTED, start=1):
        link = phone(host, 4001)
        link.send(message("/pinna/listener/yaw", yaw))
        link.send(message("/pinna/listener/yaw"))
        assert parse(link.recv(100)) == ("/pinna/listener/yaw", yaw)
        assert daemon.status()["senders"][0]["from"] == host

    for host in STRANGERS:
        deliver(daemon, phone(host, 4001), message("/pinna/listener/yaw", 99))
        refusal = daemon.status()["unmatched"][0]
        assert refusal["from"] == host and "--allow" in refusal["reason"]
    deliver(daemon, phone(STRANGERS[0], 4242), bytes(48))
    assert (daemon.get("listener/yaw"), daemon.status()["packets"]["refused"]) == (2, 4)
    deliver(daemon, phone(ADMITTED[0], 4242), bytes(48))
    assert daemon.get("listener/yaw") == 0


def test_the_default_is_loopback(phone, make_daemon):
    daemon = make_daemon({})
    del daemon.env["PINNA_OSC"], daemon.env["PINNA_OPENTRACK"]
    listening = daemon.start().status()["listening"]
    assert (listening["osc"], listening["opentrack"]) == ("127.0.0.1:4001", "127.0.0.1:4242")

    exposed = make_daemon({}, arguments=["--osc", "[::]:4003"]).start()
    assert "--allow" in exposed.log()
    for host in ADMITTED:
        deliver(exposed, phone(host, 4003), message("/yaw", 99))
    assert exposed.get("listener/yaw") == 0


def test_all_of_ipv6_is_none_of_ipv4(phone, make_daemon):
    daemon = make_daemon({}, arguments=["--osc", "[::]:4001", "--allow", "::/0"]).start()
    for yaw, host in enumerate(reversed(ADMITTED), start=1):
        deliver(daemon, phone(host, 4001), message("/yaw", yaw))
    assert daemon.get("listener/yaw") == 1


def test_another_machine_gets_no_more_than_it_sends(phone, make_daemon):
    daemon = make_daemon({"objects": 2}, arguments=["--osc", "[::]:4001", "--allow", ALLOW]).start()
    link = phone(ADMITTED[0], 4001)
    link.setblocking(False)
    query = message("/pinna/sources/*/*")
    answered = 0
    start = time.monotonic()
    for _ in range(100):
        deliver(daemon, link, query)
        with contextlib.suppress(BlockingIOError):
            while True:
                answered += len(link.recv(1000))
    assert 0 < answered <= 16384 + 2048 * (time.monotonic() - start) + 100 * len(query)


def test_naming_loopback_narrows_it(make_daemon):
    daemon = make_daemon({}, arguments=["--allow", "127.0.0.2"]).start()
    for yaw, host in [(10, "127.0.0.2"), (20, "127.0.0.1"), (30, "127.0.0.3")]:
        with Sender(daemon, source=(host, 0)) as osc:
            osc.send("/yaw", yaw)
    assert daemon.get("listener/yaw") == 10


@pytest.mark.parametrize("allow", ["phone", "192.0.2.0/33", "2001:db8::/", "192.0.2.0/-1"])
def test_a_malformed_network_is_named(make_daemon, allow):
    assert f'--allow: "{allow}"' in make_daemon({}, arguments=["--allow", allow]).refusal()
