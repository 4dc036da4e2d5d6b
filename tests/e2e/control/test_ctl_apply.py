"""`bilayer ctl apply`: relays join and leave a running testbed."""

import fcntl
import os
import shutil

import pytest
import yaml
from harness import SINGLE_RELAY, SMALL, TOPOLOGIES, bilayer, outcomes, settings, wait_until
from live import ENDLESS, PACED, PATIENT, RELAY_SNR, Run, control_of, link_of

DIRECT = TOPOLOGIES / "direct.yaml"
ALONE = {key: value for key, value in PACED.items() if key != RELAY_SNR}


def pids(status):
    return {name: node["pid"] for name, node in status["nodes"].items()}


def edited(path, topology, values):
    """Writes a copy of the topology with these dotted keys set."""
    tree = yaml.safe_load(topology.read_text())
    for key, value in values.items():
        *parents, last = key.split(".")
        place = tree
        for parent in parents:
            place = place[parent]
        place[last] = value
    path.write_text(yaml.safe_dump(tree))
    return path


@pytest.mark.parametrize(
    ("values", "relay_snr"),
    [
        pytest.param(
            ALONE | {"traffic.frames_per_second": 200}, 6, id="small", marks=pytest.mark.slow
        ),
        pytest.param(
            ENDLESS | PATIENT | {"nodes.src.to.dst.snr_db": 2.55},
            3.35,
            id="full-size",
            marks=pytest.mark.long,
        ),
    ],
)
def test_a_relay_that_joins_ends_the_outage(background, tmp_path, values, relay_snr):
    run = background(DIRECT, values, kind=Run)
    before = run.ctl.await_frame(20)
    assert before["outage"]["rate"] == 1

    helped = edited(tmp_path / "helped.yaml", SINGLE_RELAY, {RELAY_SNR: relay_snr})
    joined = run.ctl.json("apply", helped)
    assert joined["joining"] == ["r1"]
    after = run.ctl.await_frame(joined["joined_frame"] + 200)
    assert pids(after) == pids(before) | {"r1": pids(after)["r1"]}
    left = run.ctl.json("apply", DIRECT)["frame"]
    assert list(run.ctl.await_frame(left + 10)["network"]["nodes"]) == ["src", "dst"]
    run.stop()

    lost = [row["outcome"] == "outage" for row in run.frames()]
    assert all(lost[: joined["joined_frame"]] + lost[left:])
    with_relay = lost[joined["joined_frame"] : left]
    assert sum(with_relay) < 0.01 * len(with_relay)
    again = tmp_path / "again"
    bilayer("simulate", run.results / "topology.yaml", "--frames", len(lost), "--out", again)
    assert outcomes(again) == outcomes(run.results)


def test_relays_that_need_each_other_join_leave_and_return(background):
    run = background(SINGLE_RELAY, PACED, kind=Run)
    first = pids(run.ctl.await_frame(1))["r1"]
    run.ctl("set", "nodes.r1=null")
    wait_until(lambda: not os.path.exists(f"/proc/{first}"), "r1's daemon to end")
    chain = {
        "nodes.r1": "{role: relay, helps: src, to: {r2: {digital: true}}}",
        "nodes.r2": "{role: relay, helps: src, to: {dst: {digital: true}}}",
        RELAY_SNR: 6,
        "nodes.src.to.r2.snr_db": 2.3,
    }
    joined = run.ctl.json("set", *(f"{key}={value}" for key, value in chain.items()))
    assert joined["joining"] == ["r1", "r2"]
    run.ctl.await_frame(joined["joined_frame"] + 10)
    run.stop()
    assert {row["outcome"] for row in run.frames()[joined["joined_frame"] :]} == {"delivered"}
    assert "refused" not in run.log().replace("connection refused", "")


