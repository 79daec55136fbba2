"""Under swt this record's damage jumps on a narrow band of planes, which the fast search passes by."""

import pytest

from postproc import FatigueModel, FatigueWarning, History, analyse
from tests.postproc.multiaxial.oracles import STEEL, rough_record, scattered_stresses

RECORD = History(rough_record(1, 150))
STRESSES = scattered_stresses(60, 3, 1)


def life_at(point, search):
    stress = dict(zip(RECORD.names, STRESSES[point], strict=True))
    return analyse(stress, RECORD, STEEL, FatigueModel("swt", search=search)).critical.life


@pytest.mark.filterwarnings("error::postproc.errors.FatigueWarning")
def test_a_missed_plane_is_reported_with_the_life_that_the_thorough_search_gives():
    thorough = life_at(1, "thorough")
    assert thorough == pytest.approx(life_at(1, "exhaustive"), rel=0.01)
    with pytest.warns(FatigueWarning, match="worse plane") as raised:
        assert life_at(1, "fast") > 1.1 * thorough
    assert f"{thorough:.4g} repeats" in str(raised[0].message)


@pytest.mark.filterwarnings("error::postproc.errors.FatigueWarning")
def test_a_plane_that_was_found_raises_no_warning():
    assert life_at(16, "fast") == pytest.approx(life_at(16, "exhaustive"), rel=0.01)
