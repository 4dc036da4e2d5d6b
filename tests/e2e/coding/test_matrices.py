"""Users' own matrices: read, run point to point and under a relay, or refused by name."""

import json
import math
import random
import re

import pytest
from harness import bilayer, bilayer_json
from matrices import alist, array_shifts, lift, public, qc, random_matrix, rank, width

FRAMES = 20
PLAIN = random_matrix(200, 400)
IRREGULAR = [row[: 5 + index % 2] if index < 20 else row for index, row in enumerate(PLAIN)]
SHIFTS = [
    [0, 7, -1, 30, 11, 3, 0, -1, -1],
    [19, -1, 4, 23, -1, 0, 0, 0, -1],
    [-1, 13, 28, 2, 35, -1, -1, 0, 0],
    [9, 21, 16, -1, 6, 3, -1, -1, 0],
]


def info(path):
    return bilayer_json("code", "info", path)


def saved(path, text):
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def simulate(folder, code, nodes, frames):
    topology = {"codes": {"main": code}, "nodes": nodes, "traffic": {"frames": frames}}
    return bilayer_json("simulate", saved(folder / "network.yaml", json.dumps(topology)))


def run_direct(folder, path, snr_db, frames=FRAMES):
    source = {"role": "source", "code": "main", "to": {"dst": {"snr_db": snr_db}}}
    return simulate(folder, {"matrix": str(path)}, {"src": source, "dst": {"role": "dest"}}, frames)


def run_relayed(folder, path, snr_db, extra_parity, frames=FRAMES):
    links = {"r1": {"snr_db": 9}, "dst": {"snr_db": snr_db}}
    nodes = {
        "src": {"role": "source", "code": "main", "to": links},
        "r1": {"role": "relay", "helps": "src", "to": {"dst": {"digital": True}}},
        "dst": {"role": "dest"},
    }
    return simulate(folder, {"matrix": str(path), "extra_parity": extra_parity}, nodes, frames)


def check_runs(folder, path, facts, frames=FRAMES, extra_share=0.75):
    """Alone on a good link; and under the Shannon limit, where it needs the relay's parity."""
    good = run_direct(folder, path, facts["limit_db"] + 6, frames)
    assert good["frames"] == {"sent": frames, "delivered": frames, "outage": 0, "wrong": 0}
    assert good["codes"]["main"]["length"] == facts["length"]
    assert good["codes"]["main"]["rate"] == pytest.approx(facts["rate"])

    weak_db, extra_parity = facts["limit_db"] - 0.5, int(facts["information_bits"] * extra_share)
    alone = run_direct(folder, path, weak_db, frames)["frames"]
    helped = run_relayed(folder, path, weak_db, extra_parity, frames)
    assert alone["delivered"] <= 0.2 * frames
    assert helped["frames"]["delivered"] >= 0.8 * frames
    z = facts["lifting"]
    assert helped["nodes"]["r1"]["forwarded_bits"] == math.ceil(extra_parity / z) * z
    assert alone["wrong"] == helped["frames"]["wrong"] == 0


@pytest.mark.parametrize(
    ("name", "length", "punctured", "checks", "information_bits"),
    [
        ("MACKAY_4000_8000.alist", 8000, 0, 4000, 4000),
        ("WIMAX_288_576.alist", 576, 0, 288, 288),
        pytest.param("DVB-S2_64800x32400.alist", 64800, 0, 32400, 32400, marks=pytest.mark.slow),
        ("AR4JA_4096_8192.qc", 8192, 2048, 6144, 4096),
        ("MACKAY_N96_K48.alist", 96, 0, 48, 48),
        ("LDPC_N121_K60.alist", 121, 0, 66, 60),
        ("JPL_1024_1408_transposed.alist", 1408, 0, 384, 1024),
    ],
)
def test_a_public_matrix_runs(tmp_path, name, length, punctured, checks, information_bits):
    facts = info(public(name))
    assert (facts["length"], facts["punctured_bits"]) == (length, punctured)
    assert (facts["checks"], facts["information_bits"]) == (checks, information_bits)
    assert facts["rank"] == length + punctured - information_bits
    assert facts["rate"] == pytest.approx(information_bits / length)
    # Columns of degree 6 suit belief propagation badly, so that code needs more help.
    extra_share = 1.25 if name == "LDPC_N121_K60.alist" else 0.75
    check_runs(tmp_path, public(name), facts, FRAMES if length < 5000 else 3, extra_share)


def with_equal_last_columns():
    return [row + [400, 401] * (index in (3, 70, 150)) for index, row in enumerate(PLAIN)]


STRUCTURES = {
    "irregular": IRREGULAR,
    "dependent rows": lift(array_shifts(4, 13, 13), 13),
    "a repeated row": [*PLAIN, PLAIN[5]],
    "checks of degree 0 and 1": [[], *PLAIN[:90], [17], [], *PLAIN[90:]],
    "last columns not invertible": with_equal_last_columns(),
}


