"""The paper's codes at its SNRs, briefly, and the script that measures them in full."""

import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from harness import BIN, ROOT, bilayer_json

sys.path.insert(0, str(ROOT / "scripts"))
from error_rates import plot  # noqa: E402
from error_rates.codes import SIDES  # noqa: E402
from error_rates.runner import Runner, Table, network  # noqa: E402
from error_rates.waterfall import Curve  # noqa: E402


@pytest.mark.slow
@pytest.mark.parametrize(
    "side", [side for side in SIDES if side.paper_db], ids=lambda side: side.code + side.receiver
)
def test_the_papers_codes_decode_at_its_snrs(side, tmp_path):
    """B's relay loses about 2% of frames here, and the others none. Unrefined, C lost 20%."""
    path = tmp_path / "side.yaml"
    path.write_text(json.dumps(side.network(side.paper_db)))
    frames = bilayer_json("simulate", path, "--frames", 40)["frames"]
    assert frames["outage"] <= (4 if side.code == "B" else 1)
    assert frames["wrong"] == 0


def test_results_are_kept_for_the_same_build_only(tmp_path):
    topology = network({"ensemble": "A", "length": 1000}, {"snr_db": 8})
    first = Runner(BIN / "bilayer", tmp_path, 1, reuse=False).simulate(topology, 5)
    assert first["frames"]["delivered"] == 5

    broken = tmp_path / "bilayer"
    broken.write_text("#!/bin/sh\nexit 1\n")
    broken.chmod(0o755)
    assert Runner(broken, tmp_path, 1, reuse=True).simulate(topology, 5) == first
    with pytest.raises(SystemExit, match="failed"):
        Runner(broken, tmp_path, 1, reuse=False).simulate(topology, 5)


def test_a_table_shows_its_misses():
    table = Table(["Code"])
    table.add("A", met=True)
    table.add("B", met=False)
    assert table.misses == ["B"]
    assert table.markdown().endswith("| A | yes |\n| B | **no** |\n")


def test_the_plot_has_every_point():
    link = {"rate": 0.6364, "limit_db": 1.93, "threshold_db": 2.07}
    curve = Curve(SIDES[0], link, {2.1: {"ber": 1e-2}, 2.2: {"ber": 0}})
    points = ElementTree.fromstring(plot.draw([curve])).find(".//{*}polyline").get("points")
    heights = [float(point.split(",")[1]) for point in points.split()]
    assert heights == pytest.approx([plot.HEIGHT * 2 / plot.DECADES, plot.HEIGHT], abs=0.1)


def test_an_unknown_part_is_refused():
    script = ROOT / "scripts" / "error-rates"
    done = subprocess.run([sys.executable, script, "bre"], capture_output=True, text=True)
    assert done.returncode == 2
    assert "there is no part 'bre'" in done.stderr
