"""bilayer code list, build, info and export."""

import re
import shlex

import pytest
from harness import ROOT, SAMPLES, bilayer, bilayer_json
from matrices import alist, random_matrix, rank, read_alist, read_qc, width

SHORT = ("--length", 2000)


def info(*words):
    return bilayer_json("code", "info", *words)


def export(*words):
    return bilayer("code", "export", *words).stdout


@pytest.fixture
def matrix(tmp_path):
    path = tmp_path / "h.alist"
    path.write_text(alist(random_matrix(100, 200)))
    return path


def test_list_has_every_built_in_ensemble():
    listed = {entry["name"]: entry for entry in bilayer_json("code", "list")["ensembles"]}
    assert set(listed) == {path.stem for path in (ROOT / "deploy/ensembles").glob("*.yaml")}
    assert listed["A"] == info("a")
    assert listed["A"]["rate"] == pytest.approx(0.7, abs=1e-4)
    assert listed["A"]["layers"][0]["rate"] == pytest.approx(0.6363, abs=1e-4)
    assert re.findall(r"^\S+", bilayer("code", "list").stdout, re.MULTILINE)[1:] == list(listed)


def test_a_built_file_is_the_code_of_its_ensemble_length_and_seed(tmp_path):
    path = tmp_path / "any name"
    built = bilayer_json("code", "build", "F", *SHORT, "--seed", 7, "--out", path)
    assert built.pop("file") == str(path)
    assert built == info(path) == info("F", *SHORT, "--seed", 7)
    assert built["fingerprint"] != info("F", *SHORT)["fingerprint"]
    assert re.search(f"fingerprint +{built['fingerprint']}", bilayer("code", "info", path).stdout)


def test_a_built_matrix_keeps_its_extra_layer(matrix, tmp_path):
    path = tmp_path / "h.code"
    bilayer("code", "build", matrix, "--extra-parity", 37, "--out", path)
    assert info(path) == info(matrix, "--extra-parity", 37)
    assert info(path)["layers"][0]["forwarded_bits"] == {"parity": 37}


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[:-9], "cut off"),
        (lambda data: data[:60] + bytes([data[60] ^ 1]) + data[61:], "damaged"),
        (lambda data: data.replace(b"\r\n", b"\n"), "not a code file"),
    ],
    ids=["cut off", "one bit", "copied as text"],
)
def test_a_damaged_code_file_is_refused(tmp_path, damage, message):
    path = tmp_path / "a.code"
    path.write_bytes(damage((SAMPLES / "code-v1.code").read_bytes()))
    assert re.search(rf"a\.code.*{message}", bilayer("code", "info", path, status=2).stderr)


@pytest.mark.parametrize("name", ["AE", "F"])
def test_both_formats_hold_one_graph_and_its_layers(tmp_path, name):
    original = info(name, *SHORT)
    paths = [tmp_path / "h.alist", tmp_path / "h.qc"]
    reports = [bilayer_json("code", "export", name, *SHORT, "--out", path) for path in paths]
    rows = read_alist(paths[0].read_text())
    assert rows == read_qc(paths[1].read_text())
    for path, report in zip(paths, reports, strict=True):
        assert (report["rows"], report["columns"]) == (len(rows), width(rows))
        again = info(path)
        for key in ("length", "checks", "rank", "lifting", "girth", "threshold_db", "layers"):
            assert again[key] == original[key]


def test_marks_pasted_with_no_break_spaces_still_count(tmp_path):
    sample, pasted = SAMPLES / "marks-v1.qc", tmp_path / "h.qc"
    pasted.write_bytes(sample.read_text().replace(" ", "\N{NO-BREAK SPACE}").encode())
    assert info(pasted) == info(sample)


def marked_ranges(text):
    marks = re.findall(r"^# bilayer: layer (\S+) \S+ (\d+) (\d+)$", text, re.MULTILINE)
    return {name: slice(int(first) - 1, int(last)) for name, first, last in marks}


def test_marks_name_the_rows_of_an_expurgated_layer():
    whole, facts = export("AE", *SHORT), info("AE", *SHORT)
    rows, base = read_alist(whole), read_alist(export("AE", *SHORT, "--only", "base"))
    assert base == rows[: facts["checks"]]
    assert rank(base) == facts["rank"]
    for layer in facts["layers"]:
        added = rows[marked_ranges(whole)[layer["name"]]]
        single = export("AE", *SHORT, "--only", layer["name"])
        assert len(added) == layer["forwarded_bits"]["parity"]
        assert read_alist(single) == base + added
        assert "#" not in single


def test_marks_name_the_columns_of_a_lengthened_layer():
    whole = export("F", *SHORT)
    upper = marked_ranges(whole)["upper"]
    assert (
        upper.stop - upper.start == info("F", *SHORT)["layers"][0]["forwarded_bits"]["upper-bits"]
    )
    lower = [[column for column in row if column < upper.start] for row in read_alist(whole)]
    assert read_qc(export("F", *SHORT, "--only", "upper", "--format", "qc")) == lower


def test_a_plain_matrix_is_exported_unchanged(matrix):
    assert export(matrix) == alist(read_alist(matrix.read_text()), padded=True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("build A", "--out"),
        ("build A --out a.qc", "bilayer code export"),
        ("info A --length 3000000", "2000000"),
        ("info A --seed 2", "add --length"),
        ("info A --extra-parity 5", "leave out --extra-parity"),
        ("info h.alist --length 2000", "leave out --length"),
        ("info h.alist --seed 2", "nothing for --seed"),
        ("info h.alist --extra-parity 201", "200 bits"),
        ("info absent.qc", "absent.qc"),
        ("export A --json", "add --out"),
        ("export A --out a.txt", "add --format"),
        ("export A --format csv", "alist or qc"),
        ("export A --format qc --out a.alist", "contradicts"),
        ("export h.alist --only upper --out a.qc", "one of: base"),
    ],
)
def test_bad_usage_names_its_mend_and_writes_nothing(matrix, words, message):
    done = bilayer("code", *words.split(), status=2, cwd=matrix.parent)
    assert message in done.stderr
    assert not done.stdout
    assert list(matrix.parent.iterdir()) == [matrix]


@pytest.mark.parametrize("command", ["list", "build", "info", "export"])
def test_the_example_in_the_help_runs(tmp_path, command):
    example = shlex.split(bilayer("code", command, "--help").stdout.splitlines()[-1])
    assert example[:3] == ["bilayer", "code", command]
    assert bilayer(*example[1:], cwd=tmp_path).stdout or list(tmp_path.iterdir())
