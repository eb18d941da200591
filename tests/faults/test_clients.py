"""Slow, stalled and very many HTTP clients hold up nobody else, and cost bounded memory."""

import contextlib
import http.client
import json
import os
import resource
import select
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from faults.caps import within
from support.pipewire import wait_until
from support.schema import merged

MIB = 1 << 20
ASYNC = {"Prefer": "respond-async"}


def head(method, path, length=0):
    lines = [f"{method} /v1/{path} HTTP/1.1", "Host: localhost", f"Content-Length: {length}"]
    return "\r\n".join([*lines, "", ""]).encode()


@pytest.fixture
def stall(capped_daemon):
    """Opens a connection with little room to receive, sends some bytes, and leaves it."""
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    with contextlib.ExitStack() as stack:

        def connect(data=b""):
            client = stack.enter_context(socket.socket())
            client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_MAXSEG, 1000)
            client.settimeout(30)
            client.connect((capped_daemon.host, capped_daemon.port))
            with contextlib.suppress(ConnectionError):
                client.sendall(data)
            return client

        connect.close_all = stack.close
        yield connect


def answer_on(client):
    response = http.client.HTTPResponse(client)
    response.begin()
    return response


def assert_serves(daemon):
    """Well before any stalled client has timed out."""
    start = time.monotonic()
    daemon.put("sources/probe", {})
    daemon.delete("sources/probe")
    assert time.monotonic() - start < 15


@pytest.mark.sanitize
def test_a_client_that_sends_a_byte_at_a_time_is_served(capped_daemon, stall):
    body = b'{"azimuth": 12}'
    client = stall()
    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    for byte in head("PUT", "sources/slow", len(body)) + body:
        assert capped_daemon.get("sources") == {}
        client.send(bytes([byte]))
    assert answer_on(client).status == 201
    assert capped_daemon.saved()["sources"]["slow"]["azimuth"] == 12


@pytest.mark.sanitize
def test_very_many_stalled_clients_lock_nobody_out(capped_daemon, stall):
    descriptors = capped_daemon.descriptors()
    openings = [b"", b"GET /v1/sce", head("PUT", "objects", 2) + b"1", b"\x16\x03\x01" + bytes(99)]
    with within(capped_daemon, cpu_seconds=3, growth_mib=24):
        for number in range(2000):
            stall(openings[number % len(openings)])
        assert_serves(capped_daemon)
    assert capped_daemon.descriptors() <= descriptors + 512
    stall.close_all()
    wait_until(lambda: capped_daemon.descriptors() <= descriptors, "the connections to close")
    assert capped_daemon.get("objects") == 0, "half a body was taken for a whole"


def is_closed(client):
    return bool(select.select([client], [], [], 0)[0]) and not client.recv(1, socket.MSG_PEEK)


def test_past_256_connections_the_one_that_has_waited_longest_is_closed(capped_daemon, stall):
    descriptors = capped_daemon.descriptors()
    clients = [stall() for _ in range(256)]
    wait_until(lambda: capped_daemon.descriptors() >= descriptors + 256, "the connections")
    assert not any(map(is_closed, clients))
    capped_daemon.status()
    wait_until(lambda: is_closed(clients[0]), "the oldest to be closed")
    assert not any(map(is_closed, clients[1:]))


@pytest.mark.slow
def test_30_s_without_progress_close_a_connection_but_not_an_event_stream(capped_daemon, stall):
    with capped_daemon.events() as events:
        start = time.monotonic()
        client = stall(b"GET /v1/sce")
        client.settimeout(40)
        assert client.recv(1) == b"" and time.monotonic() - start > 29
        capped_daemon.put("objects", 1)
        assert events.wait_for("patch")["objects"] == 1


def test_past_16_mib_of_unfinished_bodies_only_small_ones_are_taken(capped_daemon, stall):
    def status_for(size):
        return capped_daemon.request("PATCH", "scene", b"{}".ljust(size)).status

    for count, status in [(15, 200), (1, 200), (2, 503)]:
        for _ in range(count):
            stall(head("PUT", "scene", MIB) + b" " * (MIB - 9000))
        wait_until(lambda: status_for((16 << 10) + 1) == status, status)
    assert status_for(16 << 10) == 200


