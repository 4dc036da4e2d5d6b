"""Editing and finishing a testbed on the real engine. The image holds the built programs."""

import json
import os
import re
import shutil
import subprocess
import tarfile

import pytest
import yaml
from containers import Project, compose_command, docker, import_built_programs, unique_name
from harness import ROOT, SMALL, bilayer, read_frames, settings, wait_until
from live import Site

pytestmark = pytest.mark.long
TOOLS = ("sh", "mkdir", "ln", "cp", "mv", "chmod", "chown", "stat", "find")
DIRECT = "nodes.src.to.dst.snr_db"


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    compose_command()
    tag = unique_name()
    import_built_programs(tag, tmp_path_factory.mktemp("image"), TOOLS)
    yield tag
    docker("rmi", tag)


def generate(folder, **changes):
    values = {**SMALL, "traffic": "{frames_per_second: 20, timeout_ms: 10000}", **changes}
    bilayer("compose", "single-relay", "--out", folder, *settings(values))


def typed(project, *words, status=0):
    """All that a Compose command prints."""
    done = subprocess.run(
        [*project.command, *words],
        cwd=project.folder,
        env=project.environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=300,
        check=False,
    )
    assert done.returncode == status, done.stdout
    return done.stdout


def without_warning(project, *words):
    printed = typed(project, *words)
    assert not re.search("warn|ignored|orphan|obsolete", printed, re.IGNORECASE), printed


def up(project):
    without_warning(project, "up", "-d", "--no-build")


def replace(path, old, new):
    """As an editor does it: with a new file."""
    text = path.read_text()
    assert old in text
    path.with_suffix(".new").write_text(text.replace(old, new))
    path.with_suffix(".new").rename(path)


def await_run_at(project, snr_db):
    """Waits for a run that has delivered frames, and has had this SNR from its first frame on."""

    def runs():
        rows = project.results.frames()
        snrs = {row.get("link.src.dst.snr_db") for row in rows}
        return snrs == {str(snr_db)} and sum(row["outcome"] == "delivered" for row in rows) >= 10

    wait_until(runs, f"a run at {snr_db} dB", 120)


def check_kept(project, number, snr_db):
    folder = project.results.folder / f"earlier-{number}"
    rows = read_frames(folder)
    assert json.loads((folder / "summary.json").read_text())["frames"]["sent"] == len(rows) >= 10
    assert rows[0]["link.src.dst.snr_db"] == str(snr_db)


def site_of(project):
    def link():
        logged = project.compose("logs", "--no-color", "monitor")
        return re.search(r"open (http://127\.0\.0\.1:(\d+)/)#token=(\w+)", logged)

    site = Site(*wait_until(link, "the monitor's link").groups())
    assert site.port == project.port
    assert project.ctl("token")["token"] == site.token
    return site


def test_a_generated_testbed_follows_each_edit_and_keeps_its_results(tmp_path, image):
    tmp_path.chmod(0o755)
    generate(tmp_path)
    with Project(tmp_path, BILAYER_IMAGE=image) as project:
        up(project)
        await_run_at(project, 2.3)
        site_of(project)
        keys = docker("exec", project.container("monitor"), "find", "/testbed", "-name", "*.pem")
        assert keys == "/testbed/keys/control/identity.pem"

        generate(tmp_path, **{DIRECT: 7})
        up(project)
        await_run_at(project, 7)
        check_kept(project, 1, 2.3)

        generate(tmp_path, **{DIRECT: 8, "nodes.r1": "null"})
        up(project)
        await_run_at(project, 8)
        check_kept(project, 2, 7)
        assert not project.container("r1")

        replace(tmp_path / "topology.yaml", "snr_db: 8", "snr_db: 9")
        assert project.ctl("apply", "topology.yaml")["set"] == {DIRECT: "9"}
        replace(tmp_path / "topology.yaml", "frames_per_second:", "frames: 5, frames_per_second:")
        apply = ("exec", "-T", "monitor", "bilayer", "ctl", "apply", "topology.yaml")
        assert "this would end it" in typed(project, *apply, status=2)
        status = ("exec", "-T", "src", "bilayer", "ctl", "status")
        assert "exec monitor" in typed(project, *status, status=2)
        assert project.ctl("status")["frame_limit"] is None
        for words in ("ps", "exec -T monitor bilayer ctl status", "stop", "down"):
            without_warning(project, *words.split())


def test_a_refused_node_is_unhealthy_and_the_monitor_says_why(tmp_path, image, page):
    generate(tmp_path)  # under root, the containers' user cannot enter this folder
    with Project(tmp_path, BILAYER_IMAGE=image) as project:
        up(project)
        project.wait_until_healthy("src", "r1", "dst")
        site = site_of(project)
        replace(tmp_path / "topology.yaml", "snr_db: 2.3", "snr_db: 2.4")
        project.compose("restart", "r1")
        status = site.await_status(lambda status: status["refusals"], "the refusal")
        [refusal] = status["refusals"]
        assert refusal["peer"] == "r1" and DIRECT in refusal["reason"]
        page.open(site)
        page.await_text("#trouble", lambda text: "with r1 is refused" in text and DIRECT in text)
        project.wait_until_healthy("r1", state="unhealthy")
        assert DIRECT in project.inspect("r1")["State"]["Health"]["Log"][-1]["Output"]
        project.wait_until_healthy("src", "dst")
        if os.geteuid() == 0:
            apply = ("exec", "-T", "monitor", "bilayer", "ctl", "apply", "topology.yaml")
            assert "still sees the old one" in typed(project, *apply, status=2)


