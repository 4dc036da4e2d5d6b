"""What `bilayer compose` writes. test_containers.py runs it."""

import os
import re
import shutil
import subprocess

import pytest
import yaml
from harness import ROOT, SINGLE_RELAY, bilayer, bilayer_json, settings

SHORT = {"codes.main.length": 2000}
STRONG = {"nodes.src.to.dst.snr_db": 9}


def compose(folder, changes=(), *words, topology=SINGLE_RELAY, status=0):
    flags = settings({**SHORT, **dict(changes)})
    return bilayer("compose", topology, "--out", folder, *flags, *words, status=status)


def read(path):
    return yaml.safe_load(path.read_text())


def mounted(folder, service):
    """The files of the folder that a service sees."""
    file = read(folder / "compose.yaml")
    own = file["services"][service]
    paths = [file["secrets"][secret["source"]]["file"] for secret in own["secrets"]]
    paths += [volume.split(":")[0] for volume in own["volumes"] if volume.startswith("./")]
    return {path.removeprefix("./") for path in paths}


def addresses(folder, frame=0):
    nodes = bilayer_json("check", folder / "topology.yaml", "--frame", frame)["nodes"]
    return {name: f"{node['host']}:{node['port']}" for name, node in nodes.items()}


def test_each_service_sees_only_its_own_key(tmp_path):
    compose(tmp_path)
    assert mounted(tmp_path, "src") == {"topology.yaml", "keys/nodes/src/identity.pem"}
    assert mounted(tmp_path, "r1") == {"topology.yaml", "keys/nodes/r1/identity.pem"}
    assert mounted(tmp_path, "dst") == {"topology.yaml", "keys/nodes/dst/identity.pem", "results"}
    assert mounted(tmp_path, "monitor") == {"topology.yaml", "keys/control/identity.pem"}
    assert all(key.stat().st_mode & 0o077 == 0 for key in tmp_path.glob("keys/**/*"))
    assert addresses(tmp_path) == {name: f"{name}:7000" for name in ("src", "r1", "dst")}


def test_the_only_published_port_is_on_loopback_and_hidden_from_swarm(tmp_path):
    compose(tmp_path)
    assert "ports" not in (tmp_path / "compose.yaml").read_text()
    services = read(tmp_path / "compose.override.yaml")["services"]
    assert list(services) == ["monitor"]
    assert services["monitor"]["ports"] == ["127.0.0.1:${BILAYER_MONITOR_PORT:-8080}:8080"]


def test_the_shipped_testbed_agrees_with_a_generated_one(tmp_path):
    deploy = ROOT / "deploy"
    compose(tmp_path)
    generated, shipped = read(tmp_path / "compose.local.yaml"), read(deploy / "compose.yaml")
    assert set(shipped["services"]) == {"keys", *generated["services"]}
    for name, service in generated["services"].items():
        own = shipped["services"][name]
        for key in ("init", "read_only", "cap_drop", "security_opt", "dns", "restart"):
            assert own[key] == service[key]
        places = {"running/testbed.yaml": "topology.yaml"}
        command = [places.get(word, word) for word in own["command"] if word != "--exit-on-edit"]
        assert command == [word.removeprefix("/testbed/") for word in service["command"]]
        keys = [volume for volume in own["volumes"] if volume.startswith("key-")]
        assert [key.split(":")[0] for key in keys] == [f"key-{name}".replace("monitor", "control")]

    testbed, single = read(deploy / "testbed.yaml"), read(SINGLE_RELAY)
    for name, node in testbed["nodes"].items():
        assert node.pop("address") == f"{name}:7000"
    assert (testbed["nodes"], testbed["codes"]) == (single["nodes"], single["codes"])


def relay_settings(name):
    return {
        f"nodes.{name}": "{role: relay, helps: src, to: {dst: {digital: true}}}",
        f"nodes.src.to.{name}.snr_db": 4,
    }


def test_awkward_names_become_distinct_host_names(tmp_path):
    names = ["1", "no", "Up", "r_1", "monitor", "localhost", "x" * 31 + "-"]
    changes = {key: value for name in names for key, value in relay_settings(name).items()}
    flags = settings({**SHORT, **changes})
    services = bilayer_json("compose", SINGLE_RELAY, "--out", tmp_path, *flags)["services"]
    written = read(tmp_path / "compose.yaml")["services"]
    assert sorted(written) == sorted([*services.values(), "monitor"])
    assert len(written) == len(names) + 4
    for node, host in services.items():
        assert re.fullmatch(r"[a-z0-9]+(-[0-9a-f]+)?", host) and not host.isdigit()
        assert host != "localhost" and node in written[host]["command"]
    assert addresses(tmp_path) == {node: f"{host}:7000" for node, host in services.items()}


