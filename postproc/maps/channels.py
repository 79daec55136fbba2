"""Pair each channel of the loading with the stress of its load."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Protocol, TypeVar

from postproc.errors import InputError
from postproc.loading import Block, Blocks, Cycle, Loading, Wave

if TYPE_CHECKING:
    from sfem import Solution

T = TypeVar("T", covariant=True)


class Turnable(Protocol[T]):
    """Loads, or their responses, that can be turned about the axis."""

    @property
    def fields(self) -> Mapping[str, T]:
        """Each by its name."""

    def turning_parts(self, name: str) -> Sequence[tuple[int, T, T | None]]:
        """See `Solution.turning_parts`."""


def check_channels(loads: Collection[str], loading: Loading) -> None:
    """Refuse a channel without a load, and a load without a channel."""
    for name in loading.names:
        if name not in loads:
            raise InputError(f"loading.channels.{name} names no load. The loads are: {', '.join(loads)}")
    for name in loads:
        if name not in loading.names:
            raise InputError(
                f"no channel drives the load {name!r}. Give loading.channels.{name}; "
                "{ constant = 1 } holds a load steady"
            )


def rotating_loads(loading: Loading | None) -> list[str]:
    """Names of the loads that turn about the axis in any block."""
    if not isinstance(loading, Cycle | Blocks):
        return []
    return [name for name in loading.names if any(waves[name].rotating for waves in loading.waves)]


def same_all_round(solution: Solution, loading: Loading | None) -> bool:
    """Whether every angle sees the same cycle, only later: loads turn, and all else is round and steady."""
    if not rotating_loads(loading) or not solution.uniform or not isinstance(loading, Cycle | Blocks):
        return False
    if isinstance(loading, Blocks) and loading.count_jumps:  # a jump's size depends on the angle at which it comes
        return False
    return all(
        (wave.rotating or wave.amplitude == 0)
        and (wave.mean == 0 or not any(solution[name].harmonics))
        and wave.order == 1
        for waves in loading.waves
        for name, wave in waves.items()
    )


def unit_channels(solution: Turnable[T], loading: Loading) -> tuple[list[T], Loading]:
    """A loading in which nothing rotates, and the response to each of its channels.

    A load turned by φ is Σ_k cos(kφ) C_k + sin(kφ) S_k, so it becomes one channel for each C_k and S_k.
    """
    check_channels(solution.fields, loading)
    responses = {name: solution.fields[name] for name in loading.names}
    turning = rotating_loads(loading)
    if not turning or not isinstance(loading, Cycle | Blocks):
        return list(responses.values()), loading

    parts: dict[str, tuple[str, int, float]] = {}
    for name in turning:
        for order, cosine, sine in solution.turning_parts(name):
            for kind, response, lead in (("cos", cosine, 90.0), ("sin", sine, 0.0)):
                if response is not None:
                    channel = f"{name} ({kind} {order}φ)"
                    responses[channel], parts[channel] = response, (name, order, lead)

    def at_rest(waves: Mapping[str, Wave]) -> dict[str, Wave]:
        kept = {name: Wave(wave.mean) if wave.rotating else wave for name, wave in waves.items()}
        return kept | {channel: _part(waves[name], *term) for channel, (name, *term) in parts.items()}

    blocks = [at_rest(waves) for waves in loading.waves]
    if isinstance(loading, Cycle):
        return list(responses.values()), replace(loading, channels=blocks[0])
    programme = [Block(count, waves) for count, waves in zip(loading.counts, blocks, strict=True)]
    return list(responses.values()), replace(loading, blocks=programme, channels={})


def _part(wave: Wave, order: float, lead: float) -> Wave:
    """amplitude · sin(order · φ + lead), where the load has turned by φ = wave.order · ωt − phase."""
    if not wave.rotating:
        return Wave()
    if order == 0:
        return Wave(mean=wave.amplitude)
    return Wave(amplitude=wave.amplitude, phase=order * wave.phase - lead, order=int(order * wave.order))
