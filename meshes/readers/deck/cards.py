"""The syntax of Abaqus and CalculiX input decks: keywords, data lines, numbers and includes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from meshes.errors import MeshError
from meshes.readers.text import MAX_FILE_BYTES, decode, read_bytes
from meshes.readers.watching import depends_on

MAX_INCLUDES = 1000

_FIELD = re.compile(r'((?:"[^"]*"|[^,])*)(?:,|$)')
_MORE_PARAMETERS = re.compile(r"[^*].*=|(generate|internal|unsorted)\s*(,|$)", re.IGNORECASE)
# Fortran may write 1.5D+03, or leave the letter out as in 1.5+103.
_REAL = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[edq]?([+-]\d+)|[edq](\d+))?", re.IGNORECASE)
_LABEL = re.compile(r"\+?(\d{1,18})\.?")


@dataclass(frozen=True, slots=True)
class Line:
    """A line that is neither blank nor a comment. `file` is the name of an included file, or empty."""

    text: str
    number: int
    file: str

    def error(self, message: str) -> MeshError:
        """An error that names this line."""
        return MeshError(f"line {self.number}{self.file and ' of ' + self.file}: {message}")

    def fields(self) -> list[str]:
        """What stands between the commas, less the blank fields at the end."""
        text = self.text.rstrip(", \t")
        parts = _FIELD.findall(text)[:-1] if '"' in text else text.split(",")
        return [part.strip().replace('"', "") for part in parts] if text else []

    def real(self, word: str) -> float:
        """A field as a number; a blank one is zero."""
        if not (match := _REAL.fullmatch(word or "0")):
            raise self.error(f"{word[:40]!r} is not a number")
        value = float(f"{match[1]}e{match[2] or match[3] or 0}")
        if abs(value) > 1e100:
            raise self.error(f"{word[:40]} is too large")
        return value

    def reals(self, count: int) -> list[float]:
        """The first `count` fields as numbers, with zeros for those left out."""
        return [self.real(word) for word in (self.fields() + [""] * count)[:count]]

    def label(self, word: str) -> int:
        """A field as the number of a node or element."""
        if not (match := _LABEL.fullmatch(word)):
            raise self.error(f"{word[:40]!r} is not the number of a node or element")
        return int(match[1])


@dataclass
class Card:
    """A keyword with its data lines. Keyword and parameter names are in capitals, without blanks."""

    keyword: str
    parameters: dict[str, str]
    line: Line
    data: list[Line] = field(default_factory=list)
    ends_file: bool = False

    def require(self, parameter: str) -> str:
        """The value of a parameter that must be there."""
        if not self.parameters.get(parameter):
            raise self.line.error(f"*{self.keyword} needs {parameter}=")
        return self.parameters[parameter]


def is_label(word: str) -> bool:
    """Whether a field is a number rather than the name of a set."""
    return _LABEL.fullmatch(word) is not None


def read_cards(path: Path) -> list[Card]:
    """The deck's cards in order, with *INCLUDE and INPUT= files put in place."""
    cards: list[Card] = []
    _add_cards(cards, [path], [])
    if not cards:
        raise MeshError("this is not an Abaqus or CalculiX deck: no line starts with a *KEYWORD")
    return cards


def _add_cards(cards: list[Card], chain: list[Path], sizes: list[int]) -> None:
    """Read the last file of a chain of includes. `sizes` gathers the length of every file read."""
    try:
        data = read_bytes(chain[-1])
    except MeshError as error:
        raise MeshError(f"{chain[-1].name}: {error}" if len(chain) > 1 else str(error)) from None
    sizes.append(len(data))
    if len(sizes) > MAX_INCLUDES or len(chain) > 50 or sum(sizes) > MAX_FILE_BYTES:
        raise MeshError(f"the deck includes more than {MAX_INCLUDES} files, 50 levels or {MAX_FILE_BYTES:,} bytes")
    for line in _lines(decode(data), chain[-1].name if len(chain) > 1 else ""):
        if not line.text.startswith("*"):
            if cards:
                cards[-1].data.append(line)
            continue
        card = _card(line)
        if card.keyword != "INCLUDE":
            cards.append(card)
        if card.keyword == "INCLUDE" or ("INPUT" in card.parameters and card.keyword in ("NODE", "ELEMENT")):
            _add_cards(cards, [*chain, _included(card, chain)], sizes)
    if cards:
        cards[-1].ends_file = True


def _lines(text: str, file: str) -> Iterator[Line]:
    """The lines that count, with a keyword's continuation lines joined to it."""
    held = None
    for number, raw in enumerate(re.split(r"\r*\n|\r", text), 1):
        # Joined Windows files leave a byte-order mark within, and old ones end in Ctrl-Z.
        content = raw.strip().strip("\ufeff\x1a")
        if not content or content.startswith("**"):
            continue
        if held and held.text[0] == "*" and held.text[-1] == "," and _MORE_PARAMETERS.match(content):
            held = Line(held.text + content, held.number, file)
            continue
        if held:
            yield held
        held = Line(content, number, file)
    if held:
        yield held


def _card(line: Line) -> Card:
    keyword, *rest = line.fields()
    pairs = (parameter.partition("=") for parameter in rest if parameter)
    parameters = {"".join(name.split()).upper(): value.strip() for name, _, value in pairs}
    return Card("".join(keyword[1:].split()).upper(), parameters, line)


def _included(card: Card, chain: list[Path]) -> Path:
    """Look beside the main deck, as the solvers do, then beside the including file."""
    name = card.require("INPUT").replace("\\", "/")
    for folder in (chain[0].parent, chain[-1].parent):
        if found := _find(folder / name):
            if any(found.samefile(earlier) for earlier in chain):
                raise card.line.error(f"{name} includes itself")
            return found
    raise card.line.error(f"the included file {name!r} is not found. Put it beside the deck")


def _find(path: Path) -> Path | None:
    """The file, or the only one like it in another letter case, as in a deck written on Windows."""
    try:
        if path.is_file():
            return path
        depends_on(path)
        alike = [other for other in path.parent.iterdir() if other.name.lower() == path.name.lower()]
    except (OSError, ValueError):
        return None
    return alike[0] if len(alike) == 1 else None
