"""The mutation test notices what it is there to notice."""

import sys
from itertools import islice

import numpy as np
import pytest

from postproc.errors import InputError
from tests import mutation
from tests.mutation import lost_a_piece, mutations, survives

WHOLE = b"time,load\n0,1.5\n1,-2\n2,30\n"


def test_the_seed_fixes_the_mutants():
    first, again, other = (list(islice(mutations(WHOLE, seed), 80)) for seed in (1, 1, 2))
    assert first == again != other
    assert len(set(first)) > 60


def test_a_lost_piece_is_told_from_other_damage():
    assert lost_a_piece(WHOLE, WHOLE[:-2]) and lost_a_piece(WHOLE, WHOLE.replace(b"0,1.5\n", b""))
    assert not lost_a_piece(WHOLE, WHOLE.replace(b"1.5", b"15")) and not lost_a_piece(WHOLE, WHOLE + b"3,4\n")


def refuse():
    raise InputError("line 2 is damaged")


def spin():
    while True:
        pass


def on_damage(folder, act):
    (folder / "a.csv").write_bytes(WHOLE)
    return survives(lambda path: path.read_bytes() == WHOLE or act(), folder / "a.csv", folder)


def test_a_clear_error_passes(tmp_path, monkeypatch):
    monkeypatch.delenv("RINGLIFE_MUTATION_SECONDS", raising=False)
    assert 50 < on_damage(tmp_path, refuse) <= 60


@pytest.mark.skipif(sys.platform != "linux", reason="limits time and memory in the Linux way")
@pytest.mark.parametrize(
    ("act", "end"),
    [
        (lambda: int("x"), "ValueError"),
        (sys.exit, "SystemExit"),
        (spin, "no end"),
        (lambda: np.empty(3 * 10**8), "Memory"),
    ],
)
def test_any_other_end_fails(tmp_path, monkeypatch, act, end):
    monkeypatch.setattr(mutation, "MAX_CPU_SECONDS", 0.3 if act is spin else 20)
    with pytest.raises(AssertionError, match=end):
        on_damage(tmp_path, act)
