"""Extreme SNRs, the three ways to spell one, and traces, through bilayer simulate."""

import json

import pytest
from harness import TOPOLOGIES, bilayer, bilayer_json, settings
from matrices import alist, random_matrix, rank

ALGORITHMS = ["sum-product", "min-sum", "reference"]


@pytest.fixture
def run_link(tmp_path):
    """Runs a code of rate exactly 1/2 over one link."""
    rows = random_matrix(200, 400)
    assert rank(rows) == 200
    (tmp_path / "h.alist").write_text(alist(rows))

    def run(link, frames=60):
        path = tmp_path / "link.yaml"
        path.write_text(
            "codes: {main: {matrix: h.alist}}\n"
            "nodes:\n"
            f"  src: {{role: source, code: main, to: {{dst: {{{link}}}}}}}\n"
            "  dst: {role: dest}\n"
        )
        summary = bilayer_json("simulate", path, "--frames", frames)
        return summary["frames"], summary["nodes"]["dst"]["decodes"]["src"]

    return run


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("topology", ["single-relay.yaml", "lengthened.yaml"])
@pytest.mark.parametrize(("snr_db", "delivered"), [(100, 4), (-30, 0)])
def test_extreme_snrs_deliver_every_frame_or_none(algorithm, topology, snr_db, delivered):
    changes = {f"nodes.src.to.{node}.snr_db": snr_db for node in ("r1", "dst")}
    changes |= {"codes.main.length": 2000, "decoder.algorithm": algorithm}
    done = bilayer("simulate", TOPOLOGIES / topology, *settings(changes), "--frames", 4, "--json")
    summary = json.loads(done.stdout, parse_constant=pytest.fail)
    assert summary["frames"] == dict(sent=4, delivered=delivered, outage=4 - delivered, wrong=0)
    relay = summary["nodes"]["r1"]["decodes"]["src"]
    assert relay["fer"] == (0 if delivered else 1)
    assert relay["ber"] == (0 if delivered else pytest.approx(0.5, abs=0.05))


@pytest.mark.parametrize("fading", ["none", "rayleigh"])
def test_a_matrix_takes_extreme_snrs_too(run_link, fading):
    assert run_link(f"snr_db: +100, fading: {fading}")[0]["delivered"] == 60
    assert run_link(f"snr_db: -30, fading: {fading}")[0]["delivered"] == 0


def test_the_three_spellings_agree_at_rate_one_half(run_link):
    frames, decodes = run_link("snr_db: 2")
    assert 0 < frames["outage"] < frames["sent"]
    assert run_link("ebn0_db: 2") == (frames, decodes)
    assert run_link("esn0_db: -1.0103") == (frames, decodes)
    assert run_link("snr_db: 2.1") != (frames, decodes)


def test_a_spreadsheet_trace_runs_as_the_clean_one(run_link, tmp_path):
    (tmp_path / "clean.csv").write_text("snr_db\n8.5\n-9.5\n1.25\n")
    sheet = "Roof, Monday;\r\nFrame;SNR_dB\r\n0;8,5\r\n;\r\n1;-9,5\r\n2;1,25\r\n"
    (tmp_path / "sheet.csv").write_bytes(sheet.encode("utf-8-sig"))
    frames, decodes = run_link("trace: clean.csv")
    assert 20 < frames["delivered"] < 40
    assert run_link("trace: sheet.csv") == (frames, decodes)
