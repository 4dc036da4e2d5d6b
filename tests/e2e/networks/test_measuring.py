"""Each figure of a summary, worked out again from frames.csv, and each column from its cause."""

import math
from collections import Counter
from statistics import fmean

import pytest
from harness import SINGLE_RELAY, SMALL, TOPOLOGIES, bilayer, bilayer_json, read_frames, settings

STAGES = ("queue", "encode", "links", "relays", "dest")
# The destination always needs the relay's bin. Either of them fails now and then.
MARGINAL = {
    "codes.main": "{ensemble: short, length: 4000}",
    "nodes.src.to.r1.snr_db": 3.7,
    "nodes.src.to.dst.snr_db": 1.3,
    "nodes.r1.to.dst": "{digital: true, delay_ms: 2, loss: 0.05}",
    "decoder.iterations": 12,
    "traffic": "{frames: 300, frames_per_second: 100}",
}


def simulate(folder, values, topology=SINGLE_RELAY):
    summary = bilayer_json("simulate", topology, *settings(values), "--out", folder)
    return summary, read_frames(folder)


def column(rows, name):
    return [float(row[name]) for row in rows if row[name]]


def delivered(rows):
    return [row for row in rows if row["outcome"] == "delivered"]


@pytest.fixture(scope="module")
def marginal(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("marginal"), MARGINAL)


def test_counts_and_rates_follow_from_the_rows(marginal):
    summary, rows = marginal
    lost = [row for row in rows if row["outcome"] == "outage"]
    good = 300 - len(lost)
    assert summary["frames"] == {"sent": 300, "delivered": good, "outage": len(lost), "wrong": 0}
    assert summary["outage"]["rate"] == pytest.approx(len(lost) / 300)
    assert summary["outage"]["causes"] == Counter(row["cause"] for row in lost)
    assert summary["outage"]["by_node"] == Counter(row["node"] for row in lost)
    assert {(row["cause"], row["node"]) for row in lost} == {
        ("relay_failed", "r1"),
        ("link_loss", "r1"),
        ("dest_failed", "dst"),
    }
    assert column(rows, "dest.dst.decoded") == [row["outcome"] == "delivered" for row in rows]
    assert column(rows, "scheduled_ms") == [10 * frame for frame in range(300)]
    assert (summary["duration_s"], summary["frames_per_second"]) == pytest.approx((3, 100))
    bits = summary["codes"]["main"]["payload_bits"]
    assert summary["goodput_mbps"] == pytest.approx(good * bits / 3e6)
    relay = summary["nodes"]["r1"]
    sent = [relay["forwarded_bits"] * ok for ok in column(rows, "decode.r1.src.decoded")]
    assert column(rows, "relay.r1.bits") == sent
    assert relay["relay_bits_per_frame"] == pytest.approx(fmean(sent))
    assert set(column(rows, "link.src.dst.snr_db")) == {1.3}


@pytest.mark.parametrize("node", ["r1", "dst"])
def test_a_decoders_figures_follow_from_the_rows(marginal, node):
    summary, rows = marginal
    decoded, errors, iterations = (
        column(rows, f"decode.{node}.src.{name}")
        for name in ("decoded", "bit_errors", "iterations")
    )
    bits, frames = summary["codes"]["main"]["information_bits"], len(decoded)
    expected = {
        "frames": frames,
        "effective_frames": frames,
        "failed": decoded.count(0),
        "frame_errors": frames - errors.count(0),
        "fer": 1 - errors.count(0) / frames,
        "bit_errors": sum(errors),
        "ber": sum(errors) / frames / bits,
        "mean_iterations": fmean(iterations),
    }
    found = summary["nodes"][node]["decodes"]["src"]
    assert {key: found[key] for key in expected} == pytest.approx(expected)
    assert max(iterations) == MARGINAL["decoder.iterations"]
    assert all(wrong > 0 for ok, wrong in zip(decoded, errors, strict=True) if not ok)
    # The decoder stopped with a few wrong bits, and the outer code corrected them.
    assert any(0 < wrong < 10 for ok, wrong in zip(decoded, errors, strict=True) if ok)


