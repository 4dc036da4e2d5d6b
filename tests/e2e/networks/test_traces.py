"""Traces as a topology names them, and the units of a link. tests/unit/radio has the file forms."""

import gzip
import json

import pytest
from harness import SMALL, bilayer, bilayer_json, read_frames, settings

LINK = "nodes.src.to.dst"
TIMED = "time_s,snr_db\n0,10\n0.1,-5\n0.2,10\n5,10\n"


def follow(folder, values, frames, command="simulate"):
    """The SNR of each frame on the direct link, and what was logged."""
    flags = [*settings(SMALL), *settings(values), "--frames", frames, "--out", "results"]
    done = bilayer(command, "single-relay", *flags, cwd=folder)
    rows = read_frames(folder / "results")
    return [float(row["link.src.dst.snr_db"]) for row in rows], done.stderr


def test_time_stamps_place_the_rows_and_are_never_ignored_silently(tmp_path):
    (tmp_path / "log.csv").write_text(TIMED)
    plain = {f"{LINK}.trace": "log.csv", "traffic.frames_per_second": 10}
    snrs, logged = follow(tmp_path, {**plain, f"{LINK}.trace.time": "time_s"}, 50)
    assert snrs == [10, -5] + [10] * 48 and "warning" not in logged
    snrs, logged = follow(tmp_path, plain, 6)
    assert snrs == [10, -5, 10, 10, 10, -5] and "time: time_s" in logged
    assert "log.csv" not in follow(tmp_path, {**plain, f"{LINK}.trace.time": "none"}, 1)[1]
    (tmp_path / "log.csv").write_text("t,snr_db\n0,9\n1,8\n")
    assert "the rows are 1 s apart" in follow(tmp_path, plain, 1)[1]


def test_a_map_works_live_and_packed_and_a_run_repeats_from_its_own_results(tmp_path):
    log = "t,node,dl_snr,ul_snr\n0,r1,10,0\n0,dst,1,0\n1,r1,-,0\n2,r1,12,0\n"
    (tmp_path / "log.csv.gz").write_bytes(gzip.compress(log.encode()))
    trace = "{file: log.csv.gz, column: dl_snr, where: {node: r1}, missing: hold, time: t, "
    trace += "frames_per_second: 2}"
    expected = [10, 10, 10, 10, 12, 12]
    assert follow(tmp_path, {f"{LINK}.trace": trace}, 6, "run")[0] == expected
    (tmp_path / "results/frames.csv").rename(tmp_path / "frames.csv")
    own = {f"{LINK}.trace": "{file: frames.csv, column: link.src.dst.snr_db}"}
    snrs, logged = follow(tmp_path, own, 6)
    assert snrs == expected and "frames.csv" not in logged


@pytest.mark.parametrize(
    ("trace", "message"),
    [
        ("{file: log.csv, time: time_s}", "set traffic.frames_per_second"),
        ("{column: snr_db}", "add 'file: log.csv'"),
        ("{file: log.csv, colum: x}", "did you mean 'column'"),
        ("{file: log.csv, missing: fill}", "refuse, hold, skip, outage"),
        ("{file: log.csv, where: r1}", "where: {node: r1}"),
        ("{file: log.csv, time_unit: ms}", "only for a trace with a 'time'"),
    ],
)
def test_a_wrong_map_names_the_fix(tmp_path, trace, message):
    (tmp_path / "log.csv").write_text(TIMED)
    flags = settings({**SMALL, f"{LINK}.trace": trace})
    assert message in bilayer("check", "single-relay", *flags, cwd=tmp_path, status=2).stderr


def test_compose_bundles_the_file_of_a_map_and_nothing_else(tmp_path):
    (tmp_path / "log.csv").write_text("topic,/snr\n/a,5\n/b,6\n")
    (tmp_path / "later.csv").write_text("topic,/snr\n/a,7\n")
    flags = settings(
        {
            **SMALL,
            f"{LINK}.trace": "{file: log.csv, column: /snr, where: {topic: /a}}",
            "events": json.dumps([{"frame": 1, "set": {f"{LINK}.trace.file": "later.csv"}}]),
        }
    )
    bilayer("compose", "single-relay", *flags, "--out", "bed", cwd=tmp_path)
    (tmp_path / "log.csv").unlink()
    (tmp_path / "later.csv").unlink()
    bilayer("simulate", "bed/topology.yaml", "--frames", 2, "--out", "results", cwd=tmp_path)
    assert [row["link.src.dst.snr_db"] for row in read_frames(tmp_path / "results")] == ["5", "7"]


def test_a_link_takes_the_units_of_netem():
    def check(status=0, **keys):
        flags = settings({**SMALL, **{f"nodes.r1.to.dst.{k}": v for k, v in keys.items()}})
        if status:
            return bilayer("check", "single-relay", *flags, status=status).stderr
        return bilayer_json("check", "single-relay", *flags)

    plain = check(loss=0.05, rate_mbps=0.1, delay_ms=1500, jitter_ms=0.25)
    assert plain != check()
    assert check(loss="5%", rate_mbps="100kbit", delay_ms="1.5s", jitter_ms="250us") == plain
    assert "as in netem, bytes" in check(2, rate_mbps="100kbps")
    assert "from 0 to 1" in check(2, loss="101%")
