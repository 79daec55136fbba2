"""The signed von Mises stress, as `definition.no_plane.signed_von_mises` states it."""

import numpy as np

from postproc.multiaxial.fast.counter import size_of
from postproc.multiaxial.fast.counts import ROUNDING, as_loops, count
from postproc.multiaxial.fast.critical_plane import curve_of, path_of, reading_of
from postproc.multiaxial.fast.own_axes import main_direction
from postproc.multiaxial.fast.path import LoadPath, load_path
from postproc.multiaxial.fast.table import PEAK
from postproc.multiaxial.job import Job
from postproc.multiaxial.life import Loops, Verdict, verdict_of
from postproc.tensors import DEVIATOR
from postproc.types import Floats

_DEVIATOR_VOTE = 0.05


def signed_von_mises(job: Job, stress: Floats, effort: str, listed: bool) -> Verdict:
    """The verdict at points with unit stresses (P, channels, 6)."""
    paths = job.remembered(
        ("each sampled", job.relief > 0),
        lambda: [load_path([each.sampled()], job.relief > 0, True) for each in job.stretches],
    )
    loops = Loops.of_stretches([_worst_signal(job, load, load.tensors(stress)) for load in paths])
    return verdict_of(job, main_direction(path_of(job), stress), loops)


def _worst_signal(job: Job, load: LoadPath, tensors: Floats) -> tuple[Floats, Floats, Floats]:
    """The equivalent amplitudes, means and counts (P, K) of one stretch."""
    spreads, products = load.remembered("moments", lambda: _moments(load.factors))
    deviators, traces = tensors @ DEVIATOR.T * 3**0.5, tensors[..., :3].sum(axis=2)
    varying, steady, floors = deviators[:, :-1], deviators[:, -1], ROUNDING * size_of(tensors)
    reading, curve = reading_of(job), curve_of(job)
    found: list[Loops] = []
    for spread, with_steady in zip(spreads[: len(load.factors)], (1e-6, 0.0), strict=False):
        covariance = varying.transpose(0, 2, 1) @ spread @ varying + with_steady * steady[:, :, None] * steady[:, None]
        along = (deviators @ np.linalg.eigh(covariance)[1][:, :, -1:])[..., 0]
        moments = along[:, :-1] @ spreads[0]
        tension = (moments * traces[:, :-1]).sum(axis=1) / np.maximum((moments * along[:, :-1]).sum(axis=1), 1e-300)
        sign = np.where(tension + _DEVIATOR_VOTE * np.sign(along[:, -1]) < 0, -1, 1)[:, None]
        if not found:
            signal = _signed(deviators, traces + _DEVIATOR_VOTE * sign * along, load.factors, products)
            ones, path = np.tile([[[1.0, 0.0]]], (len(signal), 1, 1)), load.path._replace(factors=signal[:, None])
            found.append(as_loops(count(load, ones, reading, curve, PEAK, floors=floors, path=path)[1]))
        rest = np.sqrt(np.maximum((steady**2).sum(axis=1) - along[:, -1] ** 2, 0))
        weights = sign * along
        weights[:, -1] += np.clip(rest + 2 * (traces[:, -1] - tension * along[:, -1]), 0, rest)
        found.append(as_loops(count(load, weights[:, None], reading, curve, PEAK, floors=floors)[1]))
    damage = [(each.count * job.mean_damage(each.amplitude, each.mean)).sum(axis=1) for each in found]
    worst = Loops.stacked(found)[np.argmax(damage, axis=0) * len(tensors) + np.arange(len(tensors))]
    return worst.amplitude, worst.mean, worst.count


def _moments(factors: Floats) -> tuple[list[Floats], Floats | None]:
    """The covariances of the factors and of their steps; and with few factors, the products of each two and of 1."""
    steps, extended = np.diff(factors, axis=1), np.vstack([factors, np.ones(factors.shape[1])])
    rows, columns = np.triu_indices(len(extended))
    products = extended[rows] * extended[columns] if len(extended) < 6 and factors.size < 2_000_000 else None
    return [factors @ factors.T / factors.shape[1], steps @ steps.T], products


def _signed(deviators: Floats, sign: Floats, factors: Floats, products: Floats | None) -> Floats:
    """(P, samples) the length of the deviator, with the sign of a signal that has the weights `sign`."""
    if products is None:
        square = ((deviators[:, :-1].transpose(0, 2, 1) @ factors + deviators[:, -1, :, None]) ** 2).sum(axis=1)
    else:
        rows, columns = np.triu_indices(deviators.shape[1])
        square = ((deviators[:, rows] * deviators[:, columns]).sum(axis=2) * np.where(rows == columns, 1, 2)) @ products
    return np.copysign(
        np.sqrt(np.abs(square, out=square), out=square), sign[:, :-1] @ factors + sign[:, -1:], out=square
    )