def test_percentiles_follow_from_the_rows(marginal):
    summary, rows = marginal
    for name, found in {"latency": summary["latency_ms"], **summary["latency_stages_ms"]}.items():
        times = sorted(column(delivered(rows), f"{name}_ms"))
        shares = {"p50": 0.5, "p90": 0.9, "p99": 0.99, "p999": 0.999, "max": 1}
        expected = {key: times[math.ceil(share * len(times)) - 1] for key, share in shares.items()}
        expected |= {"min": times[0], "mean": fmean(times)}
        assert found == pytest.approx(expected, rel=5e-4, abs=1e-6)


def test_each_stage_follows_its_own_nodes_work(marginal):
    rows = delivered(marginal[1])
    for row in rows:
        parts = [float(row[f"{stage}_ms"]) for stage in STAGES]
        assert sum(parts) == pytest.approx(float(row["latency_ms"]), abs=1e-5)
    assert set(column(rows, "links_ms")) == {2}
    assert set(column(rows, "queue_ms")) == {0}
    assert min(column(rows, "encode_ms")) > 0
    for stage, node in (("relays", "r1"), ("dest", "dst")):
        iterations = column(rows, f"decode.{node}.src.iterations")
        times = [ms for _, ms in sorted(zip(iterations, column(rows, f"{stage}_ms"), strict=True))]
        assert times == sorted(times)
        assert times[0] < times[-1]


def test_a_deadline_takes_exactly_the_frames_that_are_later(marginal, tmp_path):
    summary, rows = marginal
    limit = round(summary["latency_ms"]["p50"], 4) + 5e-7
    _, timed = simulate(tmp_path, MARGINAL | {"traffic.deadline_ms": limit})
    late = [row["frame"] for row in delivered(rows) if float(row["latency_ms"]) > limit]
    assert [row["frame"] for row in timed if row["cause"] == "deadline"] == late != []


def tiny_matrix(folder):
    """A code so short that a decode often ends at a wrong word."""
    path = folder / "tiny.qc"
    path.write_text("4 2 8\n0 1 3 0\n2 5 0 7\n")
    return path


def test_a_frame_that_passes_its_check_with_wrong_bits_counts_as_wrong(tmp_path):
    values = {
        "codes.main": f"{{matrix: {tiny_matrix(tmp_path)}}}",
        "nodes.src.to.dst.snr_db": -3,
        "decoder.iterations": 5,
        "traffic": "{frames: 3000, frames_per_second: 1000}",
    }
    summary, rows = simulate(tmp_path / "run", values, TOPOLOGIES / "direct.yaml")
    wrong = [row for row in rows if row["wrong"] == "1"]
    assert wrong == [row for row in delivered(rows) if row["decode.dst.src.bit_errors"] != "0"]
    assert summary["frames"]["wrong"] == len(wrong) > 0
    right = summary["frames"]["delivered"] - len(wrong)
    bits = summary["codes"]["main"]["payload_bits"]
    assert summary["goodput_mbps"] == pytest.approx(right * bits / 3e6)
    bilayer("report", tmp_path / "run", "--out", tmp_path / "report")
    assert f"wrong bytes: {len(wrong)}." in (tmp_path / "report" / "report.html").read_text()


def test_the_slowest_destination_sets_the_latency_and_any_one_the_outage(tmp_path):
    values = {
        "codes.main": "{ensemble: short, length: 500}",
        "nodes.far": "{role: dest}",
        "nodes.src.to.dst": "{snr_db: 12, fading: rayleigh, delay_ms: 1}",
        "nodes.src.to.far": "{snr_db: 12, fading: rayleigh, delay_ms: 7}",
        "decoder.iterations": 8,
        "traffic": "{frames: 100, window: 100}",
    }
    summary, rows = simulate(tmp_path, values, TOPOLOGIES / "direct.yaml")
    assert summary["latency_ms"]["min"] > 7
    ends = [float(row["scheduled_ms"]) + float(row["latency_ms"]) for row in delivered(rows)]
    assert summary["duration_s"] == pytest.approx(max(ends) / 1000)
    assert set(summary["outage"]["by_node"]) == {"dst", "far"}
    for row in rows:
        both = row["dest.dst.decoded"] == row["dest.far.decoded"] == "1"
        assert both == (row["outcome"] == "delivered")


