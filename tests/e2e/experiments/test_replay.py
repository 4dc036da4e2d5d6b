"""bilayer replay: the same decode as the recorded one, its trace, and its samples as SigMF."""

import csv
import json

import numpy
import pytest
import sigmf
from harness import SINGLE_RELAY, SMALL, TOPOLOGIES, bilayer, bilayer_json, read_frames, settings

# Some frames get through, and some do not.
MARGINAL = {**SMALL, "nodes.src.to.dst.snr_db": 1.1, "decoder.iterations": 15}


def record(folder, values, topology=SINGLE_RELAY, command="simulate", frames=12):
    bilayer(command, topology, *settings(values), "--frames", frames, "--out", folder)
    return read_frames(folder)


@pytest.mark.parametrize("algorithm", ["sum-product", "min-sum", "reference"])
def test_the_trace_ends_as_the_recorded_decode_did(tmp_path, algorithm):
    swing = "[{frame: 1, set: {nodes.src.to.dst.snr_db: -1, decoder.iterations: 8}}]"
    rows = record(tmp_path, {**SMALL, "decoder.algorithm": algorithm, "events": swing}, frames=2)
    good = bilayer_json("replay", tmp_path, "--frame", 0)
    bad = bilayer_json("replay", tmp_path)  # the first outage
    assert [good["recorded"]["outcome"], bad["recorded"]["outcome"]] == ["delivered", "outage"]
    for replay, row in zip((good, bad), rows, strict=True):
        assert replay["matches"] and replay["replayed"] == replay["recorded"]
        relay, dest = replay["attempts"]
        assert (relay["node"], relay["bins"], dest["bins"][0]["forward"]) == ("r1", [], "parity")
        (stage,) = dest["stages"]
        numbers = [step["iteration"] for step in stage["trace"]]
        assert numbers == list(range(1, int(row["decode.dst.src.iterations"]) + 1))
        first, last = stage["trace"][0], stage["trace"][-1]
        assert first["violated_checks"] > 0 and first["wrong_bits"] > 0
        if replay is good:
            assert last["violated_checks"] == last["wrong_bits"] == 0
        else:
            assert last["wrong_bits"] >= int(row["decode.dst.src.bit_errors"]) > 0


@pytest.mark.slow
@pytest.mark.parametrize("name", ["chain", "erasure", "fading", "on-demand", "superposition"])
def test_frames_of_other_networks_repeat(tmp_path, name):
    rows = record(tmp_path, {"codes.main.length": 4000}, TOPOLOGIES / f"{name}.yaml", frames=6)
    for row in rows[::2] + rows[-1:]:
        replay = bilayer_json("replay", tmp_path, "--frame", row["frame"])
        assert replay["replayed"]["outcome"] == row["outcome"] and replay["compared"] > 8


def test_a_live_runs_outage_repeats(tmp_path):
    rows = record(tmp_path, MARGINAL, command="run")
    replay = bilayer_json("replay", tmp_path)
    assert rows[replay["frame"]]["cause"] == replay["replayed"]["cause"] == "dest_failed"
    brief = bilayer("replay", tmp_path).stdout
    assert brief.startswith(f"Frame {replay['frame']}: outage, dest_failed at dst. All ")
    assert "violated checks" not in brief and "--iterations" in brief
    in_full = bilayer("replay", tmp_path, "--iterations").stdout
    assert in_full.splitlines()[0] == brief.splitlines()[0] and "violated checks" in in_full


def test_a_files_frame_repeats_and_its_output_is_left_alone(tmp_path):
    (tmp_path / "in").write_bytes(bytes(range(256)) * 4)
    files = {"traffic.input": tmp_path / "in", "traffic.output": tmp_path / "out"}
    bilayer("simulate", SINGLE_RELAY, *settings({**SMALL, **files}), "--out", tmp_path / "run")
    (tmp_path / "out").write_text("edited")
    replay = bilayer_json("replay", tmp_path / "run", "--frame", 1)
    assert replay["attempts"][-1]["stages"][-1]["trace"][-1]["wrong_bits"] == 0
    assert (tmp_path / "out").read_text() == "edited"


def test_a_record_that_does_not_repeat_fails_and_exports_nothing(tmp_path):
    rows = record(tmp_path, MARGINAL)
    row = next(row for row in rows if row["outcome"] == "outage")
    errors = int(row["decode.dst.src.bit_errors"])
    row["decode.dst.src.bit_errors"] = errors + 1
    with open(tmp_path / "frames.csv", "w", newline="") as file:
        table = csv.DictWriter(file, row.keys())
        table.writeheader()
        table.writerows(rows)
    replay = bilayer_json("replay", tmp_path, "--sigmf", tmp_path / "capture", status=1)
    assert replay["differences"] == [
        {"figure": "decode.dst.src.bit_errors", "recorded": errors + 1, "replayed": errors}
    ]
    assert not list(tmp_path.glob("capture*"))


def test_sigmf_validates_and_holds_the_links_samples(tmp_path):
    record(tmp_path, SMALL, frames=1)
    path = bilayer_json("replay", tmp_path, "--node", "r1", "--sigmf", tmp_path / "heard")["sigmf"]
    capture = sigmf.sigmffile.fromfile(path)  # checks the SHA-512
    capture.validate()
    samples = capture.read_samples()
    about = json.loads((tmp_path / "heard.sigmf-meta").read_text())["global"]
    assert (about["bilayer:receiver"], about["bilayer:snr_db"], len(samples)) == ("r1", 6, 4000)
    # The power is SNR + 1. The tolerance is four standard deviations of its estimate.
    assert numpy.mean(samples**2) == pytest.approx(10**0.6 + 1, abs=0.27)


def test_refusals(tmp_path):
    record(tmp_path, SMALL, frames=2)
    for words, cause in [
        (["--frame", 2], "its last is 1"),
        (["--node", "src"], "no such relay or destination"),
        (["--sender", "r9"], "does not listen"),
        (["--sender", "r1", "--sigmf", tmp_path / "bits"], "no samples"),
    ]:
        assert cause in bilayer("replay", tmp_path, *words, status=2).stderr
    topology = tmp_path / "topology.yaml"
    topology.write_text(topology.read_text().replace("length: 4000", "length: 4000, seed: 2"))
    assert "the code 'main' is not the one" in bilayer("replay", tmp_path, status=2).stderr
