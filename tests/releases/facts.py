"""What a build was seen to do, in a form that a later build can be held to.

Facts are a dict. A string must stay the same. A list of names may only grow. A later build may
add facts. So a new flag, field or column breaks nothing, and a lost one does.
"""

import csv
import json
import re
from itertools import zip_longest

# The columns of frames.csv that say what became of a frame. Times, iterations, bit errors and the
# bits that a relay sent are figures that a later version may correct.
OUTCOME = re.compile(
    r"frame|outcome|cause|node|wrong|data_bytes|link\..*\.snr_db|dest\..*\.decoded"
)
KINDS = {dict: "object", list: "list", str: "text", bool: "flag", int: "number", float: "number"}


def fields(label, value):
    """The names and types of the fields in a JSON value. A null promises only its name."""
    found = {}

    def visit(path, item):
        if isinstance(item, list):
            for element in item:
                visit(f"{path}[]", element)
        elif isinstance(item, dict):
            for key, inner in item.items():
                name = re.sub(r"^r\d+$", "RELAY", key)
                kind = "" if inner is None else f":{KINDS[type(inner)]}"
                found.setdefault(f"fields of {path}", set()).add(name + kind)
                visit(f"{path}.{name}", inner)

    visit(label, value)
    return {path: sorted(names) for path, names in found.items()}


def values(label, item, *keys):
    return {f"{label}.{key}": json.dumps(item[key], sort_keys=True) for key in keys}


def fingerprints(label, report):
    codes = report["codes"].items()
    return {f"{label} fingerprint of {name}": code["fingerprint"] for name, code in codes}


def columns(label, path):
    return {f"columns of {label}": next(csv.reader(path.read_text().splitlines()))}


def outcomes(label, folder):
    """A fact for each outcome column of a run, with a cell for each frame."""
    rows = list(csv.DictReader((folder / "frames.csv").read_text().splitlines()))
    chosen = filter(OUTCOME.fullmatch, rows[0])
    return {f"{label} {column}": ",".join(row[column] for row in rows) for column in chosen}


def broken(old, new):
    """Says, in a line each, which of the old facts no longer hold."""
    lines = []
    for key, was in old.items():
        now = new.get(key)
        if now is None:
            lines.append(f"{key}: gone")
        elif isinstance(was, list):
            kept = {*now, *(name.rpartition(":")[0] for name in now)}
            if lost := [name for name in was if name not in kept]:
                lines.append(f"{key}: lost {', '.join(lost)}")
        elif now != was:
            pairs = enumerate(zip_longest(was.split(","), now.split(",")))
            index, (before, after) = next(pair for pair in pairs if pair[1][0] != pair[1][1])
            lines.append(f"{key}: item {index} was {before!r}, and is {after!r}")
    return lines


def assert_kept(old, new):
    assert old, "nothing was recorded"
    lines = broken(old, new)
    assert not lines, "\n".join(["The release differs:", *lines])


def save(path, facts):
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in facts.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def load(path):
    return json.loads(path.read_text())
