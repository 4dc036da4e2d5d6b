"""Testbeds in containers. Those marked `long` build the real image: see scripts/test-deployment."""

import json
import os
import shutil
import socket
import subprocess
import time
import urllib.request
from contextlib import contextmanager
from datetime import datetime

import pytest
from containers import (
    Project,
    Results,
    base_image,
    compose_command,
    docker,
    free_port,
    import_built_programs,
    output_of,
    real_image,
    succeeds,
    unique_name,
)
from harness import ROOT, SMALL, TOPOLOGIES, bilayer, settings, wait_until

NODES = ("src", "r1", "dst")
ENDLESS = {**SMALL, "traffic": "{frames_per_second: 50}"}
RECOVERY_S = 2


@pytest.fixture(scope="module")
def quick_image(tmp_path_factory):
    compose_command()
    tag = unique_name()
    import_built_programs(tag, tmp_path_factory.mktemp("image"))
    yield tag
    docker("rmi", tag)


@pytest.fixture
def image():
    return real_image()


def generate(folder, topology="single-relay", changes=ENDLESS):
    bilayer("compose", TOPOLOGIES / f"{topology}.yaml", "--out", folder, *settings(changes))


@contextmanager
def started(folder, image, *generate_arguments):
    generate(folder, *generate_arguments)
    with Project(folder, BILAYER_IMAGE=image) as project:
        project.compose("up", "-d", "--no-build")
        yield project


def check_clean_stop(project):
    project.compose("stop")
    assert [project.inspect(name)["State"]["ExitCode"] for name in (*NODES, "monitor")] == [0] * 4
    return project.results.summary(seconds=0)


def check_monitor(project):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"http://127.0.0.1:{project.port}/metrics", timeout=10) as reply:
        assert b"bilayer_" in reply.read()
    [binding] = project.inspect("monitor")["NetworkSettings"]["Ports"]["8080/tcp"]
    assert binding["HostIp"] == "127.0.0.1"


@pytest.mark.slow
def test_a_generated_testbed_delivers_takes_orders_and_stops_cleanly(tmp_path, quick_image):
    with started(tmp_path, quick_image) as project:
        project.results.wait_for_frames("delivered", 20)
        assert (
            project.ctl("status", "--config=topology.yaml", "--keys=keys")["frames"]["delivered"]
            >= 20
        )
        project.wait_until_healthy(*NODES)
        check_monitor(project)
        frames = check_clean_stop(project)["frames"]
        assert frames["delivered"] >= 0.99 * frames["sent"]


@pytest.mark.long
def test_a_fresh_clone_comes_up_with_one_command(tmp_path, image):
    output_of("git", "clone", ROOT.as_uri(), tmp_path / "clone")
    with Project(tmp_path / "clone/deploy", BASE_IMAGE=base_image()) as project:
        project.compose("up", "-d", timeout=3000)
        project.wait_until_healthy(*NODES)
        for name in (*NODES, "monitor"):
            inside = ("exec", project.container(name))
            own = "keys/control" if name == "monitor" else f"keys/nodes/{name}"
            assert docker(*inside, "find", "keys", "-type", "f") == f"{own}/identity.pem"
            assert docker(*inside, "id", "-u") == "10001"
        project.results.wait_for_frames("delivered", 300)
        check_monitor(project)
        frames = check_clean_stop(project)["frames"]
        print(frames)
        assert frames["delivered"] >= 0.99 * frames["sent"]

        project.compose("up", "-d")
        assert "made" not in docker("logs", "--tail=5", project.container("keys"))
        wait_until((project.results.folder / "earlier-1/summary.json").exists, "a second run")
    assert not output_of("git", "status", "--porcelain", cwd=tmp_path / "clone")


@pytest.mark.long
@pytest.mark.parametrize("topology", ["single-relay", "doubly-bilayer"])
def test_shipped_networks_deliver(tmp_path, image, topology):
    with started(tmp_path, image, topology, {"traffic.frames": 500}) as project:
        frames = project.results.summary(seconds=300)["frames"]
        print(topology, frames)
        assert frames["sent"] == 500 and frames["delivered"] >= 495
        assert docker("wait", *map(project.container, NODES)).split() == ["0"] * 3


@pytest.mark.long
def test_a_file_crosses_the_containers(tmp_path, image):
    payload = tmp_path / "my data.bin"
    payload.write_bytes(os.urandom(600_000))
    (tmp_path / "trace.csv").write_text("snr_db\n8\n9\n")
    changes = {
        **ENDLESS,
        "nodes.src.to.dst.snr_db": 5,
        "nodes.src.to.r1.trace": tmp_path / "trace.csv",
        "traffic": "{}",
        "traffic.input": payload,
        "traffic.output": "copy.bin",
    }
    with started(tmp_path / "testbed", image, "single-relay", changes) as project:
        project.results.summary()
        assert (project.results.folder / "received/copy.bin").read_bytes() == payload.read_bytes()


@pytest.mark.long
def test_datagrams_cross_the_containers(tmp_path, image):
    port = free_port()
    udp = f"{{udp: {{listen: '127.0.0.1:{port}', send_to: 'sink:9'}}}}"
    generate(tmp_path, changes={**SMALL, "traffic": udp})
    first_datagram = "IO::Socket::INET->new(Proto => 'udp', LocalPort => 9)->recv($_, 99); print"
    with Project(tmp_path, BILAYER_IMAGE=image) as project:
        project.compose("up", "--no-start", "--no-build")
        flags = ("--network", f"{project.name}_outside", "--network-alias=sink", "--user=0")
        sink = docker("run", "-d", *flags, image, "perl", "-MIO::Socket", "-e", first_datagram)
        try:
            project.compose("start")
            with socket.socket(type=socket.SOCK_DGRAM) as sender:
                received = wait_until(
                    lambda: sender.sendto(b"hello", ("127.0.0.1", port)) and docker("logs", sink),
                    "a datagram",
                )
            assert received == "hello"
        finally:
            docker("rm", "-f", sink)


