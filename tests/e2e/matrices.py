"""Small parity-check matrices, written and read apart from the product's own code.

A matrix is a list of rows, each a sorted list of columns from 0.
"""

import random

import pytest
from harness import SHARED_MATRICES


def public(name):
    path = SHARED_MATRICES / name
    if not path.exists():
        pytest.skip(f"the public matrix {name} is not in {SHARED_MATRICES}")
    return path


def lift(shifts, z):
    return [
        [column * z + (k + shift) % z for column, shift in enumerate(row) if shift >= 0]
        for row in shifts
        for k in range(z)
    ]


def array_shifts(rows, columns, z):
    """An array code: for a prime z it has no 4-cycle, and rows - 1 of its checks are redundant."""
    return [[row * column % z for column in range(columns)] for row in range(rows)]


def random_matrix(checks, bits, seed=1):
    """Columns of degree 3, no two of which share two rows."""
    draw = random.Random(seed)
    rows, pairs = [[] for _ in range(checks)], set()
    for bit in range(bits):
        chosen = []
        for row in sorted(range(checks), key=lambda row: (len(rows[row]), draw.random())):
            if len(chosen) < 3 and not any((row, other) in pairs for other in chosen):
                chosen.append(row)
                rows[row].append(bit)
        pairs.update((a, b) for a in chosen for b in chosen)
    return rows


def width(rows):
    return 1 + max(max(row, default=0) for row in rows)


def transpose(rows):
    columns = [[] for _ in range(width(rows))]
    for index, row in enumerate(rows):
        for column in row:
            columns[column].append(index)
    return columns


def rank(rows):
    basis = {}
    for row in rows:
        vector = sum(1 << column for column in row)
        while vector.bit_length() in basis:
            vector ^= basis[vector.bit_length()]
        if vector:
            basis[vector.bit_length()] = vector
    return len(basis)


def as_text(lines):
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def alist(rows, padded=False, rows_first=False):
    sides = [rows, transpose(rows)] if rows_first else [transpose(rows), rows]
    largest = [max(map(len, side)) for side in sides]
    lines = [map(len, sides), largest, *(map(len, side) for side in sides)]
    for side, most in zip(sides, largest, strict=True):
        lines += [[i + 1 for i in entry] + [0] * (most - len(entry)) * padded for entry in side]
    return as_text(lines)


def qc(shifts, z, flags=()):
    return as_text([[len(shifts[0]), len(shifts), z], [], *shifts, [], flags])


def words_of(text):
    return [line.split() for line in text.splitlines() if line.strip() and line[0] != "#"]


def read_alist(text):
    lines = words_of(text)
    return [
        sorted(int(word) - 1 for word in line if word != "0")
        for line in lines[4 + int(lines[0][0]) :]
    ]


def read_qc(text):
    header, *lines = words_of(text)
    _, count, z = map(int, header)
    blocks = [
        [(j, int(s)) for j, word in enumerate(line) for s in word.strip("()").split("+")]
        for line in lines[:count]
    ]
    return [
        sorted(j * z + (k + s) % z for j, s in row if s >= 0) for row in blocks for k in range(z)
    ]
