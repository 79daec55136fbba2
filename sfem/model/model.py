"""A body: its section, materials and supports."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meshes import On, Section, conform
from meshes.places import describe_point
from sfem.errors import ModelError, naming
from sfem.fields.fourier import expand
from sfem.model.materials import Material
from sfem.model.quadrature import Quadrature
from sfem.model.supports import DIRECTIONS, Support
from sfem.types import Flags, Integers, Series


@dataclass(frozen=True, eq=False, init=False)
class Model:
    """A body of revolution. A rigid motion that the `supports` leave free is removed if the loads balance."""

    section: Section
    materials: tuple[Material, ...]
    supports: tuple[Support, ...]

    def __init__(
        self, section: Section, materials: Material | Sequence[Material], supports: Support | Sequence[Support] = ()
    ) -> None:
        if not isinstance(section, Section):
            raise ModelError(f"the section must come from the meshes package, not be a {type(section).__name__}")
        object.__setattr__(self, "section", section)
        object.__setattr__(self, "materials", _listed(materials, Material))
        object.__setattr__(self, "supports", _listed(supports, Support))
        if not self.materials or sum(material.region is None for material in self.materials) > 1:
            raise ModelError("give one material, or several of which all but one have a region")

    def on_section(self, section: Section) -> Model:
        """The same materials and supports on another mesh."""
        return self if section is self.section else Model(section, self.materials, self.supports)

    def conformed(self, loaded: Sequence[On] = ()) -> Model:
        """This model, meshed so that elements end where its supports, regions and the `loaded` places do."""
        places = [*loaded, *(support.on for support in self.supports)]
        regions = [material.region for material in self.materials if material.region is not None]
        return self.on_section(conform(self.section, places, regions=regions))  # type: ignore[arg-type]

    @cached_property
    def element_material(self) -> Integers:
        """(elements,) index in `materials`."""
        owner = np.full(self.section.element_count, -1)
        for index, material in enumerate(self.materials):
            if material.region is not None:
                with naming(f"material[{index + 1}].region"):
                    elements = self.section.select_elements(material.region)
                for element in elements[owner[elements] >= 0][:1]:
                    pair = f"material[{owner[element] + 1}] and material[{index + 1}]"
                    raise ModelError(f"the regions of {pair} overlap in {self._described(element)}")
                owner[elements] = index
        for index, material in enumerate(self.materials):
            if material.region is None:
                owner[owner < 0] = index
        for element in np.flatnonzero(owner < 0)[:1]:
            raise ModelError(f"{self._described(element)} has no material. One with no region takes the rest")
        return owner

    @cached_property
    def held(self) -> Flags:
        """(nodes, 3) the displacements r, θ, z that supports hold."""
        held = np.zeros((len(self.section.nodes), 3), dtype=bool)
        for number, support in enumerate(self.supports, 1):
            with naming(f"support[{number}].on"):
                held[self.section.select_nodes(support.on)] |= np.isin(DIRECTIONS, support.fix)
        return held

    def material_series(self, key: str, quadrature: Quadrature, highest: int) -> Series:
        """(G, harmonics) the materials' `density` or `stiffness_factor` at the integration points."""
        owner = self.element_material[quadrature.elements]
        parts = {
            index: expand(self.materials[index].field(key), quadrature.points[owner == index], highest)
            for index in np.unique(owner)
        }
        series = np.zeros((len(owner), max(part.shape[1] for part in parts.values())), complex)
        for index, part in parts.items():
            series[owner == index, : part.shape[1]] = part
        return series

    def _described(self, element: int) -> str:
        center = describe_point(self.section.element_centers[element])
        return f"element {self.section.element_labels[element]} (at {center})"


def _listed(given: object, kind: type) -> tuple:
    items = tuple(given) if isinstance(given, Sequence) else (given,)
    for item in items:
        if not isinstance(item, kind):
            raise ModelError(f"expected an sfem.{kind.__name__}, not {item!r}")
    return items
