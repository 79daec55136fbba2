"""The finished variants of a sweep, kept so that a rerun can skip them."""

import hashlib
import json
from pathlib import Path
from typing import Any

from postproc import __version__
from postproc.files import replacing
from ringlife.case import Case
from ringlife.case.folder import CaseFolder
from ringlife.sweeping.fingerprint import code_fingerprint
from ringlife.sweeping.worker import Outcome


class Store:
    """Summaries in `folder`, each named by a hash of its case's values, with the `code` that gave it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._hashes: dict[str, str] = {}

    def path(self, case: Case) -> Path:
        """Where the summary of a variant is kept."""
        digest = hashlib.sha256(json.dumps([__version__, case.values]).encode()).hexdigest()
        return self._folder / f"{digest[:16]}.json"

    def finished(self, case: Case) -> dict[str, Any] | None:
        """The summary from an earlier run, unless the code or any file that it read has changed since."""
        try:
            summary = json.loads(self.path(case).read_text(encoding="utf-8"))
            files = {name: digest for name, digest in summary["files"].items() if name != case.path.name}
            same = summary.pop("code") == code_fingerprint()
            return summary if same and all(self._hash(case, name) == digest for name, digest in files.items()) else None
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None

    def keep(self, case: Case, outcome: Outcome) -> None:
        """Store a summary, whole or not at all. A variant that failed loses its earlier one."""
        if outcome.summary is None:
            self.path(case).unlink(missing_ok=True)
            return
        with replacing(self.path(case)) as scratch:
            scratch.write_text(json.dumps(outcome.summary | {"code": outcome.code}, indent=2) + "\n", encoding="utf-8")

    def _hash(self, case: Case, name: str) -> str:
        if name not in self._hashes:
            self._hashes[name] = CaseFolder(case.path.parent).hash_of(name)
        return self._hashes[name]
