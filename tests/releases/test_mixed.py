"""A release's daemons and today's in one testbed. `scripts/test-releases` builds the release."""

import itertools
import shutil
from contextlib import closing, contextmanager
from pathlib import Path

import daemons
import harness
import pytest
from facts import assert_kept, fingerprints, load, outcomes
from harness import bilayer, bilayer_json, settings
from live import PACED, PATIENT, RELAY_SNR, control_of
from probes import SINGLE_RELAY, weakened
from recorded import BUILT, enter, label

pytestmark = pytest.mark.skipif(not BUILT, reason="needs the old build: run scripts/test-releases")

ROLES = ("source", "relay", "dest")
MIXES = [old for size in (1, 2) for old in itertools.combinations(ROLES, size)]
# Twelve frames then cross the ends of groups, and need two layers on demand, one and none.
SOONER = {
    "superposition": {"nodes.src.superposition.group": 5},
    "on-demand": {
        "nodes.src.to.dst.snr_db": 0.2,
        "events": "[{frame: 4, set: {nodes.src.to.dst.snr_db: 2.6}},"
        " {frame: 8, set: {nodes.src.to.dst.snr_db: 3.4}}]",
    },
}


@contextmanager
def programs(release, old=True):
    """Within it, commands and daemons are the release's if `old`, and else today's."""
    with pytest.MonkeyPatch.context() as patch:
        if old:
            patch.setattr(harness, "BIN", release / "bin")
            patch.setattr(daemons, "BIN", release / "bin")
            patch.setenv("BILAYER_CACHE", str(release / "codes"))
        yield


def start(testbed, release, old_nodes):
    for name in testbed.roles:
        with programs(release, name in old_nodes):
            testbed.start(name)


def mixes(roles):
    """The sets of old nodes: each mix of roles, and then every other node."""
    found = [{name for name in roles if roles[name] in old} for old in MIXES]
    found += [set(list(roles)[first::2]) for first in (0, 1)]
    return sorted({tuple(sorted(old)) for old in found if 0 < len(old) < len(roles)})


@pytest.mark.parametrize(
    ("release", "name"),
    [
        pytest.param(release, path.stem, id=f"{label(release)}-{path.stem}")
        for release in BUILT
        for path in sorted((release / "files" / "topologies").iterdir())
    ],
)
def test_every_mix_gives_the_frames_of_the_release(release, name, tmp_path, monkeypatch):
    enter(release, tmp_path, monkeypatch)
    path = f"topologies/{name}.yaml"
    with programs(release):
        # Short of the edge, so that frames still reach the last node of a long path.
        network = weakened(path, 0.7) | SOONER.get(name, {}) | PATIENT | {"traffic.frames": 12}
        network["traffic.start_timeout_ms"] = 60000
        bilayer("simulate", path, *settings(network), "--out", "alone")
        nodes = bilayer_json("check", path)["nodes"]
    assert load(Path("alone/summary.json"))["frames"]["delivered"] > 0
    for index, old in enumerate(mixes({node: nodes[node]["role"] for node in nodes})):
        with programs(release):
            testbed = daemons.Daemons(Path(f"mix-{index}"), path, network)
        with closing(testbed):
            start(testbed, release, old)
            testbed.summary()
        mix = f"with old {'+'.join(old)}:"
        assert_kept(outcomes(mix, Path("alone")), outcomes(mix, testbed.results))


@pytest.mark.parametrize("old", [(), ("src",), ("r1", "dst"), ("src", "r1", "dst")], ids="+".join)
@pytest.mark.parametrize("release", BUILT, ids=label)
def test_either_ctl_changes_either_daemons(release, old, tmp_path, monkeypatch):
    enter(release, tmp_path, monkeypatch)
    with closing(daemons.Daemons(Path("testbed"), SINGLE_RELAY, PACED)) as testbed:
        start(testbed, release, old)
        testbed.await_frames(2, outcome="delivered")
        ctl = control_of(testbed)
        with programs(release):
            ctl("set", f"{RELAY_SNR}=-5")
        testbed.await_frames(2, cause="relay_failed")
        ctl("set", f"{RELAY_SNR}=6")
        testbed.await_frames(2, outcome="delivered")
        for old_ctl in (True, False):
            with programs(release, old_ctl):
                assert ctl.json("status")["change_count"] == 2


@pytest.mark.parametrize("release", BUILT, ids=label)
def test_a_run_is_upgraded_one_node_at_a_time(release, tmp_path, monkeypatch):
    """Today's recorder carries on from the release's frames.csv."""
    enter(release, tmp_path, monkeypatch)
    with closing(daemons.Daemons(Path("testbed"), SINGLE_RELAY, PACED)) as testbed:
        start(testbed, release, testbed.roles)
        first = testbed.await_frames(3, outcome="delivered")[0]
        for name in ("dst", "r1", "src"):
            testbed.kill(name)
            testbed.start(name)
            testbed.await_frames(5, outcome="delivered")
        summary = testbed.stop()
    rows = testbed.frames()
    assert [int(row["frame"]) for row in rows] == list(range(summary["frames"]["sent"]))
    assert first.items() <= rows[int(first["frame"])].items()
    assert summary["frames"]["wrong"] == 0
    assert not list(testbed.results.glob("earlier-*"))


@pytest.mark.parametrize("release", BUILT, ids=label)
def test_the_cache_of_the_release_gives_the_same_codes(release, tmp_path, monkeypatch):
    monkeypatch.setenv("BILAYER_CACHE", str(shutil.copytree(release / "codes", tmp_path / "codes")))
    for path in (release / "files" / "topologies").iterdir():
        recorded = load(release / "facts" / "topologies" / f"{path.stem}.json")
        old = {key: value for key, value in recorded.items() if key.startswith("check fingerprint")}
        assert_kept(old, fingerprints("check", bilayer_json("check", path)))
