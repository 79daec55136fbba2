"""The systems of units that a case can name."""

from dataclasses import dataclass

from meshes.errors import MeshError

_INCH = 25.4
_POUND_FORCE = 0.45359237 * 9.80665


@dataclass(frozen=True)
class Units:
    """A consistent system, with time in seconds. `length` to `density` are labels.

    Attributes:
        millimetres: mm in one unit of length.
        megapascals: MPa in one unit of stress.
    """

    name: str
    length: str
    force: str
    stress: str
    moment: str
    density: str
    millimetres: float
    megapascals: float

    @property
    def kilograms_per_cubic_metre(self) -> float:
        """kg/m³ in one unit of density, which is stress · s² / length²."""
        return 1e12 * self.megapascals / self.millimetres**2


UNITS = {
    units.name: units
    for units in (
        Units("mm-N-MPa", "mm", "N", "MPa", "N·mm", "t/mm³", 1.0, 1.0),
        Units("m-N-Pa", "m", "N", "Pa", "N·m", "kg/m³", 1000.0, 1e-6),
        Units("in-lbf-psi", "in", "lbf", "psi", "lbf·in", "lbf·s²/in⁴", _INCH, _POUND_FORCE / _INCH**2),
    )
}


def units_of(name: str | Units) -> Units:
    """The system of this name, such as "mm-N-MPa"."""
    if isinstance(name, Units):
        return name
    if not isinstance(name, str) or name not in UNITS:
        raise MeshError(f"units cannot be {name!r}. The choices are: {', '.join(UNITS)}")
    return UNITS[name]