def test_a_run_that_has_finished_shows_its_totals_and_its_report(tmp_path, image, page):
    generate(tmp_path, **{"traffic.frames": 30})
    with Project(tmp_path, BILAYER_IMAGE=image) as project:
        up(project)
        site = site_of(project)
        result = wait_until(lambda: site.get("/api/result"), "the result")
        assert result["finished"] and result["frames"] == project.results.summary()["frames"]
        assert "<svg" in site.request("GET", "/report").text
        page.open(site)
        page.await_text("#totals", lambda text: "30 frames sent, 30 delivered" in text)
        assert page.text("#state") == "Finished" and len(page.boxes(".node")) == 3

        # Compose would not start a container that is still on its way out.
        docker("wait", *map(project.container, ("src", "r1", "dst")))
        up(project)
        wait_until((tmp_path / "results/earlier-1/summary.json").exists, "a second run")
        assert "earlier run" in project.compose("logs", "dst")
        assert "warning: /testbed/results" not in project.compose("logs", "dst")


def test_the_page_is_unlocked_in_the_container_and_says_how_to_start_a_relay(tmp_path, image, page):
    generate(tmp_path)
    with Project(tmp_path, BILAYER_IMAGE=image) as project:
        up(project)
        page.driver.get(site_of(project).url)
        page.await_text("#state", lambda text: text == "Live")
        hint = page.find("#token").get_attribute("placeholder").split()
        token = project.compose("exec", "-T", "monitor", *hint)
        page.find("#token").send_keys(token + "\n")

        page.click_node("r1")
        page.find("#remove-relay").click()
        assert docker("wait", project.container("r1")) == "0"
        page.find("[aria-controls=add-tab]").click()
        assert "You must start the new relay's daemon yourself" in page.find("#own-daemon").text
        page.await_text("#node-names", lambda text: "r1" not in text)
        page.find("#add-relay").click()
        wait_until(lambda: "docker compose start r1" in page.find("#no-daemon").text, "the advice")
        project.compose("exec", "-T", "monitor", "bilayer", "ctl", "link", "src", "r1", "snr_db=6")
        lost = len(project.results.frames())
        project.compose("start", "r1")
        project.results.wait_for_frames("delivered", 10, lost)

        with tarfile.open(page.download()) as archive:
            assert "bilayer-results/frames.csv" in archive.getnames()


@pytest.fixture
def shipped(tmp_path, image):
    """deploy/compose.yaml, with the image in place of its build, and short frames."""
    file = yaml.safe_load((ROOT / "deploy/compose.yaml").read_text())
    for service in file["services"].values():
        del service["build"]
        service["image"] = image
    (tmp_path / "compose.yaml").write_text(yaml.safe_dump({**file, "x-service": None}))
    topology = shutil.copy(ROOT / "deploy/testbed.yaml", tmp_path / "testbed.yaml")
    replace(topology, "{ensemble: A, length: 100000}", "{ensemble: short, length: 4000}")
    replace(topology, "3.35", "6")
    replace(topology, "frames_per_second: 25", "frames_per_second: 20, timeout_ms: 10000")
    tmp_path.chmod(0o755)
    with Project(tmp_path) as project:
        yield project


def test_the_shipped_testbed_follows_each_edit_and_survives_a_typo(shipped):
    topology = shipped.folder / "testbed.yaml"
    up(shipped)
    await_run_at(shipped, 2.55)
    site_of(shipped)

    replace(topology, "snr_db: 2.55", "snr_db: 7")
    up(shipped)
    await_run_at(shipped, 7)
    check_kept(shipped, 1, 2.55)

    replace(topology, "snr_db: 7", "snr: 8")
    typed(shipped, "up", "-d", "--no-build", status=1)
    assert "did you mean 'snr_db'" in typed(shipped, "logs", "keys")
    shipped.results.wait_for_frames("delivered", 10, len(shipped.results.frames()))

    replace(topology, "snr: 8", "snr_db: 8")
    assert shipped.ctl("apply", "testbed.yaml")["set"] == {DIRECT: "8"}

    network = yaml.safe_load(topology.read_text())
    del network["nodes"]["r1"], network["nodes"]["src"]["to"]["r1"]
    network["nodes"]["src"]["to"]["dst"]["snr_db"] = 9
    topology.write_text(yaml.safe_dump(network))
    up(shipped)
    await_run_at(shipped, 9)
    check_kept(shipped, 2, 7)
    assert docker("wait", shipped.container("r1")) in ("0", "75")
    wait_until(lambda: shipped.inspect("r1")["State"]["Status"] == "exited", "the relay to leave")


def test_a_typo_shows_in_the_output_of_up(shipped):
    replace(shipped.folder / "testbed.yaml", "snr_db: 2.55", "snr: 2.55")
    log = shipped.folder / "up.log"
    with open(log, "w") as output:
        attached = subprocess.Popen(
            [*shipped.command, "up", "--no-build"],
            cwd=shipped.folder,
            env={**shipped.environment, "PYTHONUNBUFFERED": "1"},
            stdout=output,
            stderr=output,
        )
    message = r"testbed\.yaml:13: unknown key 'snr'; did you mean 'snr_db'"
    try:
        wait_until(lambda: re.search(message, log.read_text()), "the typo's message")
    finally:
        attached.terminate()  # whether `up` ends by itself depends on its version
        attached.wait(120)
