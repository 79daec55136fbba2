"""Open a DXF file, in text or binary form, and tell its unit."""

import io
from pathlib import Path
from typing import Any

from meshes.errors import MeshError
from meshes.readers.text import decode, read_bytes

# $INSUNITS, from Autodesk's DXF reference: the name of each unit, and its length in mm.
_UNITS = {
    1: ("in", 25.4),
    2: ("ft", 304.8),
    4: ("mm", 1.0),
    5: ("cm", 10.0),
    6: ("m", 1000.0),
    8: ("µin", 25.4e-6),
    9: ("mil", 0.0254),
    10: ("yd", 914.4),
    12: ("nm", 1e-6),
    13: ("µm", 1e-3),
    14: ("dm", 100.0),
}


def open_dxf(path: Path) -> tuple[Any, tuple[str, float] | None]:
    """The ezdxf document, and the name and the millimetres of its unit if it states one.

    A damaged file is refused and not repaired, since a repair may change a coordinate.
    """
    from ezdxf.document import Drawing
    from ezdxf.filemanagement import dxf_stream_info
    from ezdxf.lldxf.tagger import binary_tags_loader

    data = read_bytes(path)
    if data.startswith(b"AC10"):
        raise MeshError("this is a DWG file. Save the drawing as DXF")
    if b"SECTION" not in data:
        raise MeshError("this is no DXF file: it has no SECTION")
    try:
        if data.startswith(b"AutoCAD Binary DXF"):
            document = Drawing.load(binary_tags_loader(data))
        else:
            text = decode(data)
            if text.encode() != data:
                text = data.decode(dxf_stream_info(_stream(text)).encoding, errors="replace")
            document = Drawing.read(_stream(text))
    except Exception as error:  # ezdxf lets many kinds of error through from a damaged file.
        raise damaged(error) from None
    # ezdxf makes up a header, in metres, for a file that has none.
    code = document.header.get("$INSUNITS", 0) if b"$INSUNITS" in data else 0
    if code and code not in _UNITS:
        raise MeshError(f"its unit, $INSUNITS = {code}, is none for a machine part. Set the drawing's units")
    return document, _UNITS.get(code)


def damaged(error: Exception) -> MeshError:
    """The error for a file on which ezdxf failed."""
    detail = " ".join(str(error).split())[:120].rstrip(".") or type(error).__name__
    return MeshError(f"the DXF file is damaged or cut short ({detail}). Save it again from the CAD program")


def _stream(text: str) -> io.StringIO:
    return io.StringIO("\n".join(line.rstrip() for line in io.StringIO(text.strip(), newline=None)) + "\n")
