"""Whom real daemons let in, and what strangers can do to a run."""

import contextlib
import os
import random
import re
import shutil
import socket
import ssl
import struct
import subprocess
import uuid
from pathlib import Path

import pytest
from harness import BIN, SINGLE_RELAY, SMALL, bilayer, outcomes, settings, wait_until

# The frames of docs/protocol.md.
HELLO, REFUSAL, PING, PONG, MESSAGE = range(1, 6)
STATUS_REQUEST = b""
PACED = {**SMALL, "traffic": "{frames_per_second: 100, start_timeout_ms: 200}"}
SECOND_RELAY = {
    "nodes.r2": "{role: relay, helps: src, to: {dst: {digital: true}}}",
    "nodes.src.to.r2.snr_db": 6,
}


def await_log(testbed, name, text):
    wait_until(lambda: text in testbed.log(name), f"{name} to log {text!r}")


def listening(testbed, *names):
    for name in names:
        testbed.start(name)
    for name in names:
        await_log(testbed, name, "listening")
    return testbed


def connect(testbed, name):
    return socket.create_connection(("127.0.0.1", testbed.ports[name]), timeout=30)


def secure(testbed, name, identity=None, newest=ssl.TLSVersion.TLSv1_3):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    context.maximum_version = newest
    if identity:
        context.load_cert_chain(identity / "identity.pem")
    return context.wrap_socket(connect(testbed, name))


def send(link, kind, body=b""):
    link.sendall(struct.pack(">IB", len(body), kind) + body)


def receive(link, size):
    data = b""
    while len(data) < size:
        part = link.recv(size - len(data))
        assert part, "the daemon hung up"
        data += part
    return data


def await_frame(link, wanted):
    """Answers heartbeats meanwhile."""
    while True:
        size, kind = struct.unpack(">IB", receive(link, 5))
        body = receive(link, size)
        if kind == PING:
            send(link, PONG, body * 2)
        if kind == wanted:
            return body


def join(testbed, name, identity):
    """Completes the handshake with the daemon's own greeting."""
    link = secure(testbed, name, identity)
    send(link, HELLO, await_frame(link, HELLO))
    await_frame(link, PING)
    return link


def await_end(link):
    with contextlib.suppress(ConnectionError, ssl.SSLError):
        while link.recv(1 << 16):
            pass


def other_keys(folder, values=SMALL):
    bilayer("keys", SINGLE_RELAY, "--out", folder / "keys", *settings(values))
    return folder / "keys"


def test_only_this_testbeds_certificates_get_an_answer(daemons, tmp_path):
    testbed = listening(daemons(SINGLE_RELAY, PACED), "dst")
    control = testbed.keys / "control"
    for identity, newest, logged in [
        (None, ssl.TLSVersion.TLSv1_3, "it showed no certificate"),
        (other_keys(tmp_path) / "control", ssl.TLSVersion.TLSv1_3, "not from this testbed"),
        (control, ssl.TLSVersion.TLSv1_2, "does not speak TLS 1.3"),
    ]:
        with pytest.raises((ssl.SSLError, ConnectionError)):
            secure(testbed, "dst", identity, newest).recv(1)
        await_log(testbed, "dst", logged)
    with join(testbed, "dst", control) as link:
        send(link, MESSAGE, STATUS_REQUEST)
        assert b'"frames"' in await_frame(link, MESSAGE)


def check_run_goes_on_without_r1(testbed):
    testbed.await_frames(10, cause="relay_down", node="r1")
    assert testbed.stop()["frames"]["delivered"] == 0


def test_a_relay_with_another_testbeds_keys_is_refused(daemons, tmp_path):
    testbed = listening(daemons(SINGLE_RELAY, PACED), "dst", "src")
    testbed.start("r1", "--keys", other_keys(tmp_path))
    for name in ("src", "r1"):
        await_log(testbed, name, "its certificate is not from this testbed")
    check_run_goes_on_without_r1(testbed)


