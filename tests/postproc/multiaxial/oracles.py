"""Slow, obvious versions of what the package does quickly."""

import numpy as np
import rainflow
from scipy.spatial.transform import Rotation

from benchmarks.random_jobs import STEEL
from postproc.tensors import from_matrix, to_matrix

SN = STEEL.sn
AXIAL, SHEAR = np.eye(6)[2], np.eye(6)[4]


def haibach(amplitude):
    ratio = np.asarray(amplitude) / 200
    return np.where(ratio > 1, ratio**5, ratio**9) / 1e6


def half_cycle_damage(signal, correct=lambda amplitude, mean: amplitude):
    """By the rainflow package."""
    size, mean, count = np.array([cycle[:3] for cycle in rainflow.extract_cycles(signal)]).T
    return count @ haibach(correct(size / 2, mean))


def rotated(stress, seed):
    turn = Rotation.random(random_state=seed).as_matrix()
    return from_matrix(turn @ to_matrix(stress) @ turn.T)


def rough_record(seed, samples=300):
    """Three channels that are neither Gaussian nor proportional: skewed noise, rare spikes, a slow swing."""
    rng = np.random.default_rng(seed)
    spikes = 0.1 * rng.normal(size=samples) + 5 * rng.normal(size=samples) * (rng.random(samples) < 0.02)
    return {"noise": rng.exponential(size=samples), "spikes": spikes, "slow": 3 * np.sin(np.linspace(0, 9, samples))}


def scattered_stresses(points, channels, seed=0, size=25):
    return size * np.random.default_rng(seed).normal(size=(points, channels, 6))
