"""The source's layers only look down, in the order that docs/architecture.md gives."""

import re
import subprocess

from harness import BIN, ROOT


def test_each_folder_includes_only_those_below_it():
    table = (ROOT / "docs" / "architecture.md").read_text().split("## Layers")[1].split("\n## ")[0]
    rows = [re.findall(r"`([\w/]+)`", row.split("|")[1]) for row in re.findall(r"\| `.*", table)]
    depth = {folder.split("/")[-1]: level for level, row in enumerate(rows) for folder in row}
    upward = []
    for path in (ROOT / "src").rglob("*.[ch]"):
        own = next(part for part in path.relative_to(ROOT / "src").parts if part != "common")
        for used in re.findall(r'#include "(\w+)/', path.read_text()):
            if used != own and depth[used] <= depth[own]:
                upward.append(f"{path} uses {used}")
    assert upward == []


def test_the_daemons_link_no_gpl_library():
    def libraries(program):
        return subprocess.run(["ldd", BIN / program], capture_output=True, check=True).stdout

    assert b"libglpk" in libraries("bilayer")
    for role in ("source", "relay", "dest"):
        assert not re.search(b"glpk|fftw", libraries(f"bilayer-{role}"))
