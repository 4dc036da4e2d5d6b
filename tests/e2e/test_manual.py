"""The commands of the README and the tutorial work as written, and no link leads nowhere."""

import csv
import os
import re
import signal
import subprocess

import pytest
from harness import BIN, ROOT, read_frames, wait_until
from live import Control

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# They build or test the checkout. `scripts/test --long` follows them in a fresh clone.
BUILDING = ("scripts/demo", "scripts/test", "export PATH=")


def blocks_of(page):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text(), flags=re.DOTALL)
    return [block.splitlines() for block in blocks]


class Reader:
    """Types a page's commands into shells, in the folder where the last one left off."""

    def __init__(self, folder, home, **variables):
        self.state = home / "state"
        self.state.write_text(f"cd '{folder}'\n")
        self.environment = os.environ | {"HOME": str(home)} | variables
        self.said = {}

    def shell(self, script, **options):
        words = ["bash", "-e", "-c", f"source ~/state\n{script}"]
        return subprocess.Popen(words, env=self.environment, text=True, **options)

    def type(self, line):
        keep = "{ declare -f; declare -p PATH; printf 'cd %q\\n' \"$PWD\"; } >~/state"
        shell = self.shell(f"{line}\n{keep}", stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.said[line] = shell.communicate(timeout=900)[0]
        assert shell.returncode == 0, f"{line}\n{self.said[line]}"

    def follow(self, lines):
        """An endless run gets the `ctl` commands that come after it, and then Ctrl-C."""
        lines = list(lines)
        while lines:
            line = lines.pop(0)
            if "--monitor" not in line:
                self.type(line)
                continue
            run = self.shell(f"exec {line}")
            try:
                Control("--pid", run.pid).await_frame(3)
                while lines and lines[0].startswith("bilayer ctl"):
                    self.type(lines.pop(0))
            finally:
                run.send_signal(signal.SIGINT)
                wait_until(lambda run=run: run.poll() is not None, "the run's end")
            assert run.returncode == 0

    def output_of(self, words):
        (text,) = (text for line, text in self.said.items() if words in line)
        return text


def follow_with_this_build(page, folder):
    reader = Reader(folder, folder, PATH=f"{BIN}:{os.environ['PATH']}")
    lines = [line for block in blocks_of(page) for line in block]
    reader.follow(line for line in lines if not line.startswith(BUILDING))
    return reader


def check_the_tutorials_claims(reader, lab):
    assert [row["outcome"] for row in read_frames(lab / "first")] == ["delivered"] * 100
    assert "20 relay_failed" in reader.output_of("snr_db=-5")
    assert "snr_db: 2.9" in (lab / "second" / "topology.yaml").read_text()
    assert "match the record" in reader.output_of("bilayer replay")
    assert (lab / "figures" / "report.html").exists()

    def measured(figure):
        rows = csv.DictReader((lab / "comparison" / f"{figure}.csv").read_text().splitlines())
        return {(r["curve"], r["x"]): float(r["y"]) for r in rows if r["kind"] == "measured"}

    outage, air = measured("outage"), measured("air-rate")
    for curve, fall in (("no-relay", 10), ("amplify", 100), ("repeat", 100), ("rateless", 100)):
        assert outage[curve, "20"] / outage[curve, "30"] == pytest.approx(fall, rel=0.25)
    for curve, share in (("amplify", 0.5), ("repeat", 0.5), ("rateless", 1)):
        assert air[curve, "30"] / air["no-relay", "30"] == pytest.approx(share, rel=0.01)
    assert measured("relay-bits")["rateless", "30"] < 10


@pytest.mark.slow
def test_the_readme(tmp_path):
    reader = follow_with_this_build("README.md", tmp_path)
    assert "theory" in reader.output_of("bilayer simulate")


@pytest.mark.slow
def test_the_tutorial(tmp_path):
    reader = follow_with_this_build("docs/tutorial.md", tmp_path)
    check_the_tutorials_claims(reader, tmp_path / "bilayer-lab")


@pytest.mark.long
def test_a_fresh_clone_goes_from_the_demo_through_the_tutorial(tmp_path):
    clone = tmp_path / "clone"
    subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
    reader = Reader(clone, tmp_path, BILAYER_CACHE=str(tmp_path / "cache"))
    reader.follow(line for block in blocks_of("docs/tutorial.md") for line in block)
    assert "500 sent, 500 delivered" in reader.output_of("scripts/demo")
    check_the_tutorials_claims(reader, tmp_path / "bilayer-lab")


def prose_of(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_leads_to_its_file_and_heading():
    broken = []
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose_of(page)):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\(docs/([\w-]+\.md)\)", PAGES[0].read_text()))
    assert listed == {page.name for page in PAGES[1:]}
