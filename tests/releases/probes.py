"""Uses the programs in BILAYER_BIN, and returns the facts that it saw.

The same probes run on a release, to record it, and on today's build. Each runs in a copy of the
release's `files` folder as its working folder, so that no fact holds a path of this machine.
"""

import hashlib
import json
import re
import shutil
import socket
import ssl
import struct
import subprocess
from contextlib import ExitStack, closing
from pathlib import Path

import yaml
from daemons import Daemons
from facts import columns, fields, fingerprints, load, outcomes, values
from harness import BIN, SMALL, bilayer, bilayer_json, settings, wait_until
from live import PACED, PATIENT, RELAY_SNR, Background, control_of, flags_of, free_address

SINGLE_RELAY = "topologies/single-relay.yaml"
# Some frames get through, and others fail at the relay or at the destination.
FADED = SMALL | {"nodes.src.to.r1.fading": "rayleigh", "nodes.src.to.dst.fading": "rayleigh"}
SWEEP = ["sweep", SINGLE_RELAY, *settings(FADED), "--frames", 12]
SWEPT = "nodes.src.to.dst.snr_db"
DESIGN = ["code", "design", "--max-degree", 6, "--iterations", 30, "--starts", 1]
# How much weaker the links must be for some frames to fail, where that is not 0.5 dB.
TO_THE_EDGE_DB = {
    "lengthened": 0.45,
    "short-frames": 1.0,
    "single-relay": 0.45,
    "sixteen-relays": 0.9,
    "superposition": 0.6,
}


def digest(path):
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()[:32]


def names_in(folder):
    return sorted(str(path.relative_to(folder)) for path in Path(folder).rglob("*"))


def run_facts(label, folder):
    summary = load(folder / "summary.json")
    return (
        outcomes(label, folder)
        | fingerprints(label, summary)
        | values(label, summary, "version", "seed", "complete")
        | values(f"{label}.frames", summary["frames"], "sent", "delivered", "outage", "wrong")
        | values(f"{label}.outage", summary["outage"], "causes", "by_node")
    )


def run_format(label, folder):
    summary = load(folder / "summary.json")
    return fields(label, summary) | columns(f"{label} frames.csv", folder / "frames.csv")


def replay_facts(label, folder, *flags):
    replay = bilayer_json("replay", folder, "--sigmf", "capture", *flags)
    return (
        values(label, replay, "frame", "matches")
        | values(label, replay["replayed"], "outcome", "cause", "node", "wrong")
        | fields(label, replay)
        | fields(f"{label} SigMF", load(Path("capture.sigmf-meta")))
        | {f"{label} digest of the samples": digest("capture.sigmf-data")}
    )


def weakened(path, share=1.0):
    """Settings that take each link to the edge, where any change of a bit changes outcomes."""
    loss = share * TO_THE_EDGE_DB.get(Path(path).stem, 0.5)
    changes = {}
    for sender, node in yaml.safe_load(Path(path).read_text())["nodes"].items():
        for receiver, link in node.get("to", {}).items():
            key = f"nodes.{sender}.to.{receiver}"
            if "snr_db" in link:
                changes[f"{key}.snr_db"] = round(link["snr_db"] - loss, 3)
            elif "erasure" in link:
                changes[f"{key}.erasure"] = round(link["erasure"] + share * 0.02, 3)
    return changes


def protobuf_fields(data):
    """The varint, 64-bit and length-delimited fields of a message, by number."""
    stream = iter(data)

    def varint(first):
        return first if first < 128 else first - 128 + (varint(next(stream)) << 7)

    found = {}
    for first in stream:
        number, kind = divmod(varint(first), 8)
        size = {1: 8, 5: 4}.get(kind) or varint(next(stream))
        found[number] = size if kind == 0 else bytes(next(stream) for _ in range(size))
    return found


def greeting(path):
    """What the destination tells a source that has the release's key. Peers must agree on it."""
    with closing(Daemons(Path("greeter"), path, {})) as testbed:
        testbed.keys = Path("keys")
        process = testbed.start("dst")
        wait_until(lambda: "listening" in testbed.log("dst") or process.poll(), "the destination")
        assert process.poll() is None, testbed.log("dst")
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        context.load_cert_chain("keys/nodes/src/identity.pem")
        plain = socket.create_connection(("127.0.0.1", testbed.ports["dst"]), timeout=60)
        with context.wrap_socket(plain) as link, link.makefile("rb") as stream:
            size, kind = struct.unpack(">IB", stream.read(5))
            hello = stream.read(size)
    message = protobuf_fields(hello[33:])  # after the version and the clock's identifier
    return {
        "greeting kind, transport and protocol": f"{kind},{hello[0]},{message[1]}",
        "greeting topology": message[2].decode().replace("\n", ","),
        "greeting first state": message[3].hex(),
    }


