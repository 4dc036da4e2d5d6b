"""NR, Wi-Fi, shortening, puncturing and `crc: false`, as users name them."""

import json
import sys

import pytest
from harness import ROOT, bilayer, bilayer_json, outcomes, settings

sys.path.insert(0, str(ROOT / "scripts"))
from error_rates import standards  # noqa: E402

NR = ("nr", "--information-bits", 500, "--length", 1000)
WIFI = ("wifi", "--length", 648, "--rate", "5/6")
HAMMING = ROOT / "tests/fuzz/seeds/hamming.alist"


def info(*words):
    return bilayer_json("code", "info", *words)


@pytest.fixture
def link(tmp_path):
    """Writes a topology with one link and this code."""

    def write(code, channel="{snr_db: 6}"):
        path = tmp_path / "link.yaml"
        path.write_text(
            f"version: 1\ncodes:\n  main: {code}\nnodes:\n"
            f"  src: {{role: source, code: main, to: {{dst: {channel}}}}}\n  dst: {{role: dest}}\n"
        )
        return path

    return write


@pytest.mark.slow
@pytest.mark.parametrize("curve", standards.CURVES, ids=lambda curve: curve.name)
def test_a_published_point_is_met_from_a_topology(curve, tmp_path):
    """The second point of each curve, within three standard deviations: a factor of about 1.5."""
    ebn0_db, errors = sorted(curve.fer)[1], 80
    path = tmp_path / "curve.yaml"
    path.write_text(json.dumps(standards.topology_of(curve, ebn0_db)))
    summary = bilayer_json("simulate", path, "--frames", 20000, "--errors", errors)
    assert abs(standards.deviations(curve, ebn0_db, summary["outage"]["rate"], errors)) < 3


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("{standard: nr, information_bits: 500, length: 1000}", NR),
        (
            "{standard: NR, information_bits: 500, length: 1e3, base_graph: 1, rv: 3, lifting: 32}",
            ("--standard", *NR, "--base-graph", 1, "--rv", 3, "--lifting", 32),
        ),
        ("{standard: wifi, length: 648, rate: 0.83, crc: false}", (*WIFI, "--crc", "false")),
        (
            "{standard: wifi, length: 648, rate: 5/6, punctured: [[41, 48]], shortened: [7, 1-5]}",
            (*WIFI, "--punctured", "41-48", "--shortened", "1-5,7"),
        ),
    ],
)
def test_keys_flags_and_a_built_file_give_the_same_code(code, words, link, tmp_path):
    bilayer("code", "build", *words, "--out", tmp_path / "built.code")
    described = info(*words)
    assert info(tmp_path / "built.code") == described
    assert (
        bilayer_json("check", link(code))["codes"]["main"]["fingerprint"]
        == described["fingerprint"]
    )


@pytest.mark.parametrize("ending", ["qc", "alist"])
@pytest.mark.parametrize("words", [NR, (*WIFI, "--punctured", "1-27", "--shortened", "28-54,60")])
def test_an_export_keeps_the_unsent_bits(words, ending, tmp_path):
    path = tmp_path / f"h.{ending}"
    bilayer("code", "export", *words, "--out", path)
    before, after = info(*words), info(path)
    for key in (
        "length",
        "information_bits",
        "punctured_bits",
        "shortened_bits",
        "lifting",
        "layers",
    ):
        assert after[key] == before[key]


def test_an_export_says_what_it_cannot_keep():
    assert "order of sending" in bilayer("code", "export", *NR, "--rv", 3).stderr
    assert bilayer("code", "export", *NR).stderr == ""


def test_a_textbook_code_runs_without_a_crc(link):
    refusal = bilayer("check", link(f"{{matrix: {HAMMING}}}"), status=2).stderr
    assert "crc: false" in refusal
    path = link(f"{{matrix: {HAMMING}, crc: false}}", "{ebn0_db: 3}")
    summary = bilayer_json("simulate", path, "--frames", 4000)
    assert summary["codes"]["main"]["payload_bits"] == 4
    # No decoder beats the chance of one nearest word, Q(sqrt(2 * 3 * R * Eb/N0)) = 0.0045, and
    # hard decisions lose 0.072. Many of the losses are wrong words that meet the checks.
    fer = summary["nodes"]["dst"]["decodes"]["src"]["fer"]
    assert 0.0045 < fer < 0.072
    assert 0.01 < summary["frames"]["wrong"] / 4000 <= fer


