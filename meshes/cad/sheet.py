"""Sort a drawing's entities: those that may be the outline, those that hint at it, and the rest."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from meshes.cad.dimensions import Dimension, read_dimension
from meshes.cad.dxf_file import damaged
from meshes.cad.entities import CURVES, flat_points, hatch_loops
from meshes.cad.remarks import tally
from meshes.drawing.curves import Curve
from meshes.errors import MeshError, naming
from meshes.types import Flags, Points

MAX_ENTITIES = 200_000
_DEEPEST = 32

_BROKEN_TYPE = re.compile(r"cent(er|re)|dash|dot|hidden|phantom|divide|chain|acad_iso|mitte|verdeckt|strich", re.I)
# Layers on which plain lines are annotation, once dimensions and hatching have been exploded.
_ANNOTATION = re.compile(
    r"defpoints|dim(s|ensions?)?|hatch(ing|es)?|cent(er|re)(lines?|marks?)?|axis|texts?|notes?|annotations?"
    r"|title(block)?|construction|bema(ss|ß)ung|schraffur|mittellinien?|schriftfeld"
)
_CENTRE = re.compile(r"cent(er|re)|dashdot|chain|axis|mitte|acad_iso(04|08|10)", re.I)
_TEXTS = ("TEXT", "MTEXT", "ATTDEF")
UNREADABLE = ("REGION", "3DSOLID", "BODY", "MESH", "3DFACE", "ACAD_PROXY_ENTITY", "MLINE", "external reference")


@dataclass(frozen=True, eq=False)
class Sheet:
    """What a drawing shows, as points x + iy.

    Attributes:
        curves: the visible, unbroken lines, each named after its layer.
        centre_lines: straight lines whose type or layer says so.
        hatches: the polygons around each hatched area.
        texts, hidden: where text stands, and points on the broken lines that are no centre lines.
        read, passed: how many entities of each kind became curves, and how many did not.
        dimensions: those that state another length than they measure. They stay in the drawing's x and y.
    """

    curves: list[Curve] = field(default_factory=list)
    centre_lines: list[Curve] = field(default_factory=list)
    hatches: list[list[Points]] = field(default_factory=list)
    texts: list[complex] = field(default_factory=list)
    hidden: list[complex] = field(default_factory=list)
    read: Counter[str] = field(default_factory=Counter)
    passed: Counter[str] = field(default_factory=Counter)
    dimensions: list[Dimension] = field(default_factory=list)

    def about(self, axis: str) -> Sheet:
        """The same as points r + iz, with z along the drawing's x or y, and r of either sign."""
        if axis == "y":
            return self

        def swap(point: Any) -> Any:
            return 1j * point.conjugate()

        curves, centre_lines = (
            [replace(curve, start=swap(curve.start), end=swap(curve.end), sweep=-curve.sweep) for curve in some]
            for some in (self.curves, self.centre_lines)
        )
        hatches = [[swap(polygon) for polygon in hatch] for hatch in self.hatches]
        texts, hidden = ([swap(point) for point in some] for some in (self.texts, self.hidden))
        return Sheet(curves, centre_lines, hatches, texts, hidden, self.read, self.passed, self.dimensions)

    def is_hatched(self, point: complex) -> bool:
        """Whether a point lies within an odd number of the borders of some hatch."""
        return any(sum(int(_crossed(polygon - point).sum()) for polygon in hatch) % 2 for hatch in self.hatches)


def _crossed(polygon: Points) -> Flags:
    """Which sides of a polygon cross the positive real axis."""
    following = np.roll(polygon, -1)
    rising = following.imag > polygon.imag
    return ((polygon.imag > 0) != (following.imag > 0)) & (((polygon.conjugate() * following).imag > 0) == rising)


@dataclass(frozen=True)
class _Placed:
    """An entity with the matrix, layer and line type that the blocks around it give it."""

    entity: Any
    matrix: Any
    layer: str = "0"
    line_type: str = "CONTINUOUS"
    frozen: bool = False


def read_sheet(document: Any, layers: Sequence[str]) -> Sheet:
    """The model space of an ezdxf document. With `layers`, curves come from those alone, even if they are hidden."""
    from ezdxf.math import Matrix44

    sheet = Sheet()
    try:
        everything = list(
            _flatten(document, document.modelspace(), _Placed(None, Matrix44()), 0, iter(range(MAX_ENTITIES)))
        )
        drawn = sorted({placed.layer for placed in everything if placed.entity.dxftype() in CURVES})
        for name in layers:
            if name.casefold() not in map(str.casefold, drawn):
                raise MeshError(f"there are no lines on a layer {name!r}. Layers with lines: {', '.join(drawn)}")
        for placed in everything:
            with naming(f"{placed.entity.dxftype()} {placed.entity.dxf.handle} on layer {placed.layer!r}"):
                _sort_into(sheet, document, placed, [name.casefold() for name in layers])
        spaces = [layout for layout in document.layouts if not layout.is_modelspace]
        sheet.passed.update("in paper space" for space in spaces for each in space if each.dxftype() != "VIEWPORT")
    except MeshError:
        raise
    except Exception as error:  # ezdxf finds some damage only when an entity is used.
        raise damaged(error) from None
    if not sheet.curves:
        cure = "Explode it into lines and arcs" if set(sheet.passed) & set(UNREADABLE) else "Draw the outline there"
        raise MeshError(
            f"model space has no visible, unbroken lines in the x-y plane. "
            f"Passed over: {tally(sheet.passed) or 'nothing'}. {cure}, or name its layer"
        )
    return sheet


