"""One matrix in every format, written by the tools that users have, is one code."""

import ctypes.util
import gzip
import io
import struct
import zipfile
import zlib

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sparse
from harness import SAMPLES, bilayer, bilayer_json
from matrices import alist, lift, qc, rank

Z = 16
SHIFTS = [
    [15, -1, 10, 14, 0, -1, -1, -1],
    [9, 12, 13, 3, 0, 0, -1, -1],
    [0, 4, 4, -1, -1, 0, 0, -1],
    [14, 0, 7, 13, -1, -1, 0, 0],
]
ROWS = lift(SHIFTS, Z)
H = np.array([np.isin(range(8 * Z), row) for row in ROWS], dtype=np.uint8)
LIMIT = 256 << 20


def written(write, *values, **options):
    out = io.BytesIO()
    write(out, *values, **options)
    return out.getvalue()


def text(matrix, separator=" ", line="{}\n"):
    return "".join(line.format(separator.join(map(str, row))) for row in matrix)


def mat(variables, **options):
    return written(scipy.io.savemat, variables, **options)


def big_endian_logical_mat():
    """As MATLAB writes a logical sparse matrix: its values are bytes, but tagged as doubles."""

    def element(kind, contents):
        return struct.pack(">II", kind, len(contents)) + contents + bytes(-len(contents) % 8)

    columns = sparse.csc_matrix(H)
    parts = [
        element(6, struct.pack(">II", 0x205, columns.nnz)),
        element(5, struct.pack(">ii", *H.shape)),
        struct.pack(">HH4s", 1, 1, b"H"),
        element(5, columns.indices.astype(">i4").tobytes()),
        element(5, columns.indptr.astype(">i4").tobytes()),
        element(9, bytes([1]) * columns.nnz),
    ]
    return b"MATLAB 5.0 MAT-file".ljust(124) + b"\1\0MI" + element(14, b"".join(parts))


def run(folder, contents, *flags, command="info", name="h.dat", status=0):
    """The name never tells the format."""
    path = folder / name
    path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return bilayer("code", command, path, *flags, status=status)


def exported(folder, contents, *flags):
    done = run(folder, contents, *flags, "--only", "base", command="export")
    return done.stdout, done.stderr


