"""The examples, and the installed library that the one in C builds against."""

import os
import re
import subprocess
import sys

import pytest
from containers import output_of
from harness import BIN, ROOT, bilayer

pytestmark = pytest.mark.slow  # ctest runs the C example under the sanitizers

EXAMPLES = ROOT / "examples"


def run(*words, folder=None, **environment):
    done = subprocess.run(
        words,
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(BIN.parent / "python"), **environment},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def figures(name, word, folder):
    printed = run(sys.executable, EXAMPLES / name, folder=folder)
    return [float(figure) for figure in re.findall(rf"{word} ([\d.e-]+)", printed)]


def test_the_nr_curve(tmp_path):
    assert figures("nr_curve.py", "FER", tmp_path) == pytest.approx([0.220, 0.0744, 0.0189], 0.25)


def test_the_comparison_of_schemes(tmp_path):
    alone, *helped = figures("compare_schemes.py", "outage", tmp_path)
    assert len(helped) == 3 and all(0 < outage < alone / 10 for outage in helped)
    assert (tmp_path / "schemes.pdf").read_bytes().startswith(b"%PDF")


def test_the_live_run(tmp_path):
    before, during, after = figures("live_run.py", "outage", tmp_path)
    assert before < 0.5 and during == 1 and after < 0.5  # a busy machine may drop some frames


def test_the_scheme_of_ones_own(tmp_path):
    alone, decoded, soft = figures("own_scheme.py", "FER", tmp_path)
    assert alone > decoded > soft


def test_the_package_and_its_command_have_the_programs_version():
    version = bilayer("--version").stdout
    assert run(sys.executable, "-m", "bilayer", "--version") == version
    assert (
        f"bilayer {run(sys.executable, '-c', 'import bilayer; print(bilayer.__version__)')}"
        == version
    )


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    output_of("cmake", "--install", BIN.parent, "--prefix", folder)
    return folder


def check_c_example(printed):
    # Layered decoding loses about a third as many frames as the published flooding does.
    assert 5 < int(re.fullmatch(r"(\d+) of 1000 frames are wrong at 1.5 dB\n", printed)[1]) < 50


def test_a_c_program_builds_by_pkg_config(prefix, tmp_path):
    (found,) = prefix.rglob("bilayer.pc")
    flags = run("pkg-config", "--cflags", "--libs", "bilayer", PKG_CONFIG_PATH=str(found.parent))
    strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
    run("cc", *strict, EXAMPLES / "codec.c", *flags.split(), folder=tmp_path)
    check_c_example(run(tmp_path / "a.out", LD_LIBRARY_PATH=str(found.parents[1])))


def test_a_c_program_builds_by_cmake(prefix, tmp_path):
    installed = prefix / "share/doc/bilayer/examples"
    run("cmake", "-S", installed, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", tmp_path)
    check_c_example(run(tmp_path / "codec"))


def test_the_library_exports_its_header_alone_and_links_nothing_under_the_gpl():
    library = BIN.parent / "lib/libbilayer.so"
    header = re.sub("//.*", "", (ROOT / "include/bilayer/bilayer.h").read_text())
    exported = run("nm", "--dynamic", "--defined-only", "--just-symbols", library).split()
    assert sorted(exported) == sorted(re.findall(r"(bilayer_\w+)\(", header))
    dynamic = run("objdump", "--private-headers", library)
    assert re.search(r"SONAME +libbilayer\.so\.1\n", dynamic)
    needed = set(re.findall(r"NEEDED +lib(\w+)", dynamic))
    assert needed <= {"c", "m", "dl", "pthread", "crypto", "yaml", "z"}
