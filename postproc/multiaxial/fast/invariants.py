"""Crossland's, Dang Van's and Papadopoulos's criteria, as `definition.no_plane.invariant` states them."""

import numpy as np

from postproc.loading.stretches import ELLIPSE
from postproc.multiaxial.criteria import FAINTEST_LOOP, fatigue_limits
from postproc.multiaxial.fast.counter import NORM, size_of
from postproc.multiaxial.fast.counts import ROUNDING, count, rank_keys
from postproc.multiaxial.fast.critical_plane import curve_of, path_of
from postproc.multiaxial.fast.enclosing import smallest_ball
from postproc.multiaxial.fast.one_cycle import record_paths
from postproc.multiaxial.fast.own_axes import in_own_axes, main_direction, plane_rule
from postproc.multiaxial.fast.path import CLOSED, LoadPath
from postproc.multiaxial.fast.table import AMPLITUDE, COUNT, FIRST, PEAK, Reading
from postproc.multiaxial.job import Job
from postproc.multiaxial.life import Loops, Verdict, verdict_of
from postproc.tensors import DEVIATOR
from postproc.types import Floats

_SAMPLES, _DIRECTIONS = 72, 1500
# The deviator and a little of the hydrostatic stress: the space in which a path's principal axes are taken.
_SPACE = np.vstack([DEVIATOR, np.array([1, 1, 1, 0, 0, 0]) / 30])


def invariant(job: Job, stress: Floats, effort: str, listed: bool) -> Verdict:
    """The verdict at points with unit stresses (P, channels, 6)."""
    bending, torsion = fatigue_limits(job.strength, job.model.criterion)
    k = 3 * torsion / bending - (1.5 if job.model.criterion == "dang-van" else 3**0.5)
    records, parts = iter(record_paths(job)), []
    for stretch in job.stretches:
        if stretch.kind == ELLIPSE:
            tensors = stretch.values.T @ stress
            varies = size_of(tensors[:, 1:]) > ROUNDING * size_of(tensors)
            value, cycles = _on_ellipse(job.model.criterion, tensors, k)[:, None], stretch.count * varies[:, None]
        else:
            value, cycles = _on_record(job, next(records), stress, k)
        parts.append((np.maximum(value, 0) * bending / torsion, np.zeros(1), cycles))
    loops = Loops.of_stretches(parts)
    return verdict_of(job, main_direction(path_of(job), stress), loops, loops.largest)


def _on_ellipse(criterion: str, tensors: Floats, k: float) -> Floats:
    """The closed forms for mean + a sin ωt + b cos ωt, given as (P, 3, 6)."""
    (_, a, b), (mean, p, q) = np.moveaxis(tensors @ DEVIATOR.T, 1, 0), tensors[..., :3].mean(axis=2).T
    aa, bb, ab = (a * a).sum(axis=1), (b * b).sum(axis=1), (a * b).sum(axis=1)
    if criterion != "dang-van":
        square = aa + bb if criterion == "papadopoulos" else (aa + bb) / 2 + np.hypot((aa - bb) / 2, ab)
        return np.sqrt(square) + k * (mean + np.hypot(p, q))
    _, one, other = np.moveaxis(tensors * NORM, 1, 0)
    major = np.arctan2(2 * (one * other).sum(axis=1), (other * other - one * one).sum(axis=1)) / 2
    angle = major[:, None] + np.arange(_SAMPLES) * (2 * np.pi / _SAMPLES)
    sin, cos = np.sin(angle), np.cos(angle)
    values = _tresca(sin[..., None] * a[:, None] + cos[..., None] * b[:, None]) + k * (
        sin * p[:, None] + cos * q[:, None]
    )
    rows, top = np.arange(len(values)), values.argmax(axis=1)
    before, peak, after = (values[rows, (top + shift) % _SAMPLES] for shift in (-1, 0, 1))
    return k * mean + peak + (after - before) ** 2 / np.maximum(8 * (2 * peak - before - after), np.finfo(float).tiny)