NUMBERED = [[index, *row] for index, row in enumerate(H)]
FORMS = {
    "alist": alist(ROWS),
    "alist with a comment, packed": gzip.compress(f"# from the web\n{alist(ROWS)}".encode()),
    "qc": qc(SHIFTS, Z),
    "blanks": text(H),
    "savetxt": written(np.savetxt, H),
    "CSV in UTF-16": text(H, ",", "{}\r\n").encode("utf-16"),
    "quoted CSV under a title": "sep=;\nMy code;;\n" + text(H, '";"', '"{}"\n'),
    "pandas": text([["", *range(8 * Z)], *NUMBERED], ","),
    "pandas without an index": text([range(8 * Z), *H.astype(bool)], ","),
    "named columns and an index": text([["", *(f"V{i}" for i in range(8 * Z))], *NUMBERED], ","),
    "no separators": text(H, ""),
    "MATLAB source": "H = [" + text(H, " ", "{};\n") + "];\n",
    "Octave": "# Created by Octave\n# name: H\n# type: matrix\n" + text(H),
    "Matrix Market": written(scipy.io.mmwrite, sparse.coo_matrix(H.astype(float))),
    "pattern": written(scipy.io.mmwrite, sparse.coo_matrix(H), field="pattern"),
    "array": written(scipy.io.mmwrite, H.astype(int)),
    "npy": written(np.save, H.astype(bool)),
    "npy by columns, big-endian": written(np.save, np.asfortranarray(H.astype(">f4"))),
    "npz": written(np.savez, H=H.astype(int), n=128, names=np.array(["a", "b"])),
    "csr": written(sparse.save_npz, sparse.csr_matrix(H)),
    "csc": written(sparse.save_npz, sparse.csc_matrix(H.astype(float)), compressed=False),
    "coo": written(sparse.save_npz, sparse.coo_matrix(H.astype(np.int16))),
    "full mat": mat({"n": 128, "note": "text", "H": H.astype(float), "more": {"a": H}}),
    "sparse mat": mat({"H": sparse.csc_matrix(H.astype(float))}, do_compression=True),
    "logical mat": big_endian_logical_mat(),
    "packed mat": gzip.compress(mat({"H": H})),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_format_gives_the_same_matrix_without_a_word(tmp_path, name):
    assert exported(tmp_path, FORMS[name]) == (alist(ROWS, True), "")


@pytest.mark.parametrize(
    "contents",
    [text(SHIFTS), text(SHIFTS, ", ").replace("-1", "-"), mat({"B": np.array(SHIFTS, float)})],
    ids=["blanks", "commas and dashes", "mat"],
)
def test_a_bare_table_of_shifts_needs_its_lifting(tmp_path, contents):
    assert "'lifting: Z'" in run(tmp_path, contents, status=2).stderr
    assert exported(tmp_path, contents, "--lifting", Z) == (alist(ROWS, True), "")
    assert "shifts up to 15 are taken modulo 8" in run(tmp_path, contents, "--lifting", 8).stderr


def test_lifting_finds_the_circulants_of_a_full_matrix_in_a_topology(tmp_path):
    (tmp_path / "h.qc").write_text(qc(SHIFTS, Z))
    (tmp_path / "h.mat").write_bytes(mat({"G": np.eye(3), "H": H}))

    def outcome(code):
        flags = ("--set", f"codes.main={code}", "--set", "nodes.src.to.dst.snr_db=2")
        summary = bilayer_json("simulate", "direct", *flags, "--frames", 50, cwd=tmp_path)
        return summary["frames"], summary["nodes"]["dst"]["decodes"]

    by_table = outcome("{matrix: h.qc}")
    assert 0 < by_table[0]["delivered"] < 50
    assert outcome("{matrix: h.mat, variable: H, lifting: 16}") == by_table


@pytest.mark.parametrize("block", ["({}+{})", "{}+{}", "{},{}", "{}, {}", "({}, {})", '"{},{}"'])
@pytest.mark.parametrize("header", ["", "3 2 7\n"])
def test_double_circulants_read_however_they_are_typed(tmp_path, block, header):
    table = [[block.format(0, 3), -1, block.format(1, 2)], [4, block.format(2, 6), 0]]
    rows = [
        sorted(7 * column + (k + shift) % 7 for column, shift in blocks)
        for blocks in ([(0, 0), (0, 3), (2, 1), (2, 2)], [(0, 4), (1, 2), (1, 6), (2, 0)])
        for k in range(7)
    ]
    contents = header + text(table, "," if '"' in block else "\t")
    assert exported(tmp_path, contents, "--lifting", 7)[0] == alist(rows, True)


def test_the_rank_tells_redundant_checks_from_a_transposed_matrix(tmp_path):
    sums = [sorted(set(ROWS[i % 64]) ^ set(ROWS[(i + 1 + i // 64) % 64])) for i in range(128)]
    done = run(tmp_path, alist(ROWS + sums))
    assert "n 192, k 128. It is read as n 128, k 64" in done.stderr
    assert exported(tmp_path, alist(ROWS + sums))[0].endswith(alist(ROWS + sums, True))
    for contents in (text(H.T), written(np.save, H.T), alist(ROWS, rows_first=True)):
        matrix, logged = exported(tmp_path, contents)
        assert matrix == alist(ROWS, True) and "transposed" in logged and "warning" not in logged
    few = ROWS + sums[:3]
    assert rank(few) == 64
    matrix, logged = exported(tmp_path, alist(few, rows_first=True))
    assert matrix == alist(few, True) and "n 67, k 3, and transposed it has n 128, k 64" in logged
    assert exported(tmp_path, "# bilayer: rows-first\n" + text(H.T)) == (alist(ROWS, True), "")


def test_a_generator_matrix_and_a_dense_one_get_a_warning(tmp_path):
    noise = np.random.default_rng(1).integers(0, 2, (40, 80))
    for matrix, cause in ((np.c_[np.eye(40, dtype=int), noise], "identity"), (noise, "is dense")):
        logged = run(tmp_path, alist([list(np.flatnonzero(row)) for row in matrix])).stderr
        assert "warning" in logged and "generator matrix" in logged and cause in logged
    assert not run(tmp_path, "1110100\n1101010\n1011001\n").stderr


@pytest.mark.skipif(not ctypes.util.find_library("matio"), reason="matio is not installed")
def test_a_mat_file_of_version_7_3_is_converted_apart_from_the_program(tmp_path):
    contents = gzip.decompress((SAMPLES / "hdf5.mat.gz").read_bytes())
    assert "G (4 by 7), H (3 by 7)" in run(tmp_path, contents, status=2).stderr
    hamming = [[0, 1, 2, 4], [0, 1, 3, 5], [0, 2, 3, 6]]
    assert exported(tmp_path, contents, "--variable", "H") == (alist(hamming, True), "")
    assert "is damaged" in run(tmp_path, contents[:3000], status=2).stderr


def zipped(name, contents):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr(name, contents)
    return out.getvalue()


TWO = sparse.csr_matrix(H * 2)
REFUSED = {
    "several": (mat({"G": H, "H": H}), "G (64 by 128), H (64 by 128). Pick"),
    "none": (mat({"code": {"H": H}}), "not inside a struct"),
    "NR": (text(np.full((46, 68), -1) + 5 * np.eye(46, 68, dtype=int)), "'standard: nr'"),
    "not binary": (written(sparse.save_npz, TWO), "row 1, column 16 is 2, and only binary"),
    "fraction": (written(np.save, H / 2), "is 0.5"),
    "diagonals": (written(sparse.save_npz, sparse.eye(4, 8)), "save H.tocsr()"),
    "pickle": (written(np.save, np.array([{}, {}])), "no array of real numbers"),
    "spreadsheet": (zipped("xl/workbook.xml", ""), "save a spreadsheet as CSV"),
    "picture": (b"\x89PNG\0\0\0\r", "not a matrix in a format that bilayer reads"),
    "ragged": ("1 0 1 1\n0 1 1\n1 1 0 1\n", "h.dat:2: row 2 has 3 entries, but the first has 4"),
    "empty cell": ("1,,1,1,1\n1,1,,1,1\n", "h.dat:1: a cell is empty"),
    "typing error": ("l 0 1 1 0\n0 1 1 0 1\n1 1 0 0 1\n", "line 1 has 'l', which is not a whole"),
    "error value": ("#REF!,0,1,1\n0,1,1,0\n1,1,0,1\n", "the spreadsheet's error #REF!"),
    "one line": ("[1 0 1; 0 1 1]", "each row on a line of its own"),
    "Octave": ("#\n# type: sparse matrix\n1 1 1\n2 1 1\n1 2 1\n2 3 1\n", "save -v7"),
    "twice": ("%%MatrixMarket matrix coordinate pattern general\n2 3 2\n1 1\n1 1\n", "twice"),
    "from 0": ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n0 1\n", "h.dat:3: a row"),
    "huge": ("%%MatrixMarket matrix array real general\n4e6 4e6\n1\n", "is cut off"),
    **{
        f"cut {name}": (FORMS[name][:-40], "cut off")
        for name in ("npy", "csr", "sparse mat", "packed mat", "Matrix Market", "blanks")
    },
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_wrong_file_is_refused_with_its_cause(tmp_path, name):
    contents, message = REFUSED[name]
    refusal = run(tmp_path, contents, status=2).stderr
    assert "h.dat" in refusal and message in refusal


def test_an_option_that_does_not_fit_the_file_is_refused(tmp_path):
    for contents, flags, message in (
        (qc(SHIFTS, Z), ("--lifting", 8), "states a lifting size of 16, not 8"),
        (text(H), ("--lifting", 32), "not made of circulants of size 32"),
        (text(H), ("--variable", "H"), "remove 'variable'"),
        (mat({"H": H}), ("--variable", "h"), "its matrices are: H (64 by 128)"),
    ):
        assert message in run(tmp_path, contents, *flags, status=2).stderr


@pytest.mark.slow
def test_a_small_file_that_unpacks_past_the_limit_is_refused(tmp_path):
    packer = zlib.compressobj(wbits=-15)
    megabyte = packer.compress(bytes(1 << 20)) + packer.flush(zlib.Z_FULL_FLUSH)
    endless = megabyte * 4096
    member = bytearray(zipped("H.npy", endless))
    member[member.rindex(b"PK\1\2") + 10] = 8  # stored becomes deflated
    for contents in (
        gzip.compress(b"")[:10] + endless,
        mat({})[:128] + struct.pack("<II", 15, len(endless) + 2) + b"\x78\x9c" + endless,
        bytes(member),
    ):
        assert f"more than the limit of {LIMIT} bytes" in run(tmp_path, contents, status=2).stderr
