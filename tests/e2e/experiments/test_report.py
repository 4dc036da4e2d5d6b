"""bilayer report: true figures, in files that stand alone."""

import csv
import json
import math
import os
import re
import shlex
import shutil
import statistics
import subprocess
from html import unescape
from xml.etree import ElementTree

import pytest
from harness import (
    BIN,
    ROOT,
    SAMPLES,
    SINGLE_RELAY,
    SMALL,
    bilayer,
    bilayer_json,
    read_frames,
    settings,
)

DIRECT = "nodes.src.to.dst.snr_db"
QUICK = [SINGLE_RELAY, *settings(SMALL), "--set", "decoder.iterations=15"]
SVG = "{http://www.w3.org/2000/svg}"


def read_table(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def of_kind(path, kind):
    return [row for row in read_table(path) if row["kind"] == kind]


def texts(path):
    return ["".join(text.itertext()) for text in ElementTree.parse(path).iter(f"{SVG}text")]


@pytest.fixture(scope="module")
def waterfall(tmp_path_factory):
    folder = tmp_path_factory.mktemp("waterfall")
    words = ["--vary", f"{DIRECT}=0,1.2,4", "--frames", 24, "--out", folder / "curve"]
    points = bilayer_json("sweep", *QUICK, *words)["points"]
    bilayer("report", folder / "curve", "--out", folder / "report")
    return folder, points


def test_the_curves_are_the_measurements(waterfall):
    folder, points = waterfall
    outage, fer, ber = (
        of_kind(folder / f"report/{name}.csv", "measured") for name in ("outage", "fer", "ber")
    )
    for i, point in enumerate(points):
        decode = point["nodes"]["dst"]["decodes"]["src"]
        drawn = [float(outage[i][cell]) for cell in ("x", "y", "low", "high")]
        expected = [point["values"][DIRECT], point["outage"]["rate"], *point["outage"]["ci95"]]
        assert drawn == pytest.approx(expected)
        assert [float(fer[i]["y"]), float(ber[i]["y"])] == pytest.approx(
            [decode["fer"], decode["ber"]]
        )
    assert "No error seen: upper bound" in texts(folder / "report/outage.svg")


def test_a_marker_stands_where_the_axes_say(waterfall):
    folder, points = waterfall
    figure = ElementTree.parse(folder / "report/outage.svg")
    labels = {(text.get("text-anchor"), text.text): text for text in figure.iter(f"{SVG}text")}
    left, right = (float(labels["middle", tick].get("x")) for tick in ("0", "4"))
    top, tenth = (float(labels["end", tick].get("y")) - 5 for tick in ("1", "0.1"))
    marker = [group[-1] for group in figure.iter(f"{SVG}g") if group[0].tag == f"{SVG}title"][1]
    x, y = map(float, re.match(r"M([\d.]+) ([\d.]+)", marker.get("d")).groups())
    assert 4 * (x - left) / (right - left) == pytest.approx(1.2, abs=1e-3)
    assert 10 ** -((y - top) / (tenth - top)) == pytest.approx(points[1]["outage"]["rate"], 1e-3)


def test_the_marks_are_the_limits_that_check_states(waterfall):
    to_relay, to_dest, _ = bilayer_json("check", *QUICK)["links"]
    for kind, expected in [
        ("Shannon limit", to_dest["limit_db"]),
        ("Threshold", to_dest["threshold_db"]),
        ("No-relay threshold", to_relay["threshold_db"]),  # the relay hears the bare code
    ]:
        (mark,) = of_kind(waterfall[0] / "report/outage.csv", kind)
        assert float(mark["x"]) == pytest.approx(expected, abs=1e-3)


def test_the_weakest_of_links_that_move_together_sets_the_mark(tmp_path):
    keys = "nodes.src.to.dst.ebn0_db,nodes.src.to.r1.ebn0_db+1"
    bilayer("sweep", *QUICK, "--vary", f"{keys}=4,5", "--frames", 1, "--out", tmp_path / "both")
    bilayer("report", tmp_path / "both", "--out", tmp_path)
    to_relay = bilayer_json("check", *QUICK)["links"][0]
    expected = to_relay["limit_db"] - 10 * math.log10(2 * to_relay["rate"]) - 1
    (mark,) = of_kind(tmp_path / "outage.csv", "Shannon limit")
    assert float(mark["x"]) == pytest.approx(expected, abs=1e-3)
    assert "Eb/N0 from src to dst (dB)" in texts(tmp_path / "outage.svg")


def test_the_ber_interval_counts_frames_and_not_bits(waterfall):
    folder, points = waterfall
    errors = [
        int(row["decode.dst.src.bit_errors"]) for row in read_frames(folder / "curve/point-002")
    ]
    spread = 1.96 * statistics.pstdev(errors) / math.sqrt(len(errors)) / statistics.mean(errors)
    row = of_kind(folder / "report/ber.csv", "measured")[1]
    half_width = (float(row["high"]) - float(row["low"])) / 2 / float(row["y"])
    assert 0.9 * spread < half_width < 1.5 * spread


def test_the_latency_curve_is_that_of_the_frames(waterfall):
    folder, _ = waterfall
    times = [float(row["latency_ms"]) for row in read_frames(folder / "curve/point-003")]
    curve = [row for row in read_table(folder / "report/latency.csv") if "at 4 dB" in row["curve"]]
    assert len(curve) > 10
    for row in curve:
        slower = round(float(row["y"]) * len(times))
        assert float(row["x"]) == pytest.approx(sorted(times)[-slower], rel=1e-3)


def test_the_page_stands_alone_and_its_command_repeats_the_sweep(waterfall):
    folder, points = waterfall
    page = (folder / "report/report.html").read_text()
    targets = re.findall(r'(?:href|src)="([^"]*)"', page) + re.findall(r"url\((.*?)\)", page)
    assert targets and all(target.startswith(("#", "data:")) for target in targets)
    assert "<script" not in page and points[0]["codes"]["main"]["fingerprint"] in page
    command = unescape(re.search(r"<pre>bilayer (.*?)</pre>", page, re.S)[1]).replace("\\\n", "")
    again = bilayer_json(*shlex.split(command), cwd=folder / "report")["points"]
    assert [point["nodes"] for point in again] == [point["nodes"] for point in points]


def test_seeds_are_pooled_and_other_keys_make_curves(tmp_path):
    grid = ["--vary", "seed=1,2", "--vary", f"{DIRECT}=1.2", "--vary", "decoder.iterations=5,15"]
    points = bilayer_json("sweep", *QUICK, *grid, "--frames", 4, "--out", tmp_path / "grid")[
        "points"
    ]
    bilayer("report", tmp_path / "grid", "--out", tmp_path)
    rows = read_table(tmp_path / "points.csv")
    assert [row["curve"] for row in rows] == ["grid, iterations 5", "grid, iterations 15"]
    assert [row["frames"] for row in rows] == ["8", "8"]
    assert int(rows[1]["outages"]) == sum(point["frames"]["outage"] for point in points[2:])
    bilayer("report", tmp_path / "grid", "--out", tmp_path, "--x", "decoder.iterations")
    assert [row["x"] for row in read_table(tmp_path / "points.csv")] == ["5", "15"]


def test_a_run_shows_when_its_outages_came(tmp_path):
    events = "events=[{frame: 3, set: {nodes.r1.down: true}}]"
    bilayer("simulate", *QUICK, "--set", events, "--frames", 5, "--out", tmp_path / "run")
    bilayer("report", tmp_path / "run", "--out", tmp_path)
    assert [row["y"] for row in read_table(tmp_path / "history.csv")[::2]] == list("00011")
    assert not (tmp_path / "outage.svg").exists()  # a changing network has no one SNR


def test_users_text_stays_text_beside_the_stored_samples(tmp_path):
    label = '=1+1,"</text><script>&'
    names = ["--label", label, "--label", "../run", "--title", label]
    folders = [SAMPLES / "sweep-v1", SAMPLES / "results-v1"]
    files = bilayer_json("report", *folders, *names, "--out", tmp_path)["files"]
    assert {os.path.dirname(file) for file in files} == {str(tmp_path)}
    assert label in texts(tmp_path / "outage.svg")
    assert "../run" in texts(tmp_path / "history.svg")
    assert "<script" not in (tmp_path / "report.html").read_text()
    assert read_table(tmp_path / "points.csv")[0]["curve"] == "'" + label


@pytest.mark.parametrize("junk", [None, "text", [[1e300, -1]], -1e300])
def test_a_damaged_point_does_no_harm(tmp_path, junk):
    def damage(value, depth):
        if depth and isinstance(value, dict):
            return {key: damage(inner, depth - 1) for key, inner in value.items()}
        return junk

    shutil.copytree(SAMPLES / "sweep-v1", tmp_path / "sweep")
    for number, depth in ((1, 2), (2, 5)):
        path = tmp_path / f"sweep/point-00{number}/point.json"
        point = json.loads(path.read_text())
        kept = {key: point[key] for key in ("version", "values", "frames")}
        path.write_text(json.dumps({**damage(point, depth), **kept}))
    bilayer("report", tmp_path / "sweep", "--out", tmp_path)
    assert len(of_kind(tmp_path / "outage.csv", "measured")) == 2
    path.write_text("{")
    assert "point.json:1" in bilayer("report", tmp_path / "sweep", status=2, cwd=tmp_path).stderr


@pytest.mark.parametrize(
    "words, cause",
    [
        ([SAMPLES], "no sweep.json and no summary.json"),
        ([SAMPLES / "sweep-v1", "--label", "a", "--label", "b"], "one --label for each"),
        ([SAMPLES / "sweep-v1", "--x", "seed"], "no sweep here"),
        ([SAMPLES / "sweep-v1", "--node", "r7"], "no such node"),
    ],
)
def test_refusals(tmp_path, words, cause):
    assert cause in bilayer("report", *words, "--out", tmp_path / "out", status=2).stderr
    assert not (tmp_path / "out").exists()


def draw_with(script, folder):
    small = ["--set", "codes.main.length=1000", "--frames", "20", "--threads", "1"]
    environment = {**os.environ, "BILAYER_BIN": str(BIN), "RARE": "no"}
    subprocess.run([ROOT / "scripts" / script, folder, *small], env=environment, check=True)
    return folder / "report/outage.csv"


@pytest.mark.slow
def test_one_command_draws_the_fading_figure(tmp_path):
    figure = draw_with("outage-figure", tmp_path)
    labels = set(texts(figure.with_suffix(".svg")))
    assert {"No relay, 1 slot", "Rateless, 1 slot + bits", "Amplify, 2 slots"} <= labels
    assert len(of_kind(figure, "measured")) == 9 * 8
    point = json.loads((tmp_path / "direct/point-001/point.json").read_text())
    limit_db = point["network"]["links"][0]["limit_db"]
    baseline = of_kind(figure, "No relay, ideal code")[-8:]
    rayleigh = [1 - math.exp(-(10 ** ((limit_db - snr) / 10))) for snr in range(0, 36, 5)]
    assert [float(row["y"]) for row in baseline] == pytest.approx(rayleigh, rel=1e-4)
    uses = {row["curve"]: row["y"] for row in of_kind(figure.with_name("air-time.csv"), "measured")}
    assert float(uses["Amplify, 2 slots"]) == 2 * float(uses["No relay, 1 slot"])


@pytest.mark.slow
def test_one_command_draws_the_relays_place(tmp_path):
    figure = draw_with("position-figure", tmp_path)
    assert "Position of r1, x (m)" in texts(figure.with_suffix(".svg"))
    ideal = of_kind(figure, "Shannon limit: ideal codes")
    message = {float(row["x"]): float(row["y"]) for row in ideal if row["curve"] == "Message"}
    assert min(message, key=message.get) == 50
