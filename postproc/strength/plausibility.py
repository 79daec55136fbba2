"""Material values that cannot all be in one unit. Only their ratios are judged, so no unit is assumed."""

from collections.abc import Iterator

from postproc.strength.material import Strength

# Strength over Young's modulus: from below that of lead and concrete to above that of the best fibres and polymers.
_ELASTIC_STRAIN = (1e-5, 0.1)
# A yield strength or a fatigue strength over the ultimate strength.
_SHARE_OF_ULTIMATE = (0.005, 2.0)
_HIGH_CYCLE_LIFE = 1e6


def implausible_values(strength: Strength) -> Iterator[str]:
    """A warning for the first value that is out of proportion to `young`, and for the first to `ultimate`."""
    sn, strain_life = strength.sn, strength.strain_life
    stresses = {
        "yield": strength.yield_strength,
        "ultimate": strength.ultimate,
        "bending_limit": strength.bending_limit,
        "torsion_limit": strength.torsion_limit,
        "the amplitude of sn at 1e6 cycles": sn and float(sn.amplitude(_HIGH_CYCLE_LIFE)),
    }
    true_stresses = {
        "fracture_strength": strength.fracture_strength,
        "strain_life.strength_coefficient": strain_life and strain_life.strength_coefficient,
        "strain_life.cyclic_coefficient": strain_life and strain_life.cyclic_coefficient,
    }
    for key, reference, judged, (least, most), usual in (
        ("young", strength.young, stresses | true_stresses, _ELASTIC_STRAIN, "0.0003 to 0.02"),
        ("ultimate", strength.ultimate, stresses, _SHARE_OF_ULTIMATE, "0.2 to 1"),
    ):
        for name, value in judged.items():
            if value and reference and not least <= value / reference <= most:
                yield (
                    f"{name} ({value:.4g}) is {value / reference:.3g} times {key} ({reference:.4g}), where metals "
                    f"have {usual}. The two seem to be in different units, which makes the results wrong. Give "
                    "young, the strengths and the loads in one unit: 210 GPa is 210e3 MPa."
                )
                break