@pytest.mark.parametrize("name", STRUCTURES)
def test_any_structure_has_its_true_rank_and_runs(tmp_path, name):
    rows = STRUCTURES[name]
    path = saved(tmp_path / "h.alist", alist(rows))
    facts = info(path)
    assert (facts["length"], facts["checks"], facts["rank"]) == (width(rows), len(rows), rank(rows))
    assert facts["information_bits"] == width(rows) - rank(rows)
    assert facts["girth"] == (4 if name in ("a repeated row", "last columns not invertible") else 6)
    check_runs(tmp_path, path, facts)


@pytest.mark.parametrize(("z", "flags"), [(37, []), (64, []), (101, [0] + [1] * 8)])
def test_a_table_of_any_lifting_runs(tmp_path, z, flags):
    path = saved(tmp_path / "h.qc", qc(SHIFTS, z, flags))
    facts, rows = info(path), lift(SHIFTS, z)
    assert (facts["length"], facts["rank"]) == ((9 - flags.count(0)) * z, rank(rows))
    assert bilayer("code", "export", path, "--only", "base").stdout.endswith(alist(rows, True))
    check_runs(tmp_path, path, facts)


CLEAN = alist(IRREGULAR)
SPELLINGS = {
    "comment": "# a (3,6) code\n" + CLEAN,
    "CRLF and zero padding": alist(IRREGULAR, padded=True).replace("\n", "\r\n"),
    "CRLF and blank lines": CLEAN.replace("\n", " \r\n\r\n"),
    "tabs": CLEAN.replace(" ", "\t"),
    "rows first": alist(IRREGULAR, rows_first=True),
    "information positions": f"{CLEAN}# Positions\n200\n{' '.join(map(str, range(200)))}\n",
    "UTF-16": CLEAN.encode("utf-16"),
}


def outcome(folder, text):
    path = saved(folder / "h.alist", text)
    runs = run_direct(folder, path, 1.5), run_relayed(folder, path, -0.5, 80)
    return info(path), [(run["frames"], run["nodes"]["dst"]["decodes"]) for run in runs]


@pytest.fixture(scope="module")
def clean_outcome(tmp_path_factory):
    result = outcome(tmp_path_factory.mktemp("clean"), CLEAN)
    assert all(0 < frames["delivered"] < FRAMES for frames, _ in result[1])
    return result


@pytest.mark.parametrize("name", SPELLINGS)
def test_an_ordinary_file_gives_the_results_of_the_clean_one(tmp_path, clean_outcome, name):
    assert outcome(tmp_path, SPELLINGS[name]) == clean_outcome


def with_line(number, text):
    lines = CLEAN.splitlines()
    return "\n".join([*lines[: number - 1], text, *lines[number:]])


REFUSED = {
    "cut.alist": ("\n".join(CLEAN.splitlines()[:500]), r":500: the file is cut off"),
    "index.alist": (with_line(405, "1 2 3 4 401"), r":405: row 1 lists column 401, past the last"),
    "lists.alist": (with_line(405, "1 2 3 4 5"), r":405: the row and column lists disagree"),
    "gf64.alist": (with_line(1, "400 200 64"), r":1: .*non-binary"),
    "pairs.alist": (with_line(5, "1 9 2 33 3 60"), r":5: .*non-binary"),
    "cut.qc": (qc(SHIFTS, 37)[:-20], r":6: the file is cut off"),
    "flags.qc": (qc(SHIFTS, 37, [1, 0]), r":8: the puncture line has 2 flags, not 9"),
    "full.qc": ("1 1 8\n0\n", r": the checks fix all 8 bits"),
    "wide.alist": ("4000001 10\n3 6\n", r":1: .*from 1 to 4000000"),
    "wide.qc": ("9 4 1000000\n", r":1: .*limit of 4000000 bits"),
    "ones.alist": ("10000 9000\n9000 1\n" + "9000 " * 10000, r":3: .*limit is 50000000"),
    "ones.qc": (qc([[0] * 20] * 20, 200000), r":15: .*limit of 50000000 ones"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_wrong_or_oversized_file_is_refused_by_name(tmp_path, name):
    text, message = REFUSED[name]
    path = saved(tmp_path / name, text)
    nodes = "{src: {role: source, code: c, to: {dst: {snr_db: 3}}}, dst: {role: dest}}"
    topology = saved(tmp_path / "t.yaml", f"codes: {{c: {{matrix: {name}}}}}\nnodes: {nodes}")
    for words in (("code", "info", path), ("simulate", topology, "--frames", 1)):
        done = bilayer(*words, "--json", status=2)
        assert re.search(re.escape(name) + message, done.stderr)
        assert not done.stdout


def test_a_file_past_the_size_limit_is_refused(tmp_path):
    with (tmp_path / "h.alist").open("wb") as file:
        file.truncate(257 << 20)
    assert "larger than the limit" in bilayer("code", "info", file.name, status=2).stderr


def test_a_matrix_too_far_from_triangular_is_refused(tmp_path):
    draw = random.Random(1)
    shifts = [[draw.randrange(20000) for _ in range(12)] for _ in range(6)]
    path = saved(tmp_path / "h.qc", qc(shifts, 20000))
    assert "too dense to encode" in bilayer("code", "info", path, status=2).stderr