def test_without_a_signal_half_of_the_bits_are_wrong_if_they_are_known(tmp_path):
    dead = {
        "codes.main": "{ensemble: short, length: 500}",
        "nodes.src.to.dst.snr_db": -60,
        "decoder.iterations": 2,
    }
    direct = TOPOLOGIES / "direct.yaml"
    summary, _ = simulate(tmp_path / "random", dead | {"traffic.frames": 50}, direct)
    assert summary["nodes"]["dst"]["decodes"]["src"]["ber"] == pytest.approx(0.5, abs=0.02)
    (tmp_path / "in").write_bytes(bytes(200))
    dead["traffic"] = f"{{input: {tmp_path / 'in'}, output: {tmp_path / 'out'}}}"
    decodes = bilayer_json("simulate", direct, *settings(dead), status=1)["nodes"]["dst"]["decodes"]
    assert (decodes["src"]["fer"], decodes["src"]["ber"]) == (1, None)
    assert decodes["src"]["effective_frames"] == decodes["src"]["frames"]


def test_a_wrong_frame_at_any_destination_is_wrong_and_carries_no_bits(tmp_path):
    values = {
        "codes.main": f"{{matrix: {tiny_matrix(tmp_path)}, crc: false}}",
        "nodes.far": "{role: dest}",
        "nodes.src.to": "{dst: {snr_db: 1}, far: {snr_db: 1}}",
        "air.symbol_rate": 1e6,
        "traffic.frames": 500,
    }
    _, rows = simulate(tmp_path / "run", values, TOPOLOGIES / "direct.yaml")
    seen = set()
    for row in delivered(rows):
        erred = tuple(row[f"decode.{node}.src.bit_errors"] != "0" for node in ("dst", "far"))
        assert (row["wrong"] == "1") == (row["air.delivered_bits"] == "0") == any(erred)
        seen.add(erred)
    assert seen >= {(False, False), (True, False), (False, True)}


def test_the_wait_for_the_window_is_the_queue_stage_and_part_of_the_latency(tmp_path):
    """A frame is due every 10 ms, but each takes over 30 ms, and only one may be under way."""
    values = {
        "nodes.r1.to.dst.delay_ms": 30,
        "nodes.src.to.dst.snr_db": 2,
        "traffic": "{frames: 8, frames_per_second: 100, window: 1}",
    }
    summary, rows = simulate(tmp_path, SMALL | values)
    assert summary["frames"]["delivered"] == 8
    assert column(rows, "links_ms") == pytest.approx([30] * 8, abs=1e-5)
    latencies = column(rows, "latency_ms")
    waits = [0] + [before - 10 for before in latencies[:-1]]
    assert column(rows, "queue_ms") == pytest.approx(waits, abs=0.1)
    assert latencies == pytest.approx([wait + 30 for wait in waits], abs=0.5)


def test_a_relay_that_two_receivers_ask_counts_the_most_that_either_wanted(tmp_path):
    values = {
        "nodes.r1.on_demand": "true",
        "nodes.far": "{role: dest}",
        "nodes.r1.to.far": "{digital: true}",
        "nodes.src.to.dst": "{snr_db: 5, fading: rayleigh}",
        "nodes.src.to.far": "{snr_db: 5, fading: rayleigh}",
        "decoder.iterations": 20,
        "traffic.frames": 60,
    }
    summary, rows = simulate(tmp_path, SMALL | values)
    relay = summary["nodes"]["r1"]
    snrs = [sorted(float(row[f"link.src.{to}.snr_db"]) for to in ("dst", "far")) for row in rows]
    assert any(best < 2 for _, best in snrs)
    asked = column(rows, "relay.r1.requests")
    assert {count for count, (worst, _) in zip(asked, snrs, strict=True) if worst < 2} == {1}
    assert {count for count, (worst, _) in zip(asked, snrs, strict=True) if worst > 5} == {0}
    assert column(rows, "relay.r1.bits") == [relay["forwarded_bits"] * count for count in asked]
    assert relay["requests_per_frame"] == pytest.approx(fmean(asked))


def test_a_network_that_changed_has_no_theory_and_no_independent_frames(tmp_path):
    values = SMALL | {"nodes.src.to.dst.fading": "rayleigh", "traffic.frames": 10}
    steady, _ = simulate(tmp_path / "steady", values)
    assert steady["outage"]["theory"] > 0
    assert steady["outage"]["interval"] == "exact"
    values["events"] = "[{frame: 6, set: {nodes.src.to.r1.down: true}}]"
    changed, rows = simulate(tmp_path / "changed", values)
    assert (changed["outage"]["theory"], changed["outage"]["interval"]) == (None, "batch-means")
    assert [row["link.src.r1.snr_db"] for row in rows] == ["6"] * 6 + [""] * 4