def topology(path, frames):
    """A shipped topology, as it is and with weaker links."""
    report = bilayer_json("check", path)
    facts = fields("check", report) | fingerprints("check", report) | greeting(path)
    for label, changes in [("shipped", {}), ("weakened", weakened(path))]:
        bilayer("simulate", path, *settings(changes), "--frames", frames, "--out", label)
        facts |= run_facts(label, Path(label))
    return (
        facts
        | run_format("summary", Path("shipped"))
        | replay_facts("replay", "shipped", "--frame", 1)
    )


def flags():
    def listed(heading, *words):
        text = subprocess.run(words, capture_output=True, text=True, check=True).stdout
        section = text.split(f"\n{heading}:\n")[1].split("\n\n")[0]
        pattern = r"^  (\w+(?: [a-z]+(?= {2}))?|--[\w-]+)"
        return re.findall(pattern, section, re.MULTILINE)

    tool = BIN / "bilayer"
    facts = {"commands": listed("Commands", tool, "--help")}
    facts["actions of ctl"] = listed("Actions", tool, "ctl", "--help")
    for command in facts["commands"]:
        facts[f"flags of {command}"] = listed("Options", tool, *command.split(), "--help")
    for daemon in ("bilayer-source", "bilayer-relay", "bilayer-dest"):
        facts[f"flags of {daemon}"] = listed("Options", BIN / daemon, "--help")
    facts["--version"] = bilayer("--version").stdout.split()[0]
    return facts


def commands():
    """The JSON of the commands that no other probe uses."""
    transfer = SMALL | {"traffic.input": SINGLE_RELAY, "traffic.output": "copy"}
    powers = ["--source-power", 2, "--relay-power", 1, "--n1", 1, "--n2", 3]
    facts = {}
    for label, words in {
        "bench": ["bench", "short", "--length", 4000, "--rounds", 1, "--iterations", 2],
        "code list": ["code", "list"],
        "code design": [*DESIGN, "--base", "r50", "--rates", 0.4, "--out", "new.yaml"],
        "compose": ["compose", SINGLE_RELAY, *settings(SMALL), "--out", "testbed"],
        "plan": ["plan", *powers],
        "transfer": ["run", SINGLE_RELAY, *settings(transfer | PATIENT)],
    }.items():
        facts |= fields(label, bilayer_json(*words))
    return facts | {"files of compose": names_in("testbed"), "transferred": digest("copy")}


def pipeline():
    words = ["bench", "--only", "pipeline", "--rounds", 1, "--seconds", 0.05]
    return fields("bench", bilayer_json(*words))


def ensembles():
    """Each of the release's ensembles gives the same code, from its file and by its name."""
    facts = fields("threshold", bilayer_json("code", "threshold", "designed.yaml"))
    facts |= fields("info", bilayer_json("code", "info", "ensembles/AE.yaml"))
    shipped = sorted(Path("ensembles").iterdir())
    for name in ["designed.yaml", *shipped, *(path.stem for path in shipped)]:
        info = bilayer_json("code", "info", name, "--length", 4000)
        facts |= values(str(name), info, "fingerprint")
    return facts


def codes():
    facts = {}
    for name in ("short.code", "short.qc", "small.alist"):
        info = bilayer_json("code", "info", name)
        facts |= fields(name, info) | values(name, info, "fingerprint")
        key = "file" if name.endswith(".code") else "matrix"
        network = {k: v for k, v in FADED.items() if not k.startswith("codes.")}
        network["codes.main"] = f"{{{key}: {name}}}"
        bilayer("simulate", SINGLE_RELAY, *settings(network), "--frames", 12, "--out", key)
        facts |= run_facts(name, Path(key))
    facts |= fields("build", bilayer_json("code", "build", "short.qc", "--out", "again.code"))
    return facts | fields("export", bilayer_json("code", "export", "short.code", "--out", "a.qc"))


def keys():
    """The release's authority signs a key for a new relay, which then works with the old keys."""
    before = {path: digest(path) for path in Path("keys").rglob("*.pem")}
    network = FADED | PATIENT | {"traffic.frames": 12, "nodes.src.to.r2.snr_db": 6}
    network["nodes.r2"] = "{role: relay, helps: src, to: {dst: {digital: true}}}"
    made = bilayer_json("keys", SINGLE_RELAY, *settings(network), "--out", "keys")
    assert before == {path: digest(path) for path in before}
    with closing(Daemons(Path("testbed"), SINGLE_RELAY, network)) as testbed:
        testbed.keys = Path("keys")
        testbed.start_all().summary()
    return (
        fields("keys", made)
        | {"files of keys": names_in("keys")}
        | run_facts("daemons", testbed.results)
        | run_format("daemons", testbed.results)
    )


def report_facts(folder):
    facts = fields("report", bilayer_json("report", folder, "--out", f"{folder}-report"))
    facts[f"files of the report of {folder}"] = names_in(f"{folder}-report")
    for path in sorted(Path(f"{folder}-report").glob("*.csv")):
        facts |= columns(str(path), path)
    return facts


