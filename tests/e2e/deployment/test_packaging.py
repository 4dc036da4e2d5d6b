"""The installed product: its manual, its units and its package."""

import gzip
import os
import re
import shlex
import shutil
import subprocess

import pytest
from containers import output_of
from harness import BIN, ROOT, bilayer

BUILD = BIN.parent
DAEMONS = ["bilayer-source", "bilayer-relay", "bilayer-dest"]


def need(program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    output_of("cmake", "--install", BUILD, "--prefix", folder)
    return folder


def commands():
    listed = re.findall(r"^  ([a-z]+(?: [a-z]+)?) +[A-Z]", bilayer("--help").stdout, re.MULTILINE)
    assert "code build" in listed
    return [f"bilayer {name}" for name in listed] + DAEMONS


def options_of(command):
    program, *words = command.split()
    return re.findall(r"^  (--[\w-]+)", output_of(BIN / program, *words, "--help"), re.MULTILINE)


def test_the_command_reference_is_current():
    made, kept = BUILD / "manual/commands.md", ROOT / "docs/commands.md"
    assert kept.read_text() == made.read_text(), "run: cmake --build build --target update-docs"


@pytest.mark.slow
def test_every_command_has_a_clean_man_page_with_every_option(prefix):
    need("groff")
    for command in ["bilayer", *commands()]:
        page = prefix / f"share/man/man1/{command.replace(' ', '-')}.1.gz"
        shown = subprocess.run(
            ["groff", "-man", "-ww", "-Tascii", "-P-cbou"],
            input=gzip.decompress(page.read_bytes()).decode(),
            capture_output=True,
            text=True,
            check=True,
        )
        assert shown.stderr == ""
        assert re.findall(
            r"^ {7}(--[\w-]+)", shown.stdout.split("\nOPTIONS")[-1].split("\nEXIT")[0], re.MULTILINE
        ) == options_of(command)


def completions(prefix, line):
    words = line.split(" ")
    script = (
        f". {shlex.quote(str(prefix))}/share/bash-completion/completions/{words[0]}\n"
        f"complete -p {words[0]} >/dev/null || exit 1\n"
        f"COMP_WORDS=({shlex.join(words)}) COMP_CWORD={len(words) - 1}\n"
        '_bilayer; echo "${COMPREPLY[@]}"'
    )
    return sorted(output_of("bash", "-c", script).split())


@pytest.mark.slow
def test_bash_completes_commands_and_options(prefix):
    assert completions(prefix, "bilayer co") == ["code", "compose"]
    assert completions(prefix, "bilayer code ex") == ["export"]
    assert completions(prefix, "bilayer keys x.yaml --o") == ["--out"]
    assert completions(prefix, "bilayer keys --out ") == []  # which leaves file names to bash
    for command in commands():
        assert completions(prefix, f"{command} --") == sorted(options_of(command))


@pytest.mark.slow
def test_systemd_accepts_the_units(prefix, tmp_path):
    need("systemd-analyze")
    for unit in (prefix / "lib/systemd/system").iterdir():
        text = unit.read_text().replace("ExecStart=", f"ExecStart={prefix}/bin/")
        (tmp_path / unit.name).write_text(text)
    units = [f"{tmp_path}/{name}@a.service" for name in DAEMONS]
    checked = subprocess.run(
        ["systemd-analyze", "verify", *units, tmp_path / "bilayer-monitor.service"],
        capture_output=True,
        text=True,
        env={**os.environ, "MANPATH": str(prefix / "share/man")},
        check=False,
    )
    assert checked.returncode == 0 and "bilayer" not in checked.stderr, checked.stderr


@pytest.mark.slow
def test_an_installed_tool_builds_its_image_from_installed_sources(prefix, tmp_path):
    topology = prefix / "share/bilayer/topologies/direct.yaml"
    words = ("compose", topology, "--set", "codes.main.length=2000", "--out", tmp_path)
    output_of(prefix / "bin/bilayer", *words)
    context = prefix / "share/bilayer/image"
    assert f'context: "{context}"' in (tmp_path / "compose.yaml").read_text()
    for line in (ROOT / ".dockerignore").read_text().splitlines():
        assert not line.startswith("!") or (context / line[1:]).exists()


@pytest.mark.slow
def test_the_daemons_link_nothing_under_the_gpl():
    assert "libglpk" in output_of("ldd", BIN / "bilayer")
    assert not re.search("glpk", output_of("ldd", *(BIN / name for name in DAEMONS)))
