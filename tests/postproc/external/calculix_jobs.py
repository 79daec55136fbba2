"""Small CalculiX jobs, solved on the spot."""

import subprocess

import numpy as np

from tests.programs import program

STEEL = "*MATERIAL,NAME=STEEL\n*ELASTIC\n210000,.3\n*DENSITY\n7.8e-9\n"
SOLID = "*SOLID SECTION,ELSET=ALL,MATERIAL=STEEL\n"
# By the number of nodes: the elements that fill a square of 3 by 3 nodes.
_SQUARE = {
    3: [[(0, 0), (2, 0), (2, 2)], [(0, 0), (2, 2), (0, 2)]],
    4: [[(0, 0), (2, 0), (2, 2), (0, 2)]],
    6: [[(0, 0), (2, 0), (2, 2), (1, 0), (2, 1), (1, 1)], [(0, 0), (2, 2), (0, 2), (1, 1), (1, 2), (0, 1)]],
    8: [[(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]],
}


def rectangle(kind, x=(50, 100), y=(100, 110), count=5, place=lambda x, y: (x, y, 0)):
    """A deck's mesh of `count` by 1 squares, with the node sets LEFT, RIGHT and BOTTOM."""
    shapes = _SQUARE[int(kind.rstrip("R")[-1])]
    elements = [[(2 * step + i, j) for i, j in shape] for step in range(count) for shape in shapes]
    labels = {node: label for label, node in enumerate(sorted({node for row in elements for node in row}), 1)}
    xs, ys = np.linspace(*x, 2 * count + 1), np.linspace(*y, 3)
    lines = ["*NODE,NSET=NODES"]
    lines += [f"{label}," + ",".join(f"{v:.10g}" for v in place(xs[i], ys[j])) for (i, j), label in labels.items()]
    lines += [f"*ELEMENT,TYPE={kind},ELSET=ALL"]
    lines += [f"{label}," + ",".join(str(labels[node]) for node in row) for label, row in enumerate(elements, 1)]
    for name, axis, index in [("LEFT", 0, 0), ("RIGHT", 0, 2 * count), ("BOTTOM", 1, 0)]:
        lines += [f"*NSET,NSET={name}", *(str(label) for node, label in labels.items() if node[axis] == index)]
    return "\n".join(lines) + "\n" + STEEL


def step(body, procedure="*STATIC"):
    return f"*STEP\n{procedure}\n{body}\n*END STEP\n"


def solve(folder, deck):
    """The .frd of a deck."""
    (folder / "job.inp").write_text(deck)
    run = subprocess.run([program("CalculiX"), "job"], cwd=folder, capture_output=True, text=True, timeout=120)
    assert "ERROR" not in run.stdout, run.stdout
    return folder / "job.frd"
