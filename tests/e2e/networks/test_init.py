"""Shipped topologies by name, and `bilayer init`."""

import re

from harness import SMALL, TOPOLOGIES, bilayer, bilayer_json, settings


def test_init_lists_every_shipped_topology_with_a_description(tmp_path):
    listed = bilayer_json("init", cwd=tmp_path)["topologies"]
    assert {entry["name"] for entry in listed} == {path.stem for path in TOPOLOGIES.iterdir()}
    for entry in listed:
        assert 10 < len(entry["description"]) <= 100, f"start {entry['name']} with a short comment"
    assert "cascade          Helping the helper" in bilayer("init", cwd=tmp_path).stdout
    assert not list(tmp_path.iterdir())


def test_init_writes_the_file_and_never_replaces_one(tmp_path):
    assert "bilayer run direct.yaml" in bilayer("init", "direct", cwd=tmp_path).stdout
    written = tmp_path / "direct.yaml"
    assert written.read_text() == (TOPOLOGIES / "direct.yaml").read_text()
    written.write_text("mine")
    assert "--out" in bilayer("init", "direct", cwd=tmp_path, status=2).stderr
    assert written.read_text() == "mine"
    assert bilayer_json("init", "chain", "--out", "lab.yaml", cwd=tmp_path)["file"] == "lab.yaml"
    assert (tmp_path / "lab.yaml").read_text() == (TOPOLOGIES / "chain.yaml").read_text()
    assert "'cascade'?" in bilayer("init", "cascad", cwd=tmp_path, status=2).stderr


def test_a_name_stands_for_the_file_in_every_command(tmp_path):
    small = settings(SMALL)
    by_path = bilayer_json("check", TOPOLOGIES / "single-relay.yaml", *small)
    assert bilayer_json("check", "single-relay", *small, cwd=tmp_path) == by_path
    for words in (
        ("simulate", "--frames", 3, "--out", "single-relay"),  # the folder hides no name
        ("run", "--frames", 3),
        ("sweep", "--frames", 3, "--vary", "seed=1,2", "--out", "sweep"),
        ("keys", "--out", "keys"),
        ("compose", "--out", "testbed"),
    ):
        bilayer(words[0], "single-relay", *small, *words[1:], cwd=tmp_path)
    assert len((tmp_path / "single-relay/frames.csv").read_text().splitlines()) == 4


def test_a_file_wins_over_a_name_and_a_missing_file_is_never_replaced(tmp_path):
    (tmp_path / "direct").write_text("nodes: 1\n")
    assert "direct:1" in bilayer("check", "direct", cwd=tmp_path, status=2).stderr
    for typed in ("single-relay.yaml", "single_relay"):
        refusal = bilayer("check", typed, cwd=tmp_path, status=2).stderr
        assert "did you mean the shipped topology 'single-relay'?" in refusal
    assert "bilayer init" in bilayer("check", "lab.yaml", cwd=tmp_path, status=2).stderr


def test_no_help_points_into_a_checkout():
    overview = bilayer("--help").stdout
    names = re.findall(r"^  ([a-z]+(?: [a-z]+)?)  +[A-Z]", overview, re.MULTILINE)
    assert {"init", "code info"} <= set(names)
    for text in (overview, *(bilayer(*name.split(), "--help").stdout for name in names)):
        assert not re.search(r"\b(deploy|scripts|build|tests)/", text), text
