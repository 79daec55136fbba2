"""The finished variants of a sweep, kept so that a rerun can skip them."""

import hashlib
import json
from pathlib import Path
from typing import Any

from postproc import __version__
from postproc.errors import InputError
from postproc.files import replacing
from ringlife.case import Case
from ringlife.case.entry import Entry
from ringlife.case.folder import CaseFolder


class Store:
    """Summaries in `folder`, each named by a hash of its case's values and of Ringlife's version."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._hashes: dict[str, str] = {}

    def path(self, case: Case) -> Path:
        """Where the summary of a variant is kept."""
        digest = hashlib.sha256(json.dumps([__version__, case.values]).encode()).hexdigest()
        return self._folder / f"{digest[:16]}.json"

    def finished(self, case: Case) -> dict[str, Any] | None:
        """The summary from an earlier run, unless a file that the case names has changed since."""
        try:
            summary = json.loads(self.path(case).read_text(encoding="utf-8"))
            files = {name: digest for name, digest in summary["files"].items() if name != case.path.name}
            return summary if all(self._hash(case, name) == digest for name, digest in files.items()) else None
        except (OSError, ValueError, KeyError, TypeError, InputError):
            return None

    def keep(self, case: Case, summary: dict[str, Any]) -> None:
        """Store a summary, whole or not at all."""
        with replacing(self.path(case)) as scratch:
            scratch.write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")

    def _hash(self, case: Case, name: str) -> str:
        if name not in self._hashes:
            folder = CaseFolder(case.path.parent)
            folder.file(Entry({"file": name}), "file")
            self._hashes |= folder.hashes()
        return self._hashes[name]