def test_the_command_line_outlives_an_applied_file(background, tmp_path):
    run = background(SINGLE_RELAY, PACED, "--frames", 10**9, kind=Run)
    run.ctl.await_frame(1)
    slower = edited(tmp_path / "slower.yaml", SINGLE_RELAY, {"traffic.frames_per_second": 5})
    printed = run.ctl("apply", slower).stdout
    assert "Nothing differs" in printed
    assert f"{RELAY_SNR}=6" in printed
    assert "traffic.frames=1000000000" in printed

    small = {key: SMALL[key] for key in SMALL if key.startswith("codes")}
    plain = edited(tmp_path / "plain.yaml", slower, small | {"traffic.frames": 10**8})
    assert run.ctl.json("apply", plain, "--exact")["kept"] == []
    status = run.ctl.await_status(lambda status: status["frame_limit"] == 10**8, "the new limit")
    assert link_of(status, "src", "r1")["snr_db"] == 3.35


def test_frames_flow_while_a_new_code_is_built(background, tmp_path, monkeypatch):
    """The test holds the cache's lock on the new code, which stands for a build of any length."""
    radio = {
        "codes.help": "{ensemble: short, length: auto}",
        "nodes.r1.code": "help",
        "nodes.r1.to.dst.snr_db": 9,
    }
    cache = tmp_path / "cache"
    monkeypatch.setenv("BILAYER_CACHE", str(cache))
    run = background(SINGLE_RELAY, PACED, kind=Run)
    run.ctl.await_frame(1)
    known = set(cache.glob("*.code"))
    bilayer("check", SINGLE_RELAY, *settings(PACED | radio))
    entry, *_ = set(cache.glob("*.code")) - known
    shutil.move(entry, tmp_path / "entry")

    def source_waits():
        source = pids(run.ctl.json("status"))["src"]
        held = [f"/proc/{source}/fd/{number}" for number in os.listdir(f"/proc/{source}/fd")]
        return any(os.path.realpath(path).endswith(".lock") for path in held)

    with open(f"{entry}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        change = background("ctl", "set", *(f"{key}={value}" for key, value in radio.items()))
        wait_until(source_waits, "the build")
        assert run.ctl.await_frame(len(run.frames()) + 10)["change_count"] == 0
    assert change.process.wait(60) == 0, change.log()
    status = run.ctl.await_status(
        lambda status: status["nodes"]["dst"]["decodes"].get("r1", {}).get("frames"), "the new code"
    )
    assert status["frames"]["outage"] == 0


@pytest.fixture
def joinable(daemons, tmp_path):
    """Two daemons started by hand, whose network has just gained r1; and the file that has it."""
    events = {"events": [{"frame": 10**9, "set": {"nodes.src.to.dst.snr_db": 1}}]}
    testbed = daemons(edited(tmp_path / "first.yaml", DIRECT, events), ALONE).start_all()
    port = testbed.reserve_port()
    more = {RELAY_SNR: 6, "nodes.r1.address": f"127.0.0.1:{port}"}
    helped = edited(tmp_path / "helped.yaml", SINGLE_RELAY, more | events)
    bilayer("keys", helped, "--out", testbed.keys)
    ctl = control_of(testbed)
    ctl.await_frame(1)
    assert "r1 joins as soon as its daemon runs" in ctl("apply", helped).stdout
    assert ctl.await_status(lambda status: status["change_count"], "the change")
    assert ctl.json("status")["network"]["nodes"]["r1"]["state"] == "absent"
    testbed.roles["r1"], testbed.ports["r1"] = "relay", port
    return testbed, helped


def test_a_relay_joins_by_hand_from_either_file(joinable):
    testbed, helped = joinable
    testbed.start("r1", "--config", helped)
    testbed.await_frames(5, outcome="delivered")
    testbed.kill("r1")
    testbed.await_frames(5, cause="relay_down")
    testbed.start("r1", "--join", "--listen", f"127.0.0.1:{testbed.ports['r1']}")
    testbed.await_frames(5, outcome="delivered")


def test_a_relay_with_other_events_is_refused(joinable, tmp_path):
    testbed, helped = joinable
    testbed.start("r1", "--config", edited(tmp_path / "eventless.yaml", helped, {"events": []}))
    wait_until(lambda: "--join" in testbed.log("r1"), "the refusal")
    testbed.await_frames(10, cause="relay_down")
    assert all(row["outcome"] == "outage" for row in testbed.frames())