def test_a_node_cannot_stand_in_for_another(daemons, tmp_path):
    testbed = daemons(SINGLE_RELAY, PACED | SECOND_RELAY)
    assert testbed.start("r1", "--keys", testbed.keys / "nodes/dst").wait(60) == 2
    assert "it is the key of dst, not of r1" in testbed.log("r1")

    testbed.keys = other_keys(tmp_path, SMALL | SECOND_RELAY)
    listening(testbed, "dst", "src")
    testbed.start("r2", "--listen", f"127.0.0.1:{testbed.ports['r1']}")
    await_log(testbed, "src", "the certificate at the address of r1 is that of r2")
    testbed.await_frames(10, cause="relay_down")
    assert testbed.stop()["frames"]["delivered"] == 0


def test_a_key_for_a_node_outside_the_topology_is_refused(daemons, tmp_path):
    keys = other_keys(tmp_path, SMALL | SECOND_RELAY)
    testbed = daemons(SINGLE_RELAY, PACED)
    testbed.keys = keys
    with secure(listening(testbed, "dst"), "dst", keys / "nodes/r2") as link:
        send(link, HELLO, await_frame(link, HELLO))
        assert await_frame(link, REFUSAL) == b"the topology has no node 'r2'"


def test_a_relays_key_gives_no_orders(daemons):
    testbed = listening(daemons(SINGLE_RELAY, PACED), "dst", "src")
    testbed.await_frames(1)
    change = b"{set: {nodes.src.to.dst.snr_db: 30}}"
    request = b"\x08\x01\x12" + bytes([len(change)]) + change
    with join(testbed, "src", testbed.keys / "nodes/r1") as link:
        send(link, MESSAGE, request)
        assert b"cannot be read" in await_frame(link, REFUSAL)
    assert {row["outcome"] for row in testbed.await_frames(30)} == {"outage"}

    with join(testbed, "src", testbed.keys / "control") as link:
        send(link, MESSAGE, request)
        await_frame(link, MESSAGE)
    testbed.await_frames(1, outcome="delivered")


@pytest.mark.parametrize(
    ("setting", "difference"),
    [
        ("codes.main.seed=2", "nodes.src.code is "),
        ("nodes.src.to.dst.snr_db=1", "nodes.src.to.dst.snr_db is 2.3 here, but 1 at the peer"),
    ],
)
def test_a_different_code_or_topology_is_refused_by_name(daemons, setting, difference):
    testbed = listening(daemons(SINGLE_RELAY, PACED), "dst", "src")
    testbed.start("r1", "--set", setting)
    await_log(testbed, "dst", f"the topologies differ: {difference}")
    await_log(testbed, "r1", f"the topologies differ: {difference.split(' is ')[0]} is ")
    check_run_goes_on_without_r1(testbed)


def test_a_message_over_the_limit_is_refused_by_its_length_alone(daemons):
    testbed = listening(daemons(SINGLE_RELAY, PACED), "dst")
    for opening, limit in [(secure, 16 << 20), (join, 1 << 20)]:
        with opening(testbed, "dst", testbed.keys / "nodes/r1") as link:
            link.sendall(struct.pack(">IB", limit + 1, MESSAGE))
            await_end(link)
        await_log(testbed, "dst", f"{limit + 1} bytes, over the limit of {limit}")


@pytest.mark.slow
def test_idle_strangers_are_limited_in_number_and_time_and_lock_nobody_out(daemons):
    testbed = listening(daemons(SINGLE_RELAY, PACED), "dst")
    descriptors = f"/proc/{testbed.processes['dst'].pid}/fd"
    before = len(os.listdir(descriptors)) + 2  # it may be reading its own status in /proc
    with contextlib.ExitStack() as stack:
        idle = [stack.enter_context(connect(testbed, "dst")) for _ in range(200)]
        stack.enter_context(join(testbed, "dst", testbed.keys / "control"))
        assert len(os.listdir(descriptors)) <= before + 128
        listening(testbed, "r1", "src").await_frames(1, outcome="delivered")
        assert [link.recv(1) for link in idle] == [b""] * 200
    assert "refused" not in testbed.log("dst")