def test_a_relay_that_joins_by_an_event_gets_a_service_a_key_and_an_address(tmp_path):
    joins = "{role: relay, helps: src, address: 'lab:1', to: {dst: {digital: true}}}"
    topology = tmp_path / "joining.yaml"
    topology.write_text(
        SINGLE_RELAY.read_text().replace("100000", "2000")
        + f"events:\n- {{frame: 50, set: {{nodes.r2: {joins}, nodes.src.to.r2.snr_db: 4}}}}\n"
    )
    compose(tmp_path / "out", topology=topology)
    assert addresses(tmp_path / "out", 50)["r2"] == "r2:7000"
    assert (tmp_path / "out/keys/nodes/r2/identity.pem").exists()
    assert "keys/nodes/r2/identity.pem" in mounted(tmp_path / "out", "r2")
    assert bilayer_json("keys", topology, "--out", tmp_path / "keys")["keys"]["r2"]["made"]


def test_the_folder_holds_every_file_that_the_topology_names(tmp_path):
    inputs = tmp_path / 'my "inputs" ${HOME}'
    inputs.mkdir()
    trace, payload = inputs / "a: $b, c.csv", inputs / "data.bin"
    trace.write_text("snr_db\n5\n6\n")
    payload.write_bytes(os.urandom(600_000))
    changes = {
        "nodes.src.to.r1.trace": trace,
        "traffic.input": payload,
        "traffic.output": inputs / "summary.json",
    }
    assert "too large for a secret" in compose(tmp_path / "out", changes).stderr
    sent = payload.read_bytes()
    shutil.rmtree(inputs)
    moved = (tmp_path / "out").rename(tmp_path / "moved")

    assert bilayer_json("simulate", moved / "topology.yaml", *settings(STRONG))["frames"]["sent"]
    assert (moved / "results/received/summary.json").read_bytes() == sent
    files = {name: mounted(moved, name) for name in ("src", "r1")}
    assert [sum(path.startswith("files/") for path in own) for own in files.values()] == [2, 1]


def test_writing_again_keeps_keys_and_results(tmp_path):
    compose(tmp_path)
    (tmp_path / "results/summary.json").write_text("{}")
    keys = {key: key.read_bytes() for key in tmp_path.glob("keys/**/*.pem")}
    compose(tmp_path, relay_settings("r2"), topology=tmp_path / "topology.yaml")
    assert "r2" in addresses(tmp_path)
    assert len(keys) == 5 and all(key.read_bytes() == old for key, old in keys.items())
    assert (tmp_path / "results/summary.json").read_text() == "{}"


def test_every_service_changes_with_the_network_and_only_then(tmp_path):
    def labels(changes):
        compose(tmp_path / "out", {"nodes.src.to.r1.trace": tmp_path / "log.csv", **changes})
        services = read(tmp_path / "out/compose.local.yaml")["services"]
        [label] = {service["labels"]["bilayer.topology"] for service in services.values()}
        return label

    (tmp_path / "log.csv").write_text("5\n")
    first = labels({})
    assert labels({}) == first != labels(STRONG)
    (tmp_path / "log.csv").write_text("5\n6\n")
    assert labels({}) != first


def test_a_users_variables_stay_in_the_env_file(tmp_path):
    (tmp_path / ".env").write_text("BILAYER_IMAGE=mine")
    compose(tmp_path)
    compose(tmp_path)
    chosen = "COMPOSE_FILE=compose.local.yaml:compose.override.yaml"
    assert (tmp_path / ".env").read_text() == f"BILAYER_IMAGE=mine\n{chosen}\n"


@pytest.mark.parametrize(
    "name", ["topology.yaml", "compose.yaml", "compose.local.yaml", "compose.override.yaml"]
)
def test_a_users_own_file_is_not_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine\n")
    assert name in compose(tmp_path, status=2).stderr
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine\n"]


@pytest.mark.parametrize(
    ("changes", "words", "cause"),
    [
        ({"traffic.tun": "{source: a, dest: b}"}, [], "cannot make TUN interfaces"),
        ({"traffic.udp": "{listen: '127.0.0.1:1', send_to: '127.0.0.1:2'}"}, [], "itself"),
        ({"traffic.input": "/no/such/file", "traffic.output": "out"}, [], "/no/such/file"),
        ({}, ["--user", "me"], "two numbers"),
    ],
)
def test_what_cannot_work_in_containers_is_refused(tmp_path, changes, words, cause):
    assert cause in compose(tmp_path / "out", changes, *words, status=2).stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    "reader",
    [["docker-compose", "config"], ["docker", "stack", "config", "-c", "compose.yaml"]],
    ids=["compose", "swarm"],
)
def test_dockers_own_tools_read_the_files(tmp_path, reader):
    if not shutil.which(reader[0]) or b"config" not in subprocess.check_output(
        [*reader[: reader.index("config")], "--help"]
    ):
        pytest.skip(f"there is no `{' '.join(reader)}`")
    udp = {"traffic.udp": "{listen: '127.0.0.1:5000', send_to: 'sink:5001'}"}
    compose(tmp_path, {**relay_settings("no"), **relay_settings("1"), **udp})
    services = yaml.safe_load(subprocess.check_output(reader, cwd=tmp_path))["services"]
    assert len(services) == 6
    assert services["no"]["command"][4] == "no"