@pytest.mark.sanitize
def test_stalled_uploads_cost_bounded_memory(capped_daemon, stall):
    with within(capped_daemon, growth_mib=40):
        for _ in range(100):
            stall(head("PUT", "scene", MIB) + b" " * (MIB - 1))
        assert_serves(capped_daemon)
    stall.close_all()
    wait_until(lambda: capped_daemon.request("PATCH", "scene", b"{}".ljust(MIB)).status == 200)


@pytest.mark.sanitize
def test_answers_that_are_never_read_cost_bounded_memory(capped_daemon, stall):
    match = {f"property-{number}": "x" * 480 for number in range(16)}
    routes = capped_daemon.put("routes", [{"match": match, "each": True}] * 128)
    with within(capped_daemon, growth_mib=48):
        for _ in range(64):
            stall(head("GET", "routes")).recv(1)
        assert_serves(capped_daemon)
        assert capped_daemon.get("routes") == routes


@pytest.mark.sanitize
def test_clients_that_leave_before_their_answer(capped_daemon, stall):
    descriptors = capped_daemon.descriptors()
    for number in range(60):
        stall(head("PUT", f"sources/s{number}", 2) + b"{}").close()
        stall(head("GET", "events")).close()
        stall(head("POST", "trial")).close()
    assert_serves(capped_daemon)
    wait_until(lambda: capped_daemon.descriptors() <= descriptors, "the connections to close")
    assert capped_daemon.get() == capped_daemon.saved()


@pytest.mark.sanitize
def test_changes_from_many_clients_at_once_are_all_kept(capped_daemon):
    names = [f"s{number}" for number in range(100)]
    with ThreadPoolExecutor(len(names)) as pool:
        list(pool.map(lambda name: capped_daemon.put(f"sources/{name}", {}), names))
    capped_daemon.kill()
    assert set(capped_daemon.saved()["sources"]) == set(names)


def follow(response, final):
    """Reads events until they add up to a scene. Returns how often the whole was sent."""
    scene, wholes = None, 0
    while scene != final:
        event, data, _ = (response.readline().partition(b": ")[2] for _ in range(3))
        if event == b"scene\n":
            scene, wholes = json.loads(data), wholes + 1
        elif event == b"patch\n":
            scene = merged(scene, json.loads(data))
    return wholes


@pytest.mark.sanitize
def test_stalled_viewers_cost_bounded_memory_and_can_catch_up(capped_daemon, stall):
    names = [f"s{number}" for number in range(100)]
    capped_daemon.put("sources", {name: {} for name in names})
    stalled = [answer_on(stall(head("GET", "events"))) for _ in range(63)]
    with capped_daemon.events() as lively, within(capped_daemon, growth_mib=24):
        refusal = capped_daemon.request("GET", "events")
        assert refusal.status == 503 and "limit of 64" in refusal.body["detail"]
        lively.wait_for("scene")
        # Kept for every viewer, these would come to 120 MiB.
        for number in range(40):
            label = str(number).ljust(500, "x")
            capped_daemon.call("PATCH", "sources", {n: {"label": label} for n in names}, ASYNC)
            assert lively.wait_for("patch")["sources"]["s0"] == {"label": label}
    assert follow(stalled[0], capped_daemon.get()) > 1


@pytest.mark.sanitize
def test_it_stops_cleanly_as_viewers_arrive(capped_daemon, stall):
    # Held still, it finds the signal and more requests than one turn of its loop takes.
    capped_daemon.process.send_signal(signal.SIGSTOP)
    os.waitpid(capped_daemon.process.pid, os.WUNTRACED)
    for _ in range(50):
        stall(head("GET", "events"))
    capped_daemon.process.terminate()
    capped_daemon.process.send_signal(signal.SIGCONT)
    capped_daemon.stop()
