"""What a code costs to build, load and use, at 100,000 bits and at ten times that."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from error_rates.codes import SIDES, Side
from error_rates.runner import Json, Runner, Table, network

LENGTH = 100000
FRAMES = 200  # at LENGTH; a tenth as many at ten times that
ROUNDS = 3


def time_command(words: list[str | Path], cache: Path) -> Json:
    """A child of Python would inherit its peak memory, so GNU time stands between them."""
    timer = shutil.which("time") or sys.exit("the costs need GNU time: install the package 'time'")
    done = subprocess.run(
        [timer, "-f", "%U %S %M", *words],
        capture_output=True,
        text=True,
        check=True,
        env={**os.environ, "BILAYER_CACHE": str(cache)},
    )
    user, system, peak_kb = map(float, done.stderr.splitlines()[-1].split())
    return {"seconds": user + system, "mb": peak_kb / 1024, "output": json.loads(done.stdout)}


def time_code(runner: Runner, relay: Side, length: int) -> Json:
    """`check` does little but open the code: first into an empty cache, then from it."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        path = folder / "topology.yaml"
        code = {"ensemble": relay.code, "length": length}
        path.write_text(json.dumps(network(code, {"snr_db": relay.outage_db})))
        check: list[str | Path] = [runner.program, "check", path, "--json"]
        build, load = time_command(check, folder), time_command(check, folder)
        frames = str(FRAMES * LENGTH // length)
        run = time_command(
            [runner.program, "simulate", path, "--json", "--threads", "1", "--frames", frames],
            folder,
        )
    return {
        "build_s": build["seconds"],
        "load_s": load["seconds"],
        "run_s": run["output"]["simulation"]["cpu_s"],
        "mb": max(build["mb"], run["mb"]),
    }


def time_coders(runner: Runner, relay: Side) -> Json:
    parts = ["--only", "decoder", "--only", "encoder", "--seconds", "0.5"]
    bench = runner.call("bench", relay.code, "--snr-db", str(relay.outage_db), *parts)
    decodes = [
        result["to_convergence"]["ms_per_frame"]
        for result in bench["decoder"]["results"]
        if result["algorithm"] == "sum-product"
    ]
    return {"encode_ms": bench["encoder"]["ms_per_frame"], "decode_ms": min(decodes)}


def add_row(table: Table, runner: Runner, relay: Side) -> None:
    def measure() -> Json:
        lengths = LENGTH, 10 * LENGTH
        rounds = [[time_code(runner, relay, length) for length in lengths] for _ in range(ROUNDS)]
        codes = [
            {key: median(run[key] for run in runs) for key in runs[0]}
            for runs in zip(*rounds, strict=True)
        ]
        return {"codes": codes, **time_coders(runner, relay)}

    costs = runner.remembered(["costs", relay.code, FRAMES, ROUNDS], measure)
    short, long = costs["codes"]
    growth = [
        long["build_s"] / short["build_s"] / 10,
        long["run_s"] / short["run_s"],
        long["mb"] / short["mb"] / 10,
    ]
    share = costs["encode_ms"] / costs["decode_ms"]
    table.add(
        relay.code,
        f"{short['build_s']:.2f}",
        f"{short['load_s']:.2f}" if short["load_s"] else "< 0.01",
        f"{short['mb']:.0f}",
        f"{1000 * costs['encode_ms']:.0f}",
        f"{share:.3f}",
        " / ".join(f"{factor:.2f}" for factor in growth),
        met=short["build_s"] <= 10 and short["load_s"] <= 0.2 and max(growth) <= 3 and share < 0.1,
    )


def measure_costs(runner: Runner) -> Table:
    header = ["Code", "Build, s", "Load, s", "Memory, MB", "Encode, µs", "Encode / decode"]
    table = Table([*header, "Per bit at 10 n: build / frame / memory"])
    for side in SIDES:
        if side.receiver == "relay":
            add_row(table, runner, side)
    return table
