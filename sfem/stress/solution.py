"""A solved model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from meshes import Section
from sfem.errors import ModelError
from sfem.model.loads import Load
from sfem.model.model import Model
from sfem.model.singularities import SingularPoint
from sfem.stress.load_response import Response
from sfem.types import Integers

# The order k, and the responses that go with cos kφ and with sin kφ.
TurningPart = tuple[int, Response, Response | None]


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The `Response` to each load, by name: `solution["bending"].stress_at(10, 0, 180)`.

    Attributes:
        model: the model as solved, on its final mesh.
        section: that mesh, with a node for each material along their interfaces.
        node_material: (nodes,) index in the model's materials.
        uniform: whether the body is the same all round, so that the harmonics do not couple.
        history: Σ|Δu|² / Σ|u|² at each step, for the load that took the most.
        accuracy: the one that the mesh was refined for, if any.
        stopped_short: why refinement did not reach it, as a clause such as "a mesh from a file cannot be refined".
    """

    model: Model
    loads: Mapping[str, Sequence[Load]]
    section: Section
    node_material: Integers
    fields: Mapping[str, Response]
    uniform: bool
    history: Sequence[float]
    singular_points: list[SingularPoint]
    warnings: Sequence[str] = ()
    turned: Mapping[str, list[TurningPart]] = field(default_factory=dict)
    accuracy: float | None = None
    stopped_short: str | None = None

    def __getitem__(self, name: str) -> Response:
        if name not in self.fields:
            raise KeyError(f"there is no load {name!r}. The loads are: {', '.join(self.fields)}")
        return self.fields[name]

    def __repr__(self) -> str:
        return (
            f"Solution(loads {list(self.fields)}, {self.unknowns:,} unknowns in each of "
            f"{len(self.harmonics)} harmonic(s), {self.iterations} iteration(s))"
        )

    @property
    def element_material(self) -> Integers:
        """(elements,) index in the model's materials."""
        return self.model.element_material

    @property
    def unknowns(self) -> int:
        """Displacements in one harmonic: three for each node."""
        return 3 * len(self.model.section.nodes)

    @property
    def harmonics(self) -> list[int]:
        """The n that any load excites."""
        return sorted({harmonic for response in self.fields.values() for harmonic in response.harmonics})

    @property
    def iterations(self) -> int:
        """Steps until the next would change nothing. A uniform body takes one."""
        return 1 if self.uniform else max(len(self.history) - 1, 1)

    @property
    def why_refinement_stopped(self) -> str | None:
        """A clause that says why a place may still be coarse, although an `accuracy` was set. None if none was."""
        if self.accuracy is None or self.stopped_short:
            return self.stopped_short
        return (
            "refinement stopped once the highest stresses of each load were that accurate, and it does not follow "
            "lower ones, or those beside a singular point"
        )

    def turning_parts(self, name: str) -> list[TurningPart]:
        """(k, C_k, S_k), such that the load, turned about the axis by φ, causes Σ cos kφ C_k + sin kφ S_k."""
        if name in self.turned:
            return self.turned[name]
        if not self.uniform:
            raise ModelError(f"the body varies around the axis, so solve it with rotating=[{name!r}]")
        whole = self[name]
        return [(k, whole.part(k), whole.part(k, -1j) if k else None) for k in whole.harmonics]
