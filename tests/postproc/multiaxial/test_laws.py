"""Each law on seeded jobs, which hold every criterion and plane with every kind of loading."""

import numpy as np
import pytest

from tests.postproc.multiaxial import laws
from tests.postproc.multiaxial.laws import FOR_ANY_LOADING, LAWS, ONE_ROUND, applies, numbered_job

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::postproc.errors.FatigueWarning")


def is_broken_by_the_method(law, job):
    """Pairings in which a published method itself breaks a law."""
    # Hashin's life falls to nothing as a small loop nears the knee from above, and recovers as the loop grows.
    return law is laws.larger_loads and job.model.damage_rule.name == "hashin"


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.__name__)
def test_law(law):
    # To stay quick, each job takes a third of the laws that suit any loading.
    seeds = range(LAWS.index(law) % 3, ONE_ROUND, 3) if law in FOR_ANY_LOADING else range(ONE_ROUND)
    jobs = {seed: numbered_job(seed) for seed in seeds}
    jobs = {seed: job for seed, job in jobs.items() if applies(law, job) and not is_broken_by_the_method(law, job)}
    broken = []
    for seed, job in jobs.items():
        try:
            law(job, np.random.default_rng(seed))
        except AssertionError as error:
            names = job.model.criterion, job.model.plane, job.model.damage_rule.name, job.model.mean_stress
            broken.append(f"job {seed} ({type(job.loading).__name__}, {', '.join(names)}): {error}")
    assert jobs and not broken, "\n".join(broken)
