"""`bilayer plan` against the decode-and-forward rate, found here by brute force."""

import math

import pytest
from harness import bilayer, bilayer_json


def words(source, relay, n1, n2):
    return ["plan", "--source-power", source, "--relay-power", relay, "--n1", n1, "--n2", n2]


def rate_at(alpha, source, relay, n1, n2):
    coherent = source + relay + 2 * math.sqrt((1 - alpha) * source * relay)
    return math.log2(1 + min(alpha * source / n1, coherent / (n1 + n2))) / 2


def test_a_weak_relay_gets_part_of_the_sources_power():
    plan = bilayer_json(*words(2, 1, 1, 3))
    assert (plan["alpha"], plan["rate"]) == pytest.approx((0.599, 0.568), abs=5e-4)
    assert (plan["snr_relay_db"], plan["snr_dest_db"]) == pytest.approx((0.78, -5.24), abs=0.01)
    assert plan["relay_rate"] == pytest.approx(math.log2(1 + 10 ** (plan["snr_bin_db"] / 10)) / 2)
    assert plan["binary"]["dest_rate"] < plan["binary"]["rate"] < plan["rate"]


def test_a_strong_relay_needs_no_help():
    plan = bilayer_json(*words(1, 4, 1, 1))
    assert (plan["alpha"], plan["rate"]) == pytest.approx((1, 0.5))
    assert plan["relay_rate"] == pytest.approx(0.5 - math.log2(1.5) / 2)
    assert plan["binary"]["rate"] == pytest.approx(0.486, abs=1e-3)


@pytest.mark.parametrize(
    "channel", [(10, 0.1, 1, 9), (3, 3, 1, 1), (1, 1, 1, 0), (2e-12, 1e-13, 1e-13, 4e-12)]
)
def test_no_alpha_does_better(channel):
    plan = bilayer_json(*words(*channel))
    assert plan["rate"] == pytest.approx(rate_at(plan["alpha"], *channel))
    assert plan["rate"] >= max(rate_at(i / 1000, *channel) for i in range(1001)) - 1e-12


def test_the_suggested_ensemble_decodes_at_both_snrs():
    plan = bilayer_json(*words(2.2, 4, 1, 0.7))
    found = bilayer_json("code", "threshold", plan["suggested_ensemble"])
    assert found["relay"]["rate"] == pytest.approx(0.7, abs=0.001)
    assert found["relay"]["threshold_db"] <= plan["snr_relay_db"] - 0.3
    layer = found["layers"][plan["suggestion"]["layer"]]
    assert layer["threshold_db"] <= plan["snr_dest_db"] - 0.3


def test_where_nothing_fits_a_design_is_offered():
    weak = words(0.2, 1, 1, 2)
    assert bilayer_json(*weak)["suggested_ensemble"] is None
    assert "bilayer code design --snrs -12.07,-7.29 " in bilayer(*weak).stdout


@pytest.mark.parametrize(
    ("typed", "named"),
    [
        (words(0, 1, 1, 1), "--source-power"),
        (words(1, -3, 1, 1), "--relay-power"),
        (words(1, 1, "nan", 1), "--n1"),
        (words(1, 1, 1, 1)[:-2], "--n2"),
    ],
)
def test_bad_numbers_are_named(typed, named):
    assert named in bilayer(*typed, status=2).stderr