def test_nr_relay_needs_its_relay_and_runs_live_as_simulated(tmp_path):
    weak = settings({"nodes.src.to.dst.snr_db": 0.8, "decoder.iterations": 30})
    for command in "simulate", "run":
        bilayer(command, "nr-relay", *weak, "--frames", 16, "--out", tmp_path / command)
    assert outcomes(tmp_path / "run") == outcomes(tmp_path / "simulate")
    assert bilayer_json("simulate", "nr-relay", "--frames", 8)["frames"]["delivered"] == 8
    alone = settings({"nodes.r1.down": "true", "decoder.iterations": 30})
    assert bilayer_json("simulate", "nr-relay", *alone, "--frames", 4)["frames"]["delivered"] == 0


def test_set_turns_a_code_into_another_kind():
    wifi = {"standard": "wifi", "length": 648, "rate": "1/2"}
    changes = settings({f"codes.main.{key}": value for key, value in wifi.items()})
    assert bilayer_json("check", "direct", *changes)["codes"]["main"]["rate"] == 0.5
    changes = settings({"codes.main.ensemble": "short", "codes.main.length": 1000})
    assert bilayer_json("check", "nr-relay", *changes)["codes"]["main"]["length"] == 1000


def test_check_warns_of_a_version_that_cannot_be_decoded_alone(link):
    code = "{standard: nr, information_bits: 500, length: 1000, rv: %d}"
    assert "cannot be decoded from its own bits" in str(
        bilayer_json("check", link(code % 2))["warnings"]
    )
    assert bilayer_json("check", link(code % 0))["warnings"] == []


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("{standard: lte}", "nr"),
        ("{standard: nr, length: 1000}", "needs 'information_bits'"),
        ("{standard: nr, information_bits: 9000, length: 20000}", "to 8448, not 9000"),
        ("{standard: nr, information_bits: 500, length: 400}", "a length from 500"),
        ("{standard: nr, information_bits: 500, length: 1000, rate: 0.5}", "information_bits over"),
        ("{standard: nr, information_bits: 4000, length: 8000, base_graph: 2}", "at most 3840"),
        ("{standard: nr, information_bits: 500, length: 1000, lifting: 65}", "standard picks 64"),
        ("{standard: nr, information_bits: 500, length: 3000, extra_parity: 99}", "only 0 unsent"),
        ("{standard: nr, information_bits: 500, length: 1000, punctured: 1}", "rate matching"),
        ("{standard: wifi, length: 640, rate: 1/2}", "648, 1296 or 1944"),
        ("{standard: wifi, length: 648, rate: 1/3}", "1/2, 2/3, 3/4 or 5/6"),
        ("{standard: wifi, length: 648, rate: 1/2, rv: 1}", "not for a Wi-Fi code"),
        ("{standard: wifi, length: 648, rate: 1/2, punctured: [1, 27]}", "[[1, 27]]"),
        ("{ensemble: A, length: 1000, crc: false}", "only for a matrix or a standard"),
    ],
)
def test_a_wrong_key_is_refused_with_its_line(code, message, link):
    refusal = bilayer("check", link(code), status=2).stderr
    assert "link.yaml:3:" in refusal
    assert message in refusal


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("nr", "--length", 1000), "nr needs --information-bits"),
        ((*WIFI, "--rv", 1), "leave out --rv"),
        (("A", "--punctured", "1-5"), "leave out --punctured"),
        (("A", "--standard", "nr"), "takes the place of A"),
        ((*NR, "--crc", "none"), "true or false"),
        ((), "missing NAME-OR-FILE"),
    ],
)
def test_a_wrong_flag_is_refused(words, message):
    assert message in bilayer("code", "info", *words, status=2).stderr
