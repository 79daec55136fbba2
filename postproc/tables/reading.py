"""Reading a table in whichever format its first bytes show."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from postproc.errors import InputError
from postproc.tables.encoding import opening
from postproc.tables.headings import ColumnKey
from postproc.tables.npy import read_npy
from postproc.tables.rpc import is_rpc, read_rpc
from postproc.tables.table import Request, Table
from postproc.tables.text import read_delimited
from postproc.tables.workbook import read_workbook

# A test on the first bytes, and the reader. A file that passes none is text.
_BINARY_FORMATS: tuple[tuple[Callable[[bytes], bool], Callable[[Path, Request], Table]], ...] = (
    (lambda head: head.startswith(b"PK\x03\x04"), read_workbook),
    (lambda head: head.startswith(b"\x93NUMPY"), read_npy),
    (is_rpc, read_rpc),
)
_UNREAD_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file: save it as xlsx or CSV",
    b"\x1f\x8b": "compressed: unpack it first",
    b"MATLAB 5.0 MAT": "a MATLAB file: save the record as CSV",
}


def read_table(
    path: str | os.PathLike[str],
    columns: Sequence[ColumnKey] | None = None,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    preview: bool = False,
) -> Table:
    """Read CSV, TSV, spaced text, LabVIEW, xlsx, npy or RPC III.

    Only `columns` (names, or numbers from 1; by default all) are kept in memory. `decimal` ("." or ","),
    `encoding` and `sheet` (a name, or a number from 1) are needed only where the file leaves them open.
    `preview` stops after the first rows, to show what the columns hold.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal must be "." or ",", not {decimal!r}')
    keys = [columns] if isinstance(columns, str | int) else columns
    request = Request(None if keys is None else list(keys), decimal, encoding, sheet, preview)
    file = Path(path)
    with opening(path):
        if file.exists() and not file.is_file():
            raise InputError(f"{path} is {'a folder' if file.is_dir() else 'a pipe or a device'}, not a file")
        with file.open("rb") as raw:
            head = raw.read(512)
        for start, advice in _UNREAD_FORMATS.items():
            if head.startswith(start):
                raise InputError(f"{path} is {advice}")
        reader = next((read for matches, read in _BINARY_FORMATS if matches(head)), read_delimited)
        if sheet is not None and reader is not read_workbook:
            raise InputError(f"{path} is not a workbook, so it has no sheet {sheet!r}")
        return reader(file, request)
