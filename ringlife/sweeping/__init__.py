"""One case, run for every combination of values of some of its keys."""
