"""Results in gmsh's MSH 2.2 and 4.1.

meshio is not used for these: of a view's steps it keeps only the last, and it hands out the values in the order
of the file, whatever nodes they are tagged with.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from meshes.readers.file_mesh import Numbering
from meshes.readers.gmsh import Elements, read_numbered
from meshes.readers.gmsh_stream import Stream
from meshes.readers.text import decode, read_bytes
from postproc.errors import InputError
from postproc.external.result_file import ResultArray, ResultFile
from postproc.external.vtk_cells import checked_grid
from postproc.types import Floats, Integers

# gmsh's element type: dimension, VTK's type, and gmsh's number of each of VTK's nodes.
_CELLS: dict[int, tuple[int, int, Sequence[int]]] = {
    15: (0, 1, range(1)),
    1: (1, 3, range(2)),
    8: (1, 21, range(3)),
    2: (2, 5, range(3)),
    9: (2, 22, range(6)),
    3: (2, 9, range(4)),
    16: (2, 23, range(8)),
    10: (2, 28, range(9)),
    4: (3, 10, range(4)),
    11: (3, 24, (*range(8), 9, 8)),
    5: (3, 12, range(8)),
    17: (3, 25, (*range(9), 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15)),
    12: (3, 29, (*range(9), 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15, 22, 23, 21, 24, 20, 25, 26)),
    6: (3, 13, range(6)),
    18: (3, 26, (*range(7), 9, 7, 12, 14, 13, 8, 10, 11)),
    13: (3, 32, (*range(7), 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16)),
    7: (3, 14, range(5)),
    19: (3, 27, (*range(6), 8, 10, 6, 7, 9, 11, 12)),
}
_VIEW = re.compile(rb"\$(Node|Element|ElementNode)Data[ \t]*\r?\n")


@dataclass(frozen=True)
class _Part:
    """One block of a view: `count` records of a tag and `width` values."""

    stream: partial[Stream]
    width: int
    count: int


def read_gmsh_views(path: Path) -> ResultFile:
    """The elements of the highest dimension, and each view. Its steps are NAME@1, NAME@2 and so on."""
    data = read_bytes(path)
    nodes, points, elements, open_stream = read_numbered(data, _shape)
    if not elements:
        raise InputError("the file holds no cells")
    views: dict[tuple[str, str], dict[int, list[_Part]]] = {}
    for start in _VIEW.finditer(data):
        kind = start[1].decode()
        body = data[start.end() : data.find(f"$End{kind}Data".encode(), start.end())]
        name, (step, width, count), values = _heading(body, kind)
        stream = partial(
            open_stream, f"{kind}Data", values, data.count(b"\n", 0, start.end() + len(body) - len(values)) + 1
        )
        views.setdefault((kind, name), {}).setdefault(step, []).append(_Part(stream, width, count))
    highest = max(_CELLS[block.kind][0] for block in elements)
    body_blocks = [block for block in elements if _CELLS[block.kind][0] == highest]
    labels = np.concatenate([block.labels for block in body_blocks])
    arrays = {}
    # Where views share a name, that at the nodes is meant.
    for (kind, name), steps in sorted(views.items(), key=lambda view: view[0][0] == "Node"):
        for number, step in enumerate(sorted(steps), 1):
            read = partial(_values, kind, steps[step], nodes if kind == "Node" else labels)
            arrays[f"{name}@{number}" if len(steps) > 1 else name] = ResultArray(
                "point" if kind == "Node" else "cell", read
            )
    return ResultFile(checked_grid(points, *_cells(body_blocks, Numbering(nodes, "node"))), arrays, nodes)


def _shape(kind: int, first_label: int) -> tuple[int, int]:
    if kind not in _CELLS:
        raise InputError(f"element {first_label} has gmsh type {kind}. Use elements of first or second order")
    return _CELLS[kind][0], len(_CELLS[kind][2])


def _cells(blocks: Sequence[Elements], numbering: Numbering) -> tuple[Integers, Integers, Integers]:
    """VTK's type and the point count of each cell, and all their points."""
    counts = [len(block.labels) for block in blocks]
    nodes = [numbering.connect(block.nodes, block.labels)[:, list(_CELLS[block.kind][2])] for block in blocks]
    types = np.repeat([_CELLS[block.kind][1] for block in blocks], counts)
    return types, np.repeat([each.shape[1] for each in nodes], counts), np.concatenate([each.ravel() for each in nodes])


def _heading(body: bytes, kind: str) -> tuple[str, list[int], bytes]:
    """A block's name; its step, width and count; and its values. Three counted lists of tags come first."""
    tags = []
    try:
        for _ in range(3):
            line, body = body.split(b"\n", 1)
            *lines, body = body.split(b"\n", max(int(line), 0))
            tags.append(lines)
        step, width, count = map(int, tags[2][:3])
        if not 0 < width < 1000:
            raise ValueError
        return decode(tags[0][0]).strip().strip('"'), [step, width, count], body
    except (ValueError, IndexError, OverflowError):
        raise InputError(f"the heading of a ${kind}Data block is damaged") from None


def _values(kind: str, parts: Sequence[_Part], labels: Integers) -> Floats:
    """(labels, width), NaN where the view has no value."""
    if kind == "ElementNode":
        raise InputError("it has several values in each element. Export the stress at the nodes, as $NodeData")
    if len({part.width for part in parts}) > 1:
        raise InputError("it does not hold the same count of numbers at each place")
    records = []
    for part in parts:
        stream = part.stream()
        records.append(stream.numbered_points(part.count, part.width))
        stream.finish()
    tags, rows = map(np.concatenate, zip(*records, strict=True))
    known, firsts, same = np.unique(tags, return_index=True, return_inverse=True)
    # Partitions repeat the nodes that they share.
    if not np.allclose(rows, rows[firsts][same], rtol=1e-6, atol=0, equal_nan=True):
        raise InputError(f"it has two values for one {kind.lower()}. Give each view a name or a step of its own")
    values = np.full((len(labels), parts[0].width), np.nan)
    given = np.isin(labels, known)
    values[given] = rows[firsts[np.searchsorted(known, labels[given])]]
    return values
