"""Each way of relaying under fading, against ideal receivers."""

import math

import pytest
from harness import bilayer, bilayer_json, settings
from relays import SCHEMES, fading, figures, ideal_delivers, line, relay, star, write
from verdicts import failures, play_topology

# Ideal codes of rate 1/2 at 10, 20 and 30 dB, from a separate numerical integration.
IDEAL = {
    (): (0.0991, 0.0104, 1.04e-3),
    ("message",): (0.00983, 1.08e-4, 1.09e-6),
    ("rateless",): (0.00983, 1.08e-4, 1.09e-6),
    ("message-by-radio",): (0.0187, 2.15e-4, 2.18e-6),
    ("repeat",): (0.0144, 1.61e-4, 1.63e-6),
    ("redundancy",): (0.0132, 1.47e-4, 1.49e-6),
    ("amplify",): (0.0132, 1.16e-4, 1.10e-6),
    ("message", "message"): (9.74e-4, 1.12e-6, 1.14e-9),
}
MIX = ("amplify", "repeat", "quantize", "redundancy")


def named(schemes):
    return "+".join(schemes) or "direct"


@pytest.mark.slow
@pytest.mark.parametrize("schemes", IDEAL, ids=named)
def test_theory_matches_a_separate_integration(schemes, tmp_path):
    for snr_db, expected in zip((10, 20, 30), IDEAL[schemes], strict=True):
        report = bilayer_json("check", write(tmp_path, star(schemes, fading(snr_db), 10000)))
        assert report["theory"]["outage"] == pytest.approx(expected, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("schemes", [*((scheme,) for scheme in SCHEMES), MIX], ids=named)
def test_frames_are_lost_where_ideal_codes_lose_them(schemes, tmp_path):
    """On the same fades, ideal codes bound the losses from below, and 1.5 dB worse from above.
    Theory, which draws its own fades, lies within four standard errors of the ideal count."""
    frames, snr_db = 300, 3 if len(schemes) == 1 else -4
    network = write(tmp_path, star(schemes, fading(snr_db)))
    summary, rows = play_topology("simulate", network, tmp_path / "run", ["--frames", frames])
    rate = summary["codes"]["main"]["rate"]
    fewest, most = (
        sum(not ideal_delivers(schemes, row, rate, penalty) for row in rows) for penalty in (0, 1.5)
    )
    assert 15 < fewest <= summary["frames"]["outage"] <= most
    assert abs(summary["outage"]["theory"] * frames - fewest) < 4 * math.sqrt(fewest)


def tangle():
    """Every kind of evidence at once, over several hops, with a relay that helps a relay."""
    link, weak = fading(4), fading(-6)
    network = star((), weak, 1000, traffic={"frames": 24})
    network["codes"]["main"]["ensemble"] = "short"
    nodes = network["nodes"]
    nodes["src"]["to"] |= dict.fromkeys(("amp", "rep", "bin"), link)
    nodes["amp"] = relay("amplify", link, ["qnt", "red"])
    nodes["qnt"] = relay("quantize", link, ["lad"], helps="amp")
    nodes["red"] = relay("redundancy", weak)
    nodes["rep"] = relay("repeat", link, ["msg", "lad"])
    nodes["msg"] = relay("message-by-radio", weak, ["dst", "hop"])
    nodes["hop"] = relay("repeat", weak, helps="msg")
    nodes["lad"] = relay("rateless", link)
    nodes["lad"]["to"]["dst"] = {"digital": True, "loss": 0.3, "jitter_ms": 2}
    nodes["bin"] = {"role": "relay", "helps": "src", "to": {"dst": {"digital": True}}}
    return network


def test_any_mix_has_the_same_figures_live_simulated_and_replayed(tmp_path):
    network = write(tmp_path, tangle())
    _, simulated = play_topology("simulate", network, tmp_path / "simulated", [])
    _, live = play_topology("run", network, tmp_path / "live", [])
    assert figures(live) == figures(simulated)
    assert 0 < len(failures(live)) < 24
    for folder, frame in (("live", 1), ("simulated", 2), ("simulated", min(failures(live)))):
        assert bilayer_json("replay", tmp_path / folder, "--frame", frame)["matches"]


@pytest.mark.parametrize("helps_source", [False, True])
def test_a_line_of_eight_hops_delivers_live(helps_source, tmp_path):
    hops = ["message-by-radio"] * 3 + ["repeat", "amplify", "message", "message-by-radio"]
    network = line(hops, {"snr_db": 9}, helps_source, 1000)
    summary, _ = play_topology("run", write(tmp_path, network), tmp_path / "run", ["--frames", 10])
    assert summary["frames"]["delivered"] == 10
    assert len({node["pid"] for node in summary["nodes"].values()}) == 9


def test_a_dead_relay_in_a_line_is_named_and_comes_back(daemons, tmp_path):
    network = line(["message-by-radio"] * 3, {"snr_db": 9}, traffic={"frames_per_second": 100})
    testbed = daemons(write(tmp_path, network)).start_all()
    testbed.await_frames(3, outcome="delivered")
    testbed.kill("r1")
    testbed.await_frames(5, cause="relay_down", node="r1")
    testbed.start("r1")
    testbed.await_frames(5, outcome="delivered")
    assert "timeout" not in testbed.stop()["outage"]["causes"]


def test_an_event_gives_a_relay_another_scheme(tmp_path):
    """Alone, neither link at -1 dB is enough, and `message` does not combine them."""
    network = star(["message-by-radio"], {"snr_db": -1}, traffic={"frames": 9})
    network["nodes"]["src"]["to"]["r1"] = {"snr_db": 9}
    network["events"] = [
        {"frame": 3, "set": {"nodes.r1.forward": "repeat"}},
        {"frame": 6, "set": {"nodes.r1.forward": "quantize", "nodes.r1.to.dst.digital": True}},
    ]
    for command in ("simulate", "run"):
        _, rows = play_topology(command, write(tmp_path, network), tmp_path / command, [])
        assert failures(rows) == dict.fromkeys(range(3), ("help_failed", "dst"))


def test_of_several_rateless_relays_only_one_spends_bits(tmp_path):
    network = write(tmp_path, star(["rateless"] * 3, fading(1)))
    summary, rows = play_topology("simulate", network, tmp_path / "run", ["--frames", 60])
    whole, spenders = summary["codes"]["main"]["payload_bits"], []
    for row in rows:
        decoded = [name for name in ("r1", "r2", "r3") if row[f"decode.{name}.src.decoded"] == "1"]
        spent = [name for name in ("r1", "r2", "r3") if row[f"relay.{name}.bits"] != "0"]
        assert spent in ([], decoded[:1])
        assert row["outcome"] == "delivered" or not decoded
        spenders += [(name, int(row[f"relay.{name}.bits"])) for name in spent]
    assert {name for name, _ in spenders} == {"r1", "r2", "r3"}
    assert sum(bits for _, bits in spenders) < 0.8 * whole * len(spenders)


@pytest.mark.parametrize(("first", "second", "gains"), [(4, 1, 4), (2, 6, 6), (2, 3, None)])
def test_a_quantizer_after_an_amplifier_pays_for_the_gains_of_both_hops(
    first, second, gains, tmp_path
):
    network = line(["amplify", "quantize"], fading(30), length=1000)
    for sender, receiver, blocks in (("src", "r1", first), ("r1", "r2", second)):
        network["nodes"][sender]["to"][receiver] = {"snr_db": 30, "fading": {"blocks": blocks}}
    summary = bilayer_json("simulate", write(tmp_path, network), "--frames", 2)
    symbols = summary["codes"]["main"]["length"]
    assert summary["nodes"]["r2"]["relay_bits_per_frame"] == 4 * symbols + 16 * (gains or symbols)


@pytest.mark.parametrize(
    ("scheme", "change", "words"),
    [
        ("repeat", {"nodes.r1.to.dst.digital": "true"}, "'forward: repeat' needs radio links"),
        ("rateless", {"nodes.r1.to.dst.snr_db": 3}, "'forward: rateless' needs digital links"),
        ("amplify", {"nodes.src.to.r1.erasure": 0.1}, "'forward: amplify' passes on noisy samples"),
        ("amplify", {"nodes.r1.bits": 3}, "'bits' is not for a relay that forwards amplify"),
        ("quantize", {"nodes.r1.bits": 9}, "from 1 to 8"),
        ("repeat", {"nodes.src.superposition.alpha": 0.5}, "not work with 'forward: repeat'"),
        ("message", {"nodes.r1.forward": "parity", "nodes.src.to.dst": "null"}, "forward: message"),
        ("repeat", {"air.duplex": "full"}, "add 'symbol_rate"),
    ],
)
def test_check_refuses_by_name(scheme, change, words, tmp_path):
    network = write(tmp_path, star([scheme], {"snr_db": 5}))
    assert words in bilayer("check", network, *settings(change), status=2).stderr


def test_check_warns_of_parity_over_a_dead_link(tmp_path):
    matrix = tmp_path / "code.qc"
    bilayer("code", "export", "r50", "--length", 1000, "--out", matrix)
    network = star(["message"], {"snr_db": 9})
    network["codes"]["main"] = {"matrix": str(matrix), "extra_parity": 600}
    network["nodes"]["r1"]["forward"] = "parity"
    network["nodes"]["src"]["to"]["dst"] = {"snr_db": -40}
    path = write(tmp_path, network)
    (warning,) = bilayer_json("check", path)["warnings"]
    assert "'forward: rateless'" in warning
    assert bilayer_json("simulate", path, "--frames", 3)["frames"]["delivered"] == 0
    advised = settings({"nodes.r1.forward": "rateless"})
    assert bilayer_json("check", path, *advised)["warnings"] == []
    assert bilayer_json("simulate", path, *advised, "--frames", 3)["frames"]["delivered"] == 3
