"""Today's build still does all that each release was recorded to do."""

from pathlib import Path

import probes
import pytest
from facts import assert_kept, broken, fields, load
from harness import TOPOLOGIES
from recorded import BUILT, STORED, enter, label


def cases(pattern):
    return [
        pytest.param(release, path, id=f"{label(release)}-{path.stem}")
        for release in STORED + BUILT
        for path in sorted((release / "facts").glob(pattern))
    ]


@pytest.mark.parametrize("release", STORED, ids=label)
def test_each_release_has_its_samples(release):
    shipped = {path.stem for path in (release / "files" / "topologies").iterdir()}
    recorded = {path.stem for path in (release / "facts").rglob("*.json")}
    assert recorded == shipped | {probe.__name__ for probe in probes.QUICK}


@pytest.mark.slow
@pytest.mark.parametrize(("release", "path"), cases("*.json"))
def test_interfaces_and_files_are_kept(release, path, tmp_path, monkeypatch):
    enter(release, tmp_path, monkeypatch)
    assert_kept(load(path), getattr(probes, path.stem)())


@pytest.mark.slow
@pytest.mark.parametrize(("release", "path"), cases("topologies/*.json"))
def test_a_topology_gives_the_same_frames(release, path, tmp_path, monkeypatch):
    old, name = load(path), f"{path.stem}.yaml"
    frames = old["shipped.frames.sent"]
    enter(release, tmp_path / "released", monkeypatch)
    assert_kept(old, probes.topology(f"topologies/{name}", frames))
    # Today's file of that name may be worded differently, but must be the same network.
    if (TOPOLOGIES / name).read_text() != Path("topologies", name).read_text():
        enter(release, tmp_path / "today", monkeypatch)
        assert_kept(old, probes.topology(TOPOLOGIES / name, frames))


def test_additions_pass_and_losses_do_not():
    old = fields("x", {"a": 1, "b": None, "c": [{"d": "e"}]}) | {"outcome": "delivered,outage"}
    grown = fields("x", {"a": 2.5, "b": 3, "c": [{"d": "f", "g": 1}], "h": {"i": 1}})
    assert broken(old, grown | {"outcome": "delivered,outage"}) == []
    shrunk = fields("x", {"a": "1", "c": []})
    assert broken(old, shrunk | {"outcome": "delivered,delivered"}) == [
        "fields of x: lost a:number, b",
        "fields of x.c[]: gone",
        "outcome: item 1 was 'outage', and is 'delivered'",
    ]
