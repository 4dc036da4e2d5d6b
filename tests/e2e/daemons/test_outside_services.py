"""Names with several addresses, files of addresses, and another authority's certificates."""

import json
import shutil
import socket
import subprocess
import sys

import pytest
from harness import BIN, SINGLE_RELAY, SMALL, settings, wait_until
from live import PACED

# Runs in a network of its own, in which "both" is ::1 first and then 127.0.0.1.
IPV4_USER = """
import socket, subprocess, sys, time
assert socket.getaddrinfo("both", 1)[0][0] == socket.AF_INET6
near, far = socket.socket(type=socket.SOCK_DGRAM), socket.socket(type=socket.SOCK_DGRAM)
far.bind(("127.0.0.1", 5001))
far.settimeout(20)
with subprocess.Popen(sys.argv[1:], stdout=subprocess.PIPE) as run:
    try:
        while ":1388 " not in open("/proc/net/udp").read() + open("/proc/net/udp6").read():
            assert run.poll() is None
            time.sleep(0.02)
        for number in range(10):
            near.sendto(bytes([number]), ("127.0.0.1", 5000))
        assert sorted(far.recv(10)[0] for _ in range(10)) == list(range(10))
        socket.create_connection(("127.0.0.1", 7000)).close()
    finally:
        run.terminate()
    sys.stdout.buffer.write(run.stdout.read())
"""


def test_every_address_of_a_name_is_used(tmp_path):
    (tmp_path / "hosts").write_text("::1 both\n127.0.0.1 both\n127.0.0.1 both\n")
    private = ["unshare", "--map-root-user", "--mount", "--net", "sh", "-c"]
    prepare = f"mount --bind {tmp_path}/hosts /etc/hosts && ip link set lo up"
    probe = f"{prepare} && ip -6 address show lo | grep -q ::1"
    if subprocess.run([*private, probe], capture_output=True, check=False).returncode:
        pytest.skip("cannot make a network namespace with IPv6 here")
    values = {"traffic.udp": "{listen: 'both:5000', send_to: 'both:5001'}"}
    values |= {"nodes.dst.address": "both:7000"}
    run = [BIN / "bilayer", "run", SINGLE_RELAY, *settings(SMALL | values), "--json"]
    words = [*private, f'{prepare} && "$@"', "sh", sys.executable, "-c", IPV4_USER, *run]
    done = subprocess.run(words, capture_output=True, text=True, check=False, timeout=120)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["packets"] == {"passed_on": 10, "refused": 0, "lost": 0}


def free_udp_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_refused_datagrams_are_counted_and_named(daemons):
    with socket.socket(type=socket.SOCK_DGRAM) as near:
        # A socket that is connected elsewhere holds its port, and refuses all others.
        near.bind(("127.0.0.1", 0))
        entry, far = free_udp_port(), near.getsockname()[1]
        near.connect(("127.0.0.1", entry))
        ends = f"{{listen: '127.0.0.1:{entry}', send_to: '127.0.0.1:{far}'}}"
        testbed = daemons(SINGLE_RELAY, SMALL | {"traffic.udp": ends}).start_all()
        wait_until(lambda: "listening on" in testbed.log("src"), "the source")
        for _ in range(10):
            near.send(b"x")
        wait_until(lambda: sum(int(row["data_bytes"]) for row in testbed.frames()) == 10, "all")
        assert testbed.stop()["packets"] == {"passed_on": 0, "refused": 10, "lost": 0}
    assert f"127.0.0.1:{far} refuses the datagrams" in testbed.log("dst")


def test_a_relay_that_moves_is_found_in_the_file_of_addresses(daemons):
    testbed = daemons(SINGLE_RELAY, PACED)
    file = testbed.folder / "addresses"
    file.write_text("".join(f"{name}=127.0.0.1:{port}\n" for name, port in testbed.ports.items()))
    for name in testbed.roles:
        testbed.start(name, "--addresses", file)
    testbed.await_frames(2, outcome="delivered")
    testbed.kill("r1")
    testbed.await_frames(1, cause="relay_down")
    moved = f"127.0.0.1:{testbed.reserve_port()}"
    with open(file, "a") as lines:
        lines.write(f"r1={moved}\n")
    testbed.start("r1", "--addresses", file, "--listen", moved)
    testbed.await_frames(2, outcome="delivered")
    testbed.stop()


def certify(folder, name, signer=None, *extensions):
    """Makes NAME.key and NAME.crt with the openssl tool."""
    words = ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"]
    words += ["-config", "/dev/null", "-noenc", "-subj", f"/CN={name}"]
    words += ["-keyout", f"{name}.key", "-out", f"{name}.crt"]
    words += ["-CA", f"{signer}.crt", "-CAkey", f"{signer}.key"] if signer else []
    words += [word for extension in extensions for word in ("-addext", extension)]
    subprocess.run(words, cwd=folder, check=True, capture_output=True)


def install(testbed, name, *authorities):
    parts = [f"{name}.key", *(f"{owner}.crt" for owner in (name, *authorities))]
    text = "".join((testbed.folder / part).read_text() for part in parts)
    (testbed.keys / "nodes" / name / "identity.pem").write_text(f"bilayer identity 1\n{text}")


@pytest.fixture
def lab(daemons):
    """A testbed beside a root authority that has signed two others."""
    testbed = daemons(SINGLE_RELAY, PACED | {"traffic.start_timeout_ms": 300})
    for name, signer in [("root", None), ("lab", "root"), ("office", "root")]:
        certify(testbed.folder, name, signer, "basicConstraints=critical,CA:TRUE")
    return testbed


def test_an_intermediate_authority_admits_its_own_nodes_and_no_others(lab):
    for name, signer in [("src", "lab"), ("dst", "lab"), ("r1", "office")]:
        certify(lab.folder, name, signer)
        install(lab, name, signer, *(["root"] if name != "src" else []))
    lab.start_all().await_frames(1, cause="relay_down")
    wait_until(lambda: "not from this testbed" in lab.log("src"), "the refusal")
    lab.kill("r1")
    certify(lab.folder, "r1", "lab")
    install(lab, "r1", "lab")
    lab.start("r1")
    lab.await_frames(2, outcome="delivered")
    lab.stop()


@pytest.mark.parametrize(
    ("extensions", "authority", "message"),
    [
        (["extendedKeyUsage=serverAuth"], "lab", "would refuse its certificate as a TLS client's"),
        ([], "root", "an intermediate authority's certificate goes before the root's"),
    ],
)
def test_a_certificate_that_peers_would_refuse_does_not_load(lab, extensions, authority, message):
    certify(lab.folder, "r1", "lab", *extensions)
    install(lab, "r1", authority)
    assert lab.start("r1").wait(20) == 2
    assert message in lab.log("r1")


@pytest.mark.skipif(not shutil.which("nm"), reason="nm is not installed")
def test_no_program_calls_what_openssl_4_deprecates():
    for program in BIN.glob("bilayer*"):
        symbols = subprocess.run(["nm", "-D", program], capture_output=True, text=True, check=True)
        assert "X509_NAME_get_text_by_" not in symbols.stdout