def _on_record(job: Job, load: LoadPath, stress: Floats, k: float) -> tuple[Floats, Floats]:
    """The shear stress that each rank's loop holds against t, and its count, both (P, ranks)."""
    tensors, factors = load.tensors(stress), len(load.factors)
    whole, highest = _as_one_cycle(job.model.criterion, load.corners(_DIRECTIONS), tensors, k)
    vectors, axes = tensors @ _SPACE.T, min(factors, 6)
    principal = np.linalg.eigh(vectors[:, :-1].transpose(0, 2, 1) @ load.covariance @ vectors[:, :-1])[1][:, :, -axes:]
    weights = np.zeros((len(stress), axes, 3, factors + 1))
    weights[:, :, 0], weights[:, :, 1] = (vectors @ principal).transpose(0, 2, 1), 10 * vectors[:, None, :, 5]
    reading, floors = (
        Reading(follows_peak=True, gate=float(job.model.gate)),
        np.repeat(ROUNDING * size_of(tensors), axes),
    )
    listed = count(load, weights.reshape(-1, 3, factors + 1), reading, curve_of(job), FIRST + 1, floors=floors)[1]
    amplitude, peak, each = listed[AMPLITUDE] * (listed[COUNT] > 0), listed[PEAK], load.path.counts[0]
    keys = rank_keys(load, listed)
    if not load.path.layout[0, CLOSED]:  # ranks of half a cycle
        is_whole, each = listed[COUNT] == each, each / 2
        amplitude, keys = (np.hstack([rows, rows * is_whole]) for rows in (amplitude, keys))
        peak = np.hstack([peak, peak])
    order = np.argsort(keys, axis=1)
    amplitude, peak = (np.take_along_axis(rows, order, 1).reshape(len(stress), axes, -1) for rows in (amplitude, peak))
    squares = np.maximum(amplitude**2, 1e-200)
    sizes = np.sqrt([squares.sum(axis=1), squares.max(axis=1)])
    value = (whole - k * highest)[:, None] * (sizes / sizes[:, :, :1]).max(axis=0) + k * np.average(peak, 1, squares)
    value[:, 0] = whole
    kept = sizes[1] >= max(job.model.gate, FAINTEST_LOOP) * sizes[1, :, :1]
    return value, each * amplitude.any(axis=1) * kept


def _as_one_cycle(criterion: str, corners: LoadPath, tensors: Floats, k: float) -> tuple[Floats, Floats]:
    """The criterion's value (P,) for the whole path, and its highest hydrostatic stress."""
    if criterion == "papadopoulos":
        tensors = in_own_axes(corners, tensors)[1]
    stress = corners.factors.T @ tensors[:, :-1] + tensors[:, -1:]
    pressure = stress[..., :3].mean(axis=2)
    highest = pressure.max(axis=1)
    if criterion == "papadopoulos":
        _, share, rows = plane_rule(5, 6)
        ranges = np.array([np.ptp(path @ rows[:, 1:].reshape(-1, 6).T, axis=0) for path in stress])
        return np.sqrt(
            5 * ((ranges.reshape(len(stress), len(share), -1) / 2) ** 2).mean(axis=2) @ share
        ) + k * highest, highest
    deviator = stress @ DEVIATOR.T
    centre, radius = smallest_ball(deviator.transpose(0, 2, 1))
    if criterion == "crossland":
        return radius + k * highest, highest
    return (_tresca(deviator - centre[:, None]) + k * pressure).max(axis=1), highest


def _tresca(deviator: Floats) -> Floats:
    """(σ1 − σ3) / 2 (...) of deviators (..., 5), from the invariants."""
    size = np.linalg.norm(deviator, axis=-1)
    a, b, xy, yz, xz = np.moveaxis(deviator / np.maximum(size, np.finfo(float).tiny)[..., None], -1, 0)
    xx, yy, zz = 2 * a / 3**0.5, b - a / 3**0.5, -b - a / 3**0.5
    third = xx * yy * zz + 2 * xy * yz * xz - xx * yz**2 - yy * xz**2 - zz * xy**2
    return size * np.cos(np.arcsin(np.clip(1.5 * 3**0.5 * third, -1, 1)) / 3)
