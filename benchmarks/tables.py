"""Reading CSV files of 6 columns against pandas, each time in a new process."""

import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.measuring import heading, in_new_process, row

NAMES = list("abcdef")
REPEATS = 3


def now():
    """The clock, and the processor time of all threads."""
    return np.array([time.perf_counter(), time.process_time()])


def ours(path, columns):
    start = now()
    from postproc.tables import read_table

    imported = now()
    table = read_table(path, columns)
    total = sum(table.numbers(column)[-1] for column in columns)
    return *(now() - imported), (imported - start)[0], total


def theirs(path, columns):
    start = now()
    import pandas

    imported = now()
    total = sum(pandas.read_csv(path, usecols=columns).iloc[-1])
    return *(now() - imported), (imported - start)[0], total


def write(path, rows):
    values = np.random.default_rng(0).normal(0, 99, (10_000, len(NAMES)))
    lines = "".join(",".join(f"{x:.3f}" for x in each) + "\n" for each in values)
    with path.open("w") as file:
        file.write(",".join(NAMES) + "\n")
        file.writelines([lines] * (rows // 10_000))


if __name__ == "__main__":
    heading("rows", "columns used", "reader", "seconds", "CPU, s", "import, s", "peak memory, MB", "time / pandas'")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "record.csv"
        for rows, counts in {100_000: [3], 10_000_000: [1, 3, 6]}.items():
            write(path, rows)
            for count in counts:
                runs = [[in_new_process(read, path, NAMES[:count]) for read in (theirs, ours)] for _ in range(REPEATS)]
                best = [min(each) for each in zip(*runs, strict=True)]
                (reference, *_, expected), _ = best[0]
                for name, ((*times, total), memory) in zip(("pandas", "Ringlife"), best, strict=True):
                    assert np.isclose(total, expected)
                    cells = [*(f"{each:.2f}" for each in times), f"{memory:,.0f}", f"{times[0] / reference:.2f}"]
                    row(f"{rows:,}", count, name, *cells)
