"""Users' own packets across the coded link: UDP, and IP over TUN interfaces."""

import contextlib
import json
import random
import socket
import subprocess

import pytest
from harness import BIN, SINGLE_RELAY, SMALL, settings, wait_until


@pytest.fixture
def udp(daemons):
    """Starts a testbed; gives it, a function that sends into it and the socket at its far end."""
    with (
        socket.socket(type=socket.SOCK_DGRAM) as near,
        socket.socket(type=socket.SOCK_DGRAM) as far,
    ):
        far.bind(("127.0.0.1", 0))
        far.settimeout(60)
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 0))
            entry = probe.getsockname()

        def start(values):
            ends = (
                f"{{listen: '127.0.0.1:{entry[1]}', send_to: '127.0.0.1:{far.getsockname()[1]}'}}"
            )
            testbed = daemons(SINGLE_RELAY, SMALL | {"traffic.udp": ends} | values).start_all()
            wait_until(lambda: "listening on" in testbed.log("src"), "the source")
            return testbed, lambda data: near.sendto(data, entry), far

        yield start


def test_datagrams_of_any_size_arrive_whole(udp):
    testbed, send, far = udp({})
    sent = [random.Random(size).randbytes(size) for size in (0, 1, 100, 335, 1500, 65507, 7)]
    for data in sent:
        send(data)
    assert sorted(far.recv(65535) for _ in sent) == sorted(sent)
    testbed.stop()
    assert sum(int(row["data_bytes"]) for row in testbed.frames()) == sum(map(len, sent))


def test_small_datagrams_share_a_frame_until_the_timer_flushes_it(udp):
    testbed, send, far = udp({"traffic.flush_ms": 1000})
    for word in (b"one", b"two", b"three"):
        send(word)
    assert [far.recv(100) for _ in range(3)] == [b"one", b"two", b"three"]
    assert testbed.stop()["frames"]["sent"] == 1


def test_a_datagram_that_lost_a_frame_is_not_delivered_in_part(udp):
    testbed, send, far = udp({"nodes.r1.to.dst.loss": 0.2})
    sent = {random.Random(number).randbytes(700) for number in range(60)}
    for data in sent:
        send(data)
    wait_until(lambda: sum(int(row["data_bytes"]) for row in testbed.frames()) == 42000, "all")
    testbed.stop()
    far.setblocking(False)
    arrived = set()
    with contextlib.suppress(BlockingIOError):
        while True:
            arrived.add(far.recv(1000))
    assert set() < arrived < sent


def test_an_overflow_is_counted(udp):
    testbed, send, _ = udp({"traffic.frames_per_second": 1})
    wait_until(lambda: send(bytes(30000)) and "are dropped" in testbed.log("src"), "drops")
    testbed.stop()
    assert "packets were dropped before they got into a frame" in testbed.log("src")


@contextlib.contextmanager
def started(*words, **options):
    with subprocess.Popen(words, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def namespace():
    """A new network namespace: its holder's id, and the words that run a command in it."""
    with started(
        "unshare",
        "--net",
        "sh",
        "-c",
        "echo; exec cat",
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as holder:
        if not holder.stdout.readline():
            pytest.skip("cannot make a network namespace here")
        yield str(holder.pid), ["nsenter", "--net", "--target", str(holder.pid)]


def output(*words):
    return subprocess.run(words, stdout=subprocess.PIPE, text=True, check=True, timeout=120).stdout


@pytest.mark.slow
def test_ping_and_iperf3_cross_the_link_between_two_namespaces():
    values = settings(SMALL | {"traffic.tun": "{source: near, dest: far}"})
    with contextlib.ExitStack() as stack:
        (_, middle), (near_id, near), (far_id, far) = (
            stack.enter_context(namespace()) for _ in range(3)
        )
        output(*middle, "ip", "link", "set", "lo", "up")
        run = stack.enter_context(
            started(
                *middle,
                BIN / "bilayer",
                "run",
                SINGLE_RELAY,
                *values,
                "--json",
                stdout=subprocess.PIPE,
            )
        )
        wait_until(
            lambda: output(*middle, "ip", "link").count("POINTOPOINT") == 2, "the interfaces"
        )
        for name, holder, inside, host in (("near", near_id, near, 1), ("far", far_id, far, 2)):
            output(*middle, "ip", "link", "set", name, "netns", holder)
            output(*inside, "ip", "address", "add", f"10.9.0.{host}/24", "dev", name)
            output(*inside, "ip", "link", "set", name, "up")
        assert " 0% packet loss" in output(
            *near, "ping", "-c3", "-i0.1", "-W30", "-s1400", "10.9.0.2"
        )
        server = stack.enter_context(
            started(*far, "iperf3", "--server", "--forceflush", stdout=subprocess.PIPE)
        )
        server.stdout.readline()
        report = json.loads(
            output(*near, "iperf3", "--client", "10.9.0.2", "--time", "1", "--json")
        )
        run.terminate()
        summary = json.loads(run.communicate(timeout=60)[0])
    received = report["end"]["sum_received"]["bytes"]
    assert (
        summary["frames"]["delivered"] * summary["codes"]["main"]["payload_bits"] > 8 * received > 0
    )
    assert summary["frames"]["wrong"] == 0