def started_at(project):
    stamp = project.inspect("r1")["State"]["StartedAt"]
    return datetime.fromisoformat(stamp[:19] + "+00:00").timestamp() + float("0" + stamp[19:-1])


@contextmanager
def killed(project, image):
    """Another container takes the relay's address meanwhile."""
    address = project.address("r1")
    docker("kill", project.container("r1"))
    squatter = docker("run", "-d", "--network", project.network, image, "sleep", "600")
    try:
        yield lambda: docker("start", project.container("r1")) and started_at(project)
        assert project.address("r1") != address
    finally:
        docker("rm", "-f", squatter)


@contextmanager
def disconnected(project, _):
    relay = project.container("r1")
    docker("network", "disconnect", project.network, relay)

    def reconnect():
        before = time.time()
        docker("network", "connect", "--alias", "r1", project.network, relay)
        return before

    yield reconnect


@contextmanager
def restarted(project, _):
    docker("restart", project.container("r1"))
    yield lambda: started_at(project)


def delivery_times(results, origin):
    """The wall-clock time of each frame's delivery, or None for an outage."""
    return [
        origin + (float(row["scheduled_ms"]) + float(row["latency_ms"])) / 1000
        if row["outcome"] == "delivered"
        else None
        for row in results.frames()
    ]


def run_origin(results):
    """When the run began, at the latest: no frame is recorded before it has arrived."""
    results.wait_for_frames("delivered", 10)
    bounds = []
    for _ in range(100):
        bounds.append(-max(filter(None, delivery_times(results, 0))) + time.time())
        time.sleep(0.01)
    return min(bounds)


@pytest.mark.long
@pytest.mark.parametrize("fault", [killed, disconnected, restarted])
def test_a_relays_absence_is_one_outage_window(tmp_path, image, fault):
    with started(tmp_path, image) as project:
        results = project.results
        origin, first = run_origin(results), len(results.frames())
        with fault(project, image) as bring_back:
            lost = results.wait_for_frames("outage", 1, first)
            back = bring_back()
            results.wait_for_frames("delivered", 100, lost)
        causes = check_clean_stop(project)["outage"]["causes"]

    times = delivery_times(results, origin)
    window = [frame for frame, at in enumerate(times) if at is None]
    assert window == list(range(lost, window[-1] + 1))
    assert {row["node"] for row in results.frames() if row["outcome"] == "outage"} == {"r1"}
    assert causes == {"relay_down": len(window)}
    recovery = times[window[-1] + 1] - back
    print(
        f"{fault.__name__}: {len(window)} frames lost, delivery {recovery:.2f} s after the return"
    )
    assert recovery <= RECOVERY_S


@pytest.mark.long
def test_ctl_changes_a_link_in_containers(tmp_path, image):
    with started(tmp_path, image) as project:
        project.results.wait_for_frames("delivered", 10)
        project.ctl("set", "nodes.src.to.r1.snr_db=-5")
        project.results.wait_for_frames("outage", 10)
        assert set(check_clean_stop(project)["outage"]["causes"]) == {"relay_failed"}


@pytest.fixture
def swarm():
    """A swarm of one, which listens on loopback."""
    compose_command()
    if docker("info", "--format", "{{.Swarm.LocalNodeState}}") != "inactive":
        pytest.skip("the engine is part of someone's swarm")
    had_bridge = succeeds("docker", "network", "inspect", "docker_gwbridge")
    docker("swarm", "init", "--advertise-addr", "127.0.0.1", "--listen-addr", "127.0.0.1")
    yield
    docker("swarm", "leave", "--force")
    if not had_bridge:
        wait_until(
            lambda: succeeds("docker", "network", "rm", "docker_gwbridge"), "the bridge to go"
        )


@pytest.mark.long
def test_the_generated_file_deploys_on_a_swarm(tmp_path, image, swarm):
    generate(tmp_path)
    stack, results = unique_name(), Results(tmp_path / "results")

    def containers(service=""):
        return docker("ps", "-q", f"--filter=name={stack}_{service}")

    environment = {**os.environ, "BILAYER_IMAGE": image}
    flags = ("-c", "compose.yaml", "--resolve-image", "never")
    docker("stack", "deploy", *flags, stack, cwd=tmp_path, env=environment)
    try:
        shutil.rmtree(tmp_path / "keys")  # from here on they exist only as secrets
        first = results.wait_for_frames("delivered", 200)
        keys = docker("exec", containers("r1"), "find", "keys", "-type", "f")
        assert keys == "keys/nodes/r1/identity.pem"
        ctl = ("bilayer", "ctl", "status", "--config", "topology.yaml", "--keys", "keys", "--json")
        assert json.loads(docker("exec", containers("monitor"), *ctl))["frames"]["delivered"] >= 200
        assert not docker("service", "ls", "--format", "{{.Ports}}")

        docker("kill", containers("r1"))
        results.wait_for_frames("delivered", 100, results.wait_for_frames("outage", 1, first))
    finally:
        docker("stack", "rm", stack)
        wait_until(lambda: not docker("ps", "-aq", f"--filter=name={stack}"), "the stack to stop")
        subprocess.run(["docker", "volume", "rm", f"{stack}_cache"], check=False)
    summary = results.summary(seconds=0)
    print(summary["frames"], summary["outage"]["causes"])
    assert summary["clock_uncertainty_ms"] == 0
