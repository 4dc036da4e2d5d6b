"""The source's layers only look down, in the order that docs/architecture.md gives."""

import re
import subprocess
from collections import Counter
from graphlib import TopologicalSorter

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


def test_only_the_schemes_name_a_scheme():
    table = (ROOT / "src/common/schemes/table.c").read_text()
    names = re.findall(r"X\((\w+)\)", table)
    assert "access_superposition" in names
    asks = re.compile("|".join([*names, '#include "schemes/', r"(scheme|access) [!=]= &"]))
    outside = [path for path in (ROOT / "src").rglob("*.[ch]") if "schemes" not in path.parts]
    assert [str(path) for path in outside if asks.search(path.read_text())] == []


def test_each_folder_fits_on_a_screen():
    sizes = Counter(path.parent for path in (ROOT / "src").rglob("*") if path.is_file())
    assert {str(folder): size for folder, size in sizes.items() if size > 32} == {}


def test_the_parts_of_coding_form_no_cycle():
    uses = {}
    for path in (ROOT / "src/common/coding").rglob("*.[ch]"):
        parts = path.relative_to(ROOT / "src/common/coding").parts
        own = parts[0] if len(parts) > 1 else ""
        used = re.findall(r'#include "coding/(?:(\w+)/)?', path.read_text())
        uses.setdefault(own, set()).update(set(used) - {own})
    order = list(TopologicalSorter(uses).static_order())
    assert order.index("construct") < order.index("storage") < order.index("")


def test_the_daemons_link_no_gpl_library():
    def libraries(program):
        return subprocess.run(["ldd", BIN / program], capture_output=True, check=True).stdout

    assert b"libglpk" in libraries("bilayer")
    for role in ("source", "relay", "dest"):
        assert not re.search(b"glpk", libraries(f"bilayer-{role}"))