def results():
    """The release's results are drawn, replayed frame by frame, and repeated."""
    facts = {}
    for folder in ("simulated", "live"):
        facts |= report_facts(folder) | replay_facts(folder, folder)
        bilayer("simulate", f"{folder}/topology.yaml", "--out", "again")
        facts |= run_facts(f"{folder} again", Path("again"))
    for folder in ("simulated", "live", "on-demand", "superposition"):
        frames = range(load(Path(folder, "summary.json"))["frames"]["sent"])
        replays = [bilayer_json("replay", folder, "--frame", frame) for frame in frames]
        facts[f"{folder} replays"] = ",".join(one["replayed"]["outcome"] for one in replays)
    return facts


def sweeps():
    """The release's sweep stopped within its second point. It is resumed, widened and merged."""
    facts = replay_facts("replay", "sweep/point-001")
    shutil.copytree("sweep", "stopped")
    facts |= report_facts("stopped")
    first = digest("sweep/point-001/point.json")
    resumed = bilayer_json(*SWEEP, "--vary", f"{SWEPT}=2,6,10", "--out", "sweep")
    assert digest("sweep/point-001/point.json") == first, "a complete point was run again"
    facts |= fields("sweep", resumed) | values("sweep", resumed, "planned", "complete")
    facts |= fields("sweep.json", load(Path("sweep/sweep.json")))
    for point in sorted(Path("sweep").glob("point-*")):
        facts |= run_facts(point.name, point)
    merged = bilayer_json("sweep", "--merge", "stopped", "sweep", "--out", "merged")
    return facts | values("merged", merged, "planned", "complete") | report_facts("merged")


def metric_facts(text):
    facts = {}
    for name, kind in re.findall(r"^# TYPE (\w+) (\w+)$", text, re.MULTILINE):
        facts[f"type of {name}"] = kind
    for name, labels in re.findall(r"^(\w+)(\{.*\})? ", text, re.MULTILINE):
        known = facts.get(f"labels of {name}", [])
        facts[f"labels of {name}"] = sorted({*known, *re.findall(r'(\w+)="', labels)})
    return facts


def monitor():
    """The routes, the metrics and `ctl`, on a run that has had deliveries and outages."""
    with ExitStack() as stack:
        testbed = stack.enter_context(closing(Daemons(Path("testbed"), SINGLE_RELAY, PACED)))
        testbed.start_all()
        with free_address() as address:
            words = ["monitor", SINGLE_RELAY, "--listen", address, *flags_of(testbed)]
            server = Background(Path("monitor"), *words)
            stack.callback(server.process.wait)
            stack.callback(server.process.kill)
            site = server.site()
        site.await_status(lambda now: now["frames"]["delivered"], "a delivery")
        # From here on, every window of the status holds both outcomes.
        change = {RELAY_SNR: 5, "nodes.src.to.r1.fading": "rayleigh"}
        facts = fields("/api/change", json.loads(site.change({"set": change}).text))

        def has_both(now):
            recent = now["recent"]
            return recent["frames"]["delivered"] and "relay_failed" in recent["outage"]["causes"]

        facts |= fields("/api/status", site.await_status(has_both, "both outcomes"))
        wait_until(lambda: site.get("/api/samples?node=dst")["links"], "samples")
        wait_until(lambda: any(p["p50_ms"] for p in site.get("/api/history")["points"]), "history")
        for path in ("/api/history?after=0", "/api/samples?node=dst"):
            facts |= fields(path, site.get(path))
        for path in ("/", "/healthz", "/metrics", "/api/status", "/api/change", "/absent"):
            response = site.request("GET", path)
            kind = response.getheader("Content-Type", "").split(";")[0]
            facts[f"GET {path}"] = f"{response.status},{kind}"
        refused = site.request("POST", "/api/change", "{}")
        facts["POST without the token"] = str(refused.status)
        facts |= fields("an error", json.loads(refused.text))
        facts |= metric_facts(site.request("GET", "/metrics").text)
        ctl = control_of(testbed)
        for words in (["status"], ["token"], ["down", "r1", "--dry-run"], ["pace", 30]):
            facts |= fields(f"ctl {words[0]}", ctl.json(*words))
        facts |= fields("ctl apply", ctl.json("apply", SINGLE_RELAY, "--dry-run"))
    # Whether the destination has failed by now depends on the frame at which the change fell.
    chance = re.compile(r"outage\.(causes|by_node)$")
    return {key: value for key, value in facts.items() if not chance.search(key)}


def erasure_metrics():
    """Erasure links have a metric and status fields of their own."""
    network = {"traffic": "{frames_per_second: 20, timeout_ms: 60000}"}
    with free_address() as address:
        words = ["run", "topologies/erasure.yaml", *settings(network), "--monitor"]
        run = Background(Path("run"), *words, "--listen", address)
        try:
            site = run.site()
            status = site.await_status(lambda now: now["frames"]["delivered"], "a delivery")
            facts = metric_facts(site.request("GET", "/metrics").text)
        finally:
            run.stop()
    facts = {key: value for key, value in facts.items() if "_link_" in key}
    return facts | fields("network", status["network"])


QUICK = [flags, commands, ensembles, codes, keys, results, sweeps, monitor, erasure_metrics]
FULL = [*QUICK, pipeline]
