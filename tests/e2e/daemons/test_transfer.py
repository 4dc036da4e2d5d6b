"""A file's bytes as traffic."""

import json
import random

import pytest
from harness import SINGLE_RELAY, SMALL, bilayer, settings

COMMANDS = pytest.mark.parametrize("command", ["run", "simulate"])


def send(command, folder, size, values, status=0):
    data = random.Random(size).randbytes(size)
    (folder / "in").write_bytes(data)
    files = {"traffic.input": folder / "in", "traffic.output": folder / "out"}
    return data, bilayer(command, SINGLE_RELAY, *settings(values | files), "--json", status=status)


@COMMANDS
@pytest.mark.parametrize("size", [0, 1, 50_000])
def test_a_file_arrives_byte_for_byte(command, size, tmp_path):
    data, done = send(command, tmp_path, size, SMALL)
    assert (tmp_path / "out").read_bytes() == data
    assert not (tmp_path / "out.partial").exists()
    transfer = json.loads(done.stdout)["transfer"]
    assert transfer == {"bytes": size, "complete": True, "missing_bytes": 0, "missing": []}


@pytest.mark.slow
def test_20_mb_arrive_over_the_shipped_topology(tmp_path):
    data, _ = send("run", tmp_path, 20_000_000, {})
    assert (tmp_path / "out").read_bytes() == data


@COMMANDS
def test_lost_frames_are_named_as_byte_ranges(command, tmp_path):
    (tmp_path / "out").write_text("from before")
    data, done = send(command, tmp_path, 20_000, SMALL | {"nodes.r1.to.dst.loss": 0.1}, status=1)
    missing = json.loads(done.stdout)["transfer"]["missing"]
    first = missing[0]
    assert f"bytes {first['offset']}-{first['offset'] + first['length'] - 1}" in done.stderr
    assert (tmp_path / "out").read_text() == "from before"
    expected = bytearray(data)
    for gap in missing:
        expected[gap["offset"] : gap["offset"] + gap["length"]] = bytes(gap["length"])
    assert (tmp_path / "out.partial").read_bytes().ljust(len(data), b"\0") == expected


@COMMANDS
@pytest.mark.parametrize(
    ("source", "target", "named"), [("absent", "out", "absent"), ("in", "absent/out", "absent/out")]
)
def test_a_file_that_cannot_be_used_is_bad_input(command, source, target, named, tmp_path):
    (tmp_path / "in").write_text("data")
    files = {"traffic.input": tmp_path / source, "traffic.output": tmp_path / target}
    done = bilayer(command, SINGLE_RELAY, *settings(SMALL | files), status=2)
    assert f"{tmp_path / named}: No such file" in done.stderr
    assert done.stdout == ""
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in"]
