"""The product away from its checkout: from the .deb, under systemd, and from a fresh clone."""

import json
import os
import shutil
from contextlib import contextmanager

import pytest
from containers import docker, output_of, real_image, succeeds, unique_name
from harness import ROOT, wait_until

pytestmark = pytest.mark.long
TOPOLOGY = "share/bilayer/topologies/single-relay.yaml"
UNITS = ("bilayer-source@src", "bilayer-relay@r1", "bilayer-dest@dst", "bilayer-monitor")


def check_delivery(summary):
    frames = json.loads(summary)["frames"]
    assert frames["delivered"] >= 0.99 * frames["sent"] > 0 and frames["wrong"] == 0


def test_the_package_runs_on_a_bare_debian_and_leaves_nothing_when_removed():
    """The image is that: a minimal base, the .deb, and what apt installs for it."""
    bare = ("run", "--rm", "--network=none", real_image())
    check_delivery(docker(*bare, "bilayer", "run", f"/usr/{TOPOLOGY}", "--frames", 200, "--json"))
    removal = "dpkg --purge bilayer >&2 && find /usr /lib/ /etc -name '*bilayer*'"
    assert not docker(*bare[:-1], "--user=0", bare[-1], "sh", "-c", removal)


def test_a_clone_builds_installs_and_runs_without_its_checkout(tmp_path):
    work, prefix = tmp_path / "work", tmp_path / "prefix"
    output_of("git", "clone", ROOT.as_uri(), work)
    output_of("cmake", "-S", work, "-B", work / "build")
    output_of("cmake", "--build", work / "build", "--parallel", os.cpu_count(), timeout=3000)
    output_of("cmake", "--install", work / "build", "--prefix", prefix)
    shutil.rmtree(work)
    words = ("run", prefix / TOPOLOGY, "--frames", 200, "--json")
    check_delivery(output_of(prefix / "bin/bilayer", *words, cwd=tmp_path))


@contextmanager
def booted(image):
    """A container with no network in which systemd runs. It needs to mount, for its sandboxes."""
    tag = unique_name()
    recipe = f"FROM {image}\nUSER 0\n"
    recipe += "RUN apt-get update && apt-get install -y --no-install-recommends systemd\n"
    docker("build", "-t", tag, "-", input=recipe, timeout=1000)
    flags = "--network=none --cgroupns=private --cap-add=SYS_ADMIN --tmpfs=/run"
    flags += " --tmpfs=/sys/fs/cgroup --env=container=docker"
    boot = "mount --make-rshared /run && exec /lib/systemd/systemd --unit=basic.target"
    machine = docker("run", "-d", *flags.split(), tag, "sh", "-c", boot)
    try:
        ready = ("docker", "exec", machine, "systemctl", "is-active", "basic.target")
        wait_until(lambda: succeeds(*ready), "systemd")
        yield lambda *words: docker("exec", "-w", "/etc", machine, *words)
    finally:
        docker("rm", "-f", machine)
        docker("rmi", tag)


def test_the_units_run_a_testbed_under_systemd():
    with booted(real_image()) as inside:
        inside("mkdir", "bilayer")
        inside("cp", f"/usr/{TOPOLOGY}", "bilayer/topology.yaml")
        inside("sed", "-i", "s/frames: 1000/frames_per_second: 10/", "bilayer/topology.yaml")
        inside("bilayer", "keys", "bilayer/topology.yaml", "--out", "bilayer/keys")
        inside("systemctl", "start", *UNITS)
        rows = "cat /var/lib/bilayer/dst/frames.csv | wc -l"
        wait_until(lambda: int(inside("sh", "-c", rows)) > 100, "100 frames", 300)
        assert inside("systemctl", "is-active", *UNITS).split() == ["active"] * 4
        assert inside("systemctl", "show", "-P", "NRestarts", *UNITS).split() == ["0"] * 4
        for unit in UNITS:
            inside("systemctl", "stop", unit)
        check_delivery(inside("cat", "/var/lib/bilayer/dst/summary.json"))