def _flatten(
    document: Any, entities: Iterable[Any], parent: _Placed, depth: int, budget: Iterator[int]
) -> Iterator[_Placed]:
    from ezdxf import decode_dxf_unicode

    for entity in entities:
        if next(budget, None) is None:
            raise MeshError(f"it has more than {MAX_ENTITIES:,} entities. Save the section alone")
        if not entity.dxf.is_supported("layer"):
            continue
        layer = parent.layer if entity.dxf.layer == "0" else decode_dxf_unicode(entity.dxf.layer)
        style, line_type = _layer(document, layer), entity.dxf.linetype.upper()
        inherited = {"BYBLOCK": parent.line_type, "BYLAYER": style.dxf.linetype if style else "CONTINUOUS"}
        frozen = parent.frozen or bool(style and style.is_frozen())
        placed = _Placed(entity, parent.matrix, layer, inherited.get(line_type, line_type), frozen)
        if entity.dxftype() != "INSERT" or entity.dxf.invisible:
            yield placed
            continue
        block = document.blocks.get(entity.dxf.name)
        if block is None or depth == _DEEPEST:
            fault = "is not defined" if block is None else "contains itself"
            raise MeshError(f"the DXF file is damaged: the block {entity.dxf.name!r} {fault}")
        if block.block.is_xref:
            yield placed
        for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
            inner = replace(placed, matrix=copy.matrix44() * parent.matrix)
            yield from _flatten(document, block, inner, depth + 1, budget)
            if next(budget, None) is None:
                raise MeshError(f"the block {entity.dxf.name!r} is repeated too often. Save the section alone")


def _layer(document: Any, name: str) -> Any:
    return document.layers.get(name) if document.layers.has_entry(name) else None


def _sort_into(sheet: Sheet, document: Any, placed: _Placed, layers: Sequence[str]) -> None:
    entity, layer = placed.entity, placed.layer
    kind, style, chosen = entity.dxftype(), _layer(document, layer), layer.casefold() in layers
    if kind == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline):
        kind = "MESH"
    if entity.dxf.invisible:
        reason = "invisible"
    elif not chosen and (placed.frozen or (style and style.is_off())):
        reason = f"on the hidden layer {layer!r}"
    elif kind not in CURVES:
        reason = "external reference" if kind == "INSERT" else kind
        if kind == "HATCH":
            sheet.hatches.append(hatch_loops(entity, placed.matrix))
        elif kind == "DIMENSION":
            sheet.dimensions.extend(read_dimension(entity, placed.matrix))
        elif kind in _TEXTS:
            sheet.texts.extend(flat_points([entity.dxf.insert], placed.matrix).tolist())
    elif _is_broken(document, placed.line_type):
        reason = f"of line type {placed.line_type}"
        if (chosen or not layers) and not _CENTRE.search(f"{placed.line_type} {layer}"):
            sheet.hidden.extend(curve.point(0.5) for curve in CURVES[kind](entity, placed.matrix))
    elif not chosen and (layers or _is_annotation(layer)):
        reason = f"on layer {layer!r}"
    else:
        curves = CURVES[kind](entity, placed.matrix)
        sheet.curves.extend(replace(curve, names=(layer,)) for curve in curves if curve.start != curve.end)
        sheet.read[kind] += 1
        return
    sheet.passed[reason] += 1
    if kind == "LINE" and _CENTRE.search(f"{placed.line_type} {layer}"):
        sheet.centre_lines.extend(CURVES[kind](entity, placed.matrix))


def _is_annotation(layer: str) -> bool:
    return any(_ANNOTATION.fullmatch(word) for word in re.findall(r"[^\W\d_]+", layer.lower()))


def _is_broken(document: Any, line_type: str) -> bool:
    if _BROKEN_TYPE.search(line_type):
        return True
    if not document.linetypes.has_entry(line_type):
        return False
    # Group 49 holds the length of each dash, and a negative one is a space.
    return any(tag.code == 49 and tag.value < 0 for tag in document.linetypes.get(line_type).pattern_tags.tags)
