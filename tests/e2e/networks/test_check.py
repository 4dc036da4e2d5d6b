"""`bilayer check`, as a user meets it."""

import json

import pytest
from harness import TOPOLOGIES, bilayer, bilayer_json, settings

SHORT = settings({"codes.main.length": 6000})


def test_single_relay_is_explained():
    report = bilayer_json("check", TOPOLOGIES / "single-relay.yaml", *SHORT)
    relay_link, dest_link, digital = report["links"]
    assert relay_link["margin_db"] == pytest.approx(3.35 - 2.82, abs=0.03)
    assert dest_link["margin_db"] == pytest.approx(2.55 - 2.07, abs=0.03)
    assert dest_link["helpers"] == ["r1"]
    assert (digital["kind"], digital["margin_db"]) == ("digital", None)
    theory = report["theory"]
    assert theory["direct_rate"] < report["codes"]["main"]["rate"] < theory["rate"]
    assert theory["outage"] is None
    assert report["warnings"] == []


def test_a_cascade_reads_as_sentences():
    text = bilayer("check", TOPOLOGIES / "cascade.yaml", *SHORT).stdout
    assert "dst  decodes r2, then r1 with the help of r2, then src with the help of r1" in text


def test_a_weak_link_is_a_warning():
    weak = settings({"nodes.src.to.r2.snr_db": -5})
    done = bilayer("check", TOPOLOGIES / "chain.yaml", *SHORT, *weak, "--json")
    assert "src -> r2 at -5.00 dB is below" in done.stderr
    nodes = json.loads(done.stdout)["nodes"]
    assert [name for name in nodes if nodes[name]["expected_to_work"]] == ["src", "r1"]


def test_events_are_shown_by_frame():
    words = ("check", TOPOLOGIES / "on-demand.yaml", *SHORT)
    assert bilayer_json(*words)["next_event_frame"] == 100
    assert bilayer_json(*words, "--frame", 100)["links"][1]["snr_db"] == 2.6


def test_sixteen_relays_fit_the_screen():
    relays = {}
    for i in range(2, 17):
        relays[f"nodes.r{i}"] = "{role: relay, helps: src, to: {dst: {digital: true}}}"
        relays[f"nodes.src.to.r{i}.snr_db"] = 3.4
    text = bilayer("check", TOPOLOGIES / "single-relay.yaml", *SHORT, *settings(relays)).stdout
    assert "18 nodes and 33 links" in text
    assert max(map(len, text.splitlines())) <= 100


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "cp850"])
def test_a_file_from_windows_reads_as_a_clean_one(tmp_path, encoding):
    clean = TOPOLOGIES / "erasure.yaml"
    saved = tmp_path / "réseau 1.yaml"
    saved.write_bytes(("# été, für\n" + clean.read_text()).replace("\n", "\r\n").encode(encoding))
    assert bilayer_json("check", saved) == bilayer_json("check", clean)


def test_a_mistake_gets_file_line_and_mend(tmp_path):
    typed = tmp_path / "typed.yaml"
    typed.write_text((TOPOLOGIES / "single-relay.yaml").read_text().replace("2.55", "2,55"))
    done = bilayer("check", typed, "--json", status=2)
    assert f"{typed}:12: " in done.stderr
    assert "write 2.55" in done.stderr
    assert done.stdout == ""
