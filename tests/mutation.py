"""Seeded damage to a sample file, which must end in a result or a clear error.

Set RINGLIFE_MUTATION_SECONDS to go on for so long with each sample.
"""

import faulthandler
import itertools
import os
import random
import re
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from meshes.errors import MeshError, MeshWarning
from postproc.errors import FatigueWarning, InputError
from sfem.errors import ModelError, ModelWarning

CLEAR_ERRORS = (InputError, MeshError, ModelError)
MAX_BYTES = 2_000_000_000
MAX_CPU_SECONDS = 20

_SIGNS = b'0123456789-+.eE,;: \t\n\r*$"=<>/\0\xff'
_NUMBERS = b"0 -1 1 0.5 255 65536 999999999 4294967296 99999999999999999999 1e308 1e-320 nan inf".split()


def mutations(data: bytes, seed: int) -> Iterator[bytes]:
    """Endless damaged copies of `data`, which are cut, repeated, swapped and garbled in turn."""
    chance = random.Random(seed)
    for damage in itertools.cycle((_cut, _repeat, _swap, _garble)):
        yield damage(data, chance)


def survives(read: Callable[[Path], object], sample: Path, folder: Path, *, seed: int = 0, count: int = 60) -> int:
    """Assert that `read` takes the sample, and ends each mutant in a result or a clear error, in time and memory.

    The mutants are written to `folder` under the sample's name, and one that fails is left there.
    Returns how many were refused.
    """
    data, mutant = sample.read_bytes(), folder / sample.name
    seconds = float(os.environ.get("RINGLIFE_MUTATION_SECONDS", 0))
    refused = 0
    with warnings.catch_warnings():
        for doubt in (FatigueWarning, MeshWarning, ModelWarning):
            warnings.simplefilter("ignore", doubt)
        # This also leaves imports and compiling out of the limits.
        read(sample)
        end = time.monotonic() + seconds
        for number, damaged in enumerate(mutations(data, seed)):
            if number >= count and time.monotonic() >= end:
                break
            mutant.write_bytes(damaged)
            try:
                with _time_limit(), _memory_limit():
                    read(mutant)
            except CLEAR_ERRORS as error:
                assert str(error).strip(), f"mutant {number} of seed {seed}, {mutant}, is refused without a word"
                refused += 1
            except (Exception, SystemExit, _Hang) as error:
                raise AssertionError(f"mutant {number} of seed {seed}, {mutant}, ends in {error!r}") from error
    mutant.write_bytes(data)
    return refused


def lost_a_piece(whole: bytes, mutant: bytes) -> bool:
    """Whether the mutant is the whole without its end, or without some entire lines."""
    lines, kept = whole.splitlines(keepends=True), mutant.splitlines(keepends=True)
    head = len(os.path.commonprefix([lines, kept]))
    return whole.startswith(mutant) or (len(kept) < len(lines) and kept[head:] == lines[head - len(kept) :])


def _pieces(data: bytes, chance: random.Random) -> tuple[list[bytes], int, int]:
    """The data as lines, words or runs of bytes, and the ends of a short stretch of them."""
    pattern = chance.choice([rb"[^\n]*\n|[^\n]+"] * 2 + [rb"[^\s,;]*[\s,;]|[^\s,;]+", rb"(?s).{1,4}"])
    pieces = re.findall(pattern, data) or [b""]
    start = chance.randrange(len(pieces))
    return pieces, start, min(start + chance.choice([1, 1, 2, 3, 10]), len(pieces))


def _cut(data: bytes, chance: random.Random) -> bytes:
    if chance.random() < 0.5:
        return data[: chance.randrange(len(data) or 1)]
    pieces, start, end = _pieces(data, chance)
    return b"".join(pieces[:start] + pieces[end:])


def _repeat(data: bytes, chance: random.Random) -> bytes:
    pieces, start, end = _pieces(data, chance)
    return b"".join(pieces[:end] + pieces[start:end] * chance.choice([1, 1, 2, 50]) + pieces[end:])


def _swap(data: bytes, chance: random.Random) -> bytes:
    pieces, first, _ = _pieces(data, chance)
    second = chance.choice([first - 1, chance.randrange(len(pieces))])
    pieces[first], pieces[second] = pieces[second], pieces[first]
    return b"".join(pieces)


def _garble(data: bytes, chance: random.Random) -> bytes:
    numbers = list(re.finditer(rb"\d+(?:\.\d+)?", data))
    if numbers and chance.random() < 0.4:
        old = chance.choice(numbers)
        return data[: old.start()] + chance.choice(_NUMBERS) + data[old.end() :]
    changed = bytearray(data or b" ")
    for _ in range(chance.randint(1, 3)):
        changed[chance.randrange(len(changed))] = chance.choice(_SIGNS if chance.random() < 0.7 else range(256))
    return bytes(changed)


class _Hang(BaseException):
    """Not an Exception, so that no reader takes it for damage."""


@contextmanager
def _time_limit() -> Iterator[None]:
    """Limit the processor time, which a busy machine does not stretch. A hang in compiled code ends the process."""

    def stop(*_: object) -> None:
        raise _Hang(f"no end after {MAX_CPU_SECONDS} s")

    faulthandler.dump_traceback_later(15 * MAX_CPU_SECONDS, exit=True, file=sys.__stderr__)
    if timed := hasattr(signal, "setitimer"):
        previous = signal.signal(signal.SIGPROF, stop)
        signal.setitimer(signal.ITIMER_PROF, MAX_CPU_SECONDS)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()
        if timed:
            signal.setitimer(signal.ITIMER_PROF, 0)
            signal.signal(signal.SIGPROF, previous)


@contextmanager
def _memory_limit() -> Iterator[None]:
    """Make it a MemoryError to ask for more than MAX_BYTES. Only Linux holds a process to that."""
    if sys.platform != "linux":
        yield
        return
    import resource

    held = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
    before = resource.getrlimit(resource.RLIMIT_DATA)
    limit = min([held + MAX_BYTES, *(each for each in before if each != resource.RLIM_INFINITY)])
    resource.setrlimit(resource.RLIMIT_DATA, (limit, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)