def garbage(seeded):
    noise = seeded.randbytes(seeded.choice([1, 5, 100, 20000]))
    starts = [b"", b"GET / HTTP/1.1\r\n\r\n", b"\x16\x03\x01\x40\x00\x01", b"\x16\x03\x03\xff\xff"]
    return seeded.choice(starts) + noise


def test_garbage_to_every_port_leaves_the_results_unchanged(daemons, tmp_path):
    # Near the threshold, so that one changed sample could show.
    values = {**SMALL, "nodes.src.to.r1.snr_db": 3.4, "traffic": "{frames: 150}"}
    bilayer("simulate", SINGLE_RELAY, *settings(values), "--out", tmp_path / "clean")
    expected = outcomes(tmp_path / "clean")
    assert {row["outcome"] for row in expected} == {"delivered", "outage"}

    pace = {"traffic.frames_per_second": 100, "traffic.queue_ms": 600_000}
    testbed = listening(daemons(SINGLE_RELAY, values | pace), "dst", "r1", "src")
    seeded, during_run = random.Random(1), set()
    for _ in range(2000):
        if len(testbed.frames()) >= 100 or testbed.processes["src"].poll() is not None:
            break
        for name in testbed.ports:
            with contextlib.suppress(OSError), connect(testbed, name) as link:
                link.sendall(garbage(seeded))
            with (
                contextlib.suppress(OSError),
                join(testbed, name, testbed.keys / "control") as link,
            ):
                send(link, seeded.randrange(7), garbage(seeded))
                during_run.update([name] if testbed.frames() else [])
    assert during_run == set(testbed.ports)
    assert testbed.summary()["frames"]["wrong"] == 0
    assert outcomes(testbed.results) == expected
    assert all(len(testbed.log(name).splitlines()) < 60 for name in testbed.ports)


def test_a_node_without_an_address_listens_on_loopback(tmp_path):
    name = uuid.uuid4().hex[:20]  # its port follows from its name
    topology = tmp_path / "topology.yaml"
    topology.write_text(
        SINGLE_RELAY.read_text().replace("dst", f"d{name}").replace("100000", "2000")
    )
    bilayer("keys", topology, "--out", tmp_path)
    words = [BIN / "bilayer-dest", "--config", topology, "--node", f"d{name}", "--keys", tmp_path]
    with subprocess.Popen(
        words, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True
    ) as daemon:
        try:
            line = next(line for line in daemon.stderr if "listen" in line)
            port = int(re.search(r"127\.0\.0\.1:(\d+)", line)[1])
            rows = [row.split() for row in Path("/proc/net/tcp").read_text().splitlines()]
            bound = [row[1] for row in rows if row[1].endswith(f":{port:04X}") and row[3] == "0A"]
            assert bound == [f"0100007F:{port:04X}"]
        finally:
            daemon.kill()


def test_key_files_of_version_1_can_be_made_with_openssl(daemons, tmp_path):
    """It stands in for a sample, which would put a private key into the repository."""
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")

    def issue(name, *flags):
        words = ["openssl", "req", "-x509", "-newkey", "ed25519", "-noenc", "-subj", f"/CN={name}"]
        words += ["-keyout", f"{name}.key", "-out", f"{name}.crt", *flags]
        subprocess.run(words, cwd=tmp_path, check=True, capture_output=True)

    testbed = daemons(SINGLE_RELAY, SMALL | {"traffic.frames": 5})
    issue("lab")
    for name in testbed.ports:
        issue(name, "-CA", "lab.crt", "-CAkey", "lab.key")
        parts = [
            (tmp_path / part).read_text() for part in (f"{name}.key", f"{name}.crt", "lab.crt")
        ]
        (tmp_path / name).mkdir()
        (tmp_path / name / "identity.pem").write_text("bilayer identity 1\n" + "".join(parts))
        testbed.start(name, "--keys", tmp_path / name)
    assert testbed.summary()["frames"]["delivered"] == 5
