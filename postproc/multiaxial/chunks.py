"""How many points a thread takes at a time."""

from postproc.compiling import thread_count
from postproc.multiaxial.criteria import INVARIANT, SIGNED
from postproc.multiaxial.fast.critical_plane import path_of
from postproc.multiaxial.fast.finding import ESTIMATE
from postproc.multiaxial.job import Job

# Points, and points times samples, in a piece of work. Larger pieces leave the cache; smaller ones wait for Python.
_MOST_POINTS, _MOST_SAMPLES, _MOST_SUMMED, _MOST_LISTED = 1000, 100_000_000, 20_000_000, 1_500_000


def chunk_size(job: Job, points: int, effort: str, listed: bool) -> int:
    """For a job on so many points, whose loops may have to be `listed`."""
    if effort == "exhaustive":
        return 1
    if job.criterion.family in (SIGNED, INVARIANT) and job.is_linear and not listed:
        most = _MOST_SUMMED * (10 if effort == ESTIMATE else 1) // path_of(job).cost
        return max(1, min(most, _MOST_POINTS, max(-(-points // (2 * thread_count())), most // 50)))
    load = path_of(job, sampled=job.criterion.family == SIGNED)
    keeps_loops = listed or not job.is_linear or job.has_order
    is_light = effort == ESTIMATE and not keeps_loops
    most = (
        _MOST_LISTED if keeps_loops or len(load.factors) > 12 else _MOST_SAMPLES * (1 + 100 * is_light)
    ) // load.cost
    most = min(most, _MOST_POINTS * (1 + 3 * is_light) // (1 + 9 * (effort == "thorough")))
    return max(1, min(most, max(-(-points // (2 * thread_count())), 1 + 200_000 // (200 + load.cost * 30))))
