"""The files that a case names."""

import hashlib
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path

from postproc.errors import InputError
from ringlife.case.entry import Entry


@dataclass(frozen=True)
class CaseFolder:
    """Finds files beside the case, and remembers those in `used` by the name that the case gives them."""

    root: Path
    used: dict[str, Path] = field(default_factory=dict)

    def file(self, entry: Entry, key: str) -> Path:
        """The file that a key names."""
        name = entry.text(key)
        if any(sign < " " for sign in name):
            raise InputError(f"{entry.name_of(key)} is {name!r}: write a path with / in place of \\")
        # A case may come from Windows, or from a system that stores accents apart from their letters.
        forward = name.replace("\\", "/")
        spellings = [name, forward, *(unicodedata.normalize(form, forward) for form in ("NFC", "NFD"))]  # type: ignore[arg-type]
        try:
            self.used[name] = next(path for each in spellings if (path := self.root / each).is_file())
        except (StopIteration, OSError):
            raise InputError(
                f"{entry.name_of(key)}: there is no file {self.root / name}. Paths are relative to the case file"
            ) from None
        return self.used[name]

    def hashes(self) -> dict[str, str]:
        """The SHA-256 of each file used so far."""
        digests = {}
        for name, path in self.used.items():
            with path.open("rb") as file:
                digests[name] = hashlib.file_digest(file, "sha256").hexdigest()
        return digests
