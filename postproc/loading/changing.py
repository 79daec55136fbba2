"""Changed copies of a loading. Each function must know every kind of loading, and refuses any other."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import cast

import numpy as np

from postproc.errors import InputError
from postproc.loading import Block, Blocks, Cycle, Duty, History, Loading, RandomLoading, Wave
from postproc.loading.duty import EventLoading
from postproc.loading.turning import TurningHistory


def with_steady_channel(loading: Loading, name: str, needed_by: str) -> Loading:
    """The loading with one more channel, the last, which stays at 1."""
    if isinstance(loading, Cycle | Blocks):
        return with_waves(loading, lambda waves: {**waves, name: Wave(1.0)})
    if isinstance(loading, History | Duty):
        return replace(loading, channels={**loading.channels, name: 1.0})  # type: ignore[dict-item]
    if isinstance(loading, RandomLoading):
        # A further channel would draw other random numbers, so a record that is counted is kept as it is.
        is_counted = loading.method == "rainflow"
        return (
            with_steady_channel(loading.simulate(), name, needed_by)
            if is_counted
            else loading.with_constants({name: 1.0})
        )
    raise InputError(f"{needed_by} cannot go with a loading of the kind {type(loading).__name__}")


def scaled_about_means(loading: Loading, factor: float) -> Loading:
    """The loading with `factor` times its amplitudes, about the mean of each wave, record or process.

    A load that turns is all amplitude. Each event of a duty keeps its own means.
    """
    if isinstance(loading, Duty):
        return loading.with_each(lambda each: cast(EventLoading, scaled_about_means(each, factor)))
    if isinstance(loading, Cycle | Blocks):
        return with_waves(
            loading, lambda waves: {name: replace(w, amplitude=factor * w.amplitude) for name, w in waves.items()}
        )
    if isinstance(loading, History):
        means = loading.values.mean(axis=1, keepdims=True)
        means[
            loading.orders > 0 if isinstance(loading, TurningHistory) else np.isin(loading.names, loading.rotating)
        ] = 0
        values = means + factor * (loading.values - means)
        return replace(loading, channels=dict(zip(loading.names, values, strict=True)))
    if isinstance(loading, RandomLoading):
        if loading.covariance is not None:
            return replace(loading, covariance=factor**2 * np.asarray(loading.covariance))
        return replace(loading, cross_spectrum=factor**2 * np.asarray(loading.cross_spectrum))
    raise InputError(f'check.scale = "amplitudes" cannot go with a loading of the kind {type(loading).__name__}')


def with_waves(loading: Cycle | Blocks, change: Callable[[Mapping[str, Wave]], Mapping[str, Wave]]) -> Cycle | Blocks:
    """The loading with the waves of each block changed."""
    waves = [change(block) for block in loading.waves]
    if isinstance(loading, Cycle):
        return replace(loading, channels=waves[0])
    return replace(loading, blocks=list(map(Block, loading.counts, waves)), channels={})
