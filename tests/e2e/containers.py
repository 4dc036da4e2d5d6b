"""Testbeds on the real Docker engine. Nothing is pulled, and all that is made is removed."""

import functools
import json
import os
import re
import shlex
import shutil
import socket
import subprocess
import tarfile
import time
import uuid
from pathlib import Path

import pytest
from harness import BIN, ROOT, read_frames, wait_until

PROGRAMS = ("bilayer", "bilayer-source", "bilayer-relay", "bilayer-dest")


def output_of(*words, timeout=300, **options):
    done = subprocess.run(
        list(map(str, words)), capture_output=True, text=True, timeout=timeout, **options
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout.strip()


def docker(*words, **options):
    return output_of("docker", *words, **options)


def succeeds(*words):
    return (
        bool(shutil.which(words[0])) and not subprocess.run(words, capture_output=True).returncode
    )


def compose_command():
    """Skips the test without an engine. BILAYER_COMPOSE picks one of several Compose programs."""
    if not succeeds("docker", "info"):
        pytest.skip("no Docker engine is running")
    for words in (os.environ.get("BILAYER_COMPOSE"), "docker compose", "docker-compose"):
        if words and succeeds(*shlex.split(words), "version"):
            return shlex.split(words)
    pytest.skip("Docker Compose is not installed")


def unique_name():
    return f"bilayertest{uuid.uuid4().hex[:8]}"


def import_built_programs(tag, folder, tools=()):
    """An image of only the built programs, these tools and their libraries. It takes a second."""
    programs = [*(BIN / name for name in PROGRAMS), *(Path(shutil.which(name)) for name in tools)]
    libraries = set(re.findall(r"(/\S+) \(0x", output_of("ldd", *programs)))
    with tarfile.open(folder / "image.tar", "w", dereference=True) as image:
        for program in programs:
            image.add(program, f"usr/bin/{program.name}")
        for library in libraries:
            image.add(library)
        cache = tarfile.TarInfo("var/cache/bilayer")
        cache.type, cache.mode = tarfile.DIRTYPE, 0o1777
        image.addfile(cache)
    settings = ("ENV BILAYER_CACHE=/var/cache/bilayer PATH=/usr/bin", "WORKDIR /testbed")
    docker("import", *(f"--change={line}" for line in settings), folder / "image.tar", tag)


def base_image():
    compose_command()
    tag = os.environ.get("BASE_IMAGE", "bilayer-base")
    if not succeeds("docker", "image", "inspect", tag):
        pytest.skip(f"there is no image {tag}; scripts/test-deployment makes it")
    return tag


@functools.cache
def real_image():
    """deploy/Dockerfile, or BILAYER_IMAGE. It is kept, so that the next build finds its layers."""
    base, tag = base_image(), os.environ.get("BILAYER_IMAGE")
    if tag:
        return tag
    flags = ("-f", "deploy/Dockerfile", "--build-arg", f"BASE_IMAGE={base}", "-t", "bilayer-test")
    docker("build", *flags, ".", cwd=ROOT, timeout=3000)
    return "bilayer-test"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


class Results:
    def __init__(self, folder):
        self.folder = folder

    def frames(self):
        return read_frames(self.folder)

    def wait_for_frames(self, outcome, count, first=0):
        """Waits for so many such frames from `first` on, and returns the number of the last."""

        def found():
            rows = [row for row in self.frames()[first:] if row["outcome"] == outcome]
            return rows[count - 1 : count]

        return int(wait_until(found, f"{count} frames to end as {outcome}")[0]["frame"])

    def summary(self, seconds=120):
        file = self.folder / "summary.json"
        wait_until(file.exists, "the summary", seconds)
        summary = json.loads(file.read_text())
        frames = summary["frames"]
        assert frames["sent"] == frames["delivered"] + frames["outage"] == len(self.frames())
        assert frames["wrong"] == 0
        return summary


class Project:
    """A folder with a compose.yaml."""

    def __init__(self, folder, **variables):
        self.folder, self.name, self.port = folder, unique_name(), free_port()
        self.network = f"{self.name}_testbed"
        self.results = Results(folder / "results")
        self.command = [*compose_command(), "-p", self.name]
        self.environment = {**os.environ, "BILAYER_MONITOR_PORT": str(self.port), **variables}

    def __enter__(self):
        return self

    def __exit__(self, error, *_):
        if error:
            print(self.compose("logs", "--no-color", "--tail=30"))
        self.compose("down", "--volumes", "--timeout=1", "--rmi=local")

    def compose(self, *words, **options):
        return output_of(*self.command, *words, cwd=self.folder, env=self.environment, **options)

    def container(self, service):
        labels = (f"project={self.name}", f"service={service}")
        return docker("ps", "-aq", *(f"--filter=label=com.docker.compose.{one}" for one in labels))

    def inspect(self, service):
        return json.loads(docker("inspect", self.container(service)))[0]

    def address(self, service):
        return self.inspect(service)["NetworkSettings"]["Networks"][self.network]["IPAddress"]

    def ctl(self, *words):
        return json.loads(
            docker("exec", self.container("monitor"), "bilayer", "ctl", *words, "--json")
        )

    def wait_until_healthy(self, *services, state="healthy"):
        for name in services:
            health = ("inspect", "--format", "{{.State.Health.Status}}", self.container(name))
            wait_until(
                lambda health=health: docker(*health) == state or time.sleep(0.5),
                f"{name}'s health",
            )
