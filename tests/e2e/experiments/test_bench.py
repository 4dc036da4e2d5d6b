"""`bilayer bench`: that its figures follow from each other, never how large they are."""

import os

import pytest
from harness import bilayer, bilayer_json

QUICK = ("--rounds", 1, "--iterations", 2)


def write_qc(path, punctured=""):
    path.write_text(f"6 3 31\n\n1 2 4 8 16 -1\n5 10 20 9 -1 18\n25 19 7 -1 14 28\n\n{punctured}\n")
    return path


def test_every_decoder_is_timed_on_the_same_frames():
    report = bilayer_json("bench", "A", "--length", 8000, "--snr-db", 5, *QUICK)
    assert {"decoder", "encoder", "channel"} <= report.keys()
    assert "pipeline" not in report
    rows = report["decoder"]["results"]
    baseline = rows[-1]
    assert (baseline["algorithm"], baseline["kernel"]) == ("reference", report["kernel"])
    for algorithm in ("sum-product", "min-sum", "reference"):
        own = [row for row in rows if row["algorithm"] == algorithm]
        assert own[0]["kernel"] == "portable"
        assert own[-1]["kernel"] == report["kernel"]
        assert len({row["to_convergence"]["mean_iterations"] for row in own}) == 1
    for row in rows:
        fixed = row["fixed"]
        updates = fixed["edge_updates_per_second"] * fixed["ms_per_frame"] / 1000
        assert updates == pytest.approx(2 * report["code"]["edges"])
        assert fixed["times_reference"] * fixed["ms_per_frame"] == pytest.approx(
            baseline["fixed"]["ms_per_frame"]
        )
        assert row["to_convergence"]["frame_errors"] < report["decoder"]["frames"] / 4


def test_a_users_matrix_is_timed_without_its_punctured_bits(tmp_path):
    def iterations(punctured):
        matrix = write_qc(tmp_path / "own.qc", punctured)
        report = bilayer_json("bench", matrix, "--only", "decoder", "--snr-db", 20, *QUICK)
        return {row["to_convergence"]["mean_iterations"] for row in report["decoder"]["results"]}

    assert iterations("") == {0}
    assert iterations("0 1 1 1 1 1") == {1}


def test_a_forced_kernel_is_the_widest_in_the_table(tmp_path):
    forced = {**os.environ, "BILAYER_KERNEL": "portable"}
    text = bilayer("bench", write_qc(tmp_path / "own.qc"), "--snr-db", 8, *QUICK, env=forced).stdout
    assert "min-sum      portable" in text
    assert "avx" not in text
    assert "nan" not in text


@pytest.mark.slow
def test_the_pipeline_relates_live_runs_to_simulated_ones():
    report = bilayer_json("bench", "--only", "pipeline", "--rounds", 1, "--seconds", 0.05)
    networks = report["pipeline"]["networks"]
    assert networks.keys() == {"single-relay", "short-frames"}
    for figures in networks.values():
        assert None not in figures.values()
        assert figures["latency_over_floor_and_work"] == pytest.approx(
            figures["latency_p50_ms"] / (figures["floor_latency_p50_ms"] + figures["work_ms"])
        )
        assert min(figures["floor_latency_p50_ms"], figures["floor_frames_per_second"]) > 0
        assert 0 < figures["share_outside_decoding"] < 1
        assert figures["live_over_simulate"] == pytest.approx(
            figures["live_frames_per_second"] / figures["two_thread_frames_per_second"]
        )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--only", "decoders"], "decoder, encoder, channel or pipeline"),
        (["B", "--only", "pipeline"], "codes of its own"),
        (["--rounds", 0], "--rounds"),
        (["missing.alist"], "missing.alist"),
    ],
)
def test_bad_usage_names_its_cause(words, cause):
    assert cause in bilayer("bench", *words, status=2).stderr
