import pytest

from benchmarks.references import CASES


@pytest.mark.parametrize("case", CASES)
def test_the_known_answer(case):
    checks = list(case())
    assert checks
    assert [check for check in checks if not abs(check.error) <= check.tolerance] == []
