"""The fast path against the definition, on random jobs. The definition takes about a second for each."""

import argparse
import json
import sys
import warnings
from collections import defaultdict
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from benchmarks.measuring import heading, row
from benchmarks.random_jobs import blocks_with_jumps, combinations, long_record, mixed_orders, random_job
from postproc.multiaxial import assess


def numbered_jobs():
    """After four rounds, each kind of loading goes on in its shortest form, as the definition is slow on the rest."""
    slow = (mixed_orders, blocks_with_jumps, long_record)
    return ((seed, job) for seed, job in enumerate(combinations()) if seed < 620 or job[0] not in slow)


def outcome(stress, loading, strength, model, search):
    """The life and the utilisation."""
    found = assess(stress, loading, strength, replace(model, search=search))
    return found.life[0], 1.0 if found.utilisation is None else found.utilisation[0]


def ratio(fast, defined):
    """The fast damage over the definition's; or, if the utilisations are further apart, 1 plus their difference."""
    damage = 1.0 if fast[0] == defined[0] else defined[0] / fast[0]
    return max(damage, 1 + (fast[1] - defined[1]) / max(defined[1], 1.0), key=lambda each: abs(each - 1))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=2100)
    parser.add_argument("--keep", type=Path, help="a folder that keeps the definition's results for the next run")
    arguments, ratios = parser.parse_args(), defaultdict(list)
    warnings.simplefilter("ignore")
    for seed, (loading, criterion, *rest) in islice(numbered_jobs(), arguments.jobs):
        job, kept = random_job(seed, loading, criterion, *rest), arguments.keep and arguments.keep / f"{seed}.json"
        defined = json.loads(kept.read_text()) if kept and kept.exists() else outcome(*job, "exhaustive")
        if kept:
            kept.write_text(json.dumps(defined))
        ratios[criterion].append(found := ratio(outcome(*job, "fast"), defined))
        if not abs(found - 1) <= 0.01:
            print(f"job {seed}: {found:.4f}", loading.__name__, criterion, *rest, file=sys.stderr, flush=True)
    heading("criterion", "jobs", "within 1%", "lowest", "highest")
    for name, found in {**ratios, "all": np.concatenate(list(ratios.values()))}.items():
        within = np.mean(np.abs(np.subtract(found, 1)) <= 0.01)
        row(f"`{name}`", len(found), f"{within:.1%}", f"{min(found):.3f}", f"{max(found):.3f}")


if __name__ == "__main__":
    main()
