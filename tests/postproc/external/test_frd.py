"""CalculiX wrote the files; data/solids.inp says what is in them."""

from pathlib import Path

import numpy as np
import pytest

from postproc.errors import InputError
from postproc.external import read_stress_file

pytestmark = pytest.mark.filterwarnings("error")

DATA = Path(__file__).parent / "data"
STRESS = np.array([10, -20, 30, 40, 50, -60])
FIRST_STEP = {"load": "STRESS@1"}
FIRST_RECORD = " -1       101 9.99960E+00-1.99992E+01 2.99988E+01 3.99984E+01 4.99980E+01-5.99976E+01\n"


@pytest.fixture(scope="module", params=["solids.frd", "solids-binary.frd"])
def solids(request):
    return read_stress_file(DATA / request.param, {"full": "STRESS@1", "half": "stress@2"})


@pytest.fixture
def edited(tmp_path):
    def write(old, new, count=1):
        text = (DATA / "solids.frd").read_text()
        assert old in text
        (tmp_path / "job.frd").write_text(text.replace(old, new, count), newline="")
        return tmp_path / "job.frd"

    return write


def test_each_step_is_a_load_with_its_components_in_order(solids):
    assert solids.location == "point"
    assert solids.stress["full"] == pytest.approx(np.tile(STRESS, (63, 1)), rel=1e-4)
    assert solids.stress["half"] == pytest.approx(np.tile(STRESS / 2, (63, 1)), rel=1e-4)


def test_nodes_keep_their_numbers(solids):
    assert solids.positions[solids.labels == 407].tolist() == [[7, 1, 1]]


def test_cells_have_the_node_order_of_vtk(solids):
    volumes = solids.grid.compute_cell_sizes()["Volume"]
    # Which way a wedge turns has changed between versions of VTK.
    volumes[1::3] = np.abs(volumes[1::3])
    assert volumes == pytest.approx([1, 1 / 2, 1 / 6] * 2)
    for cell in list(solids.grid.cell)[3:]:
        for start, end, middle in (edge.points for edge in cell.edges):
            assert middle == pytest.approx((start + end) / 2)


def test_the_nodes_share_out_the_surface(solids):
    cube, wedge, tetrahedron = 6, 3 + np.sqrt(2), 1.5 + np.sqrt(3) / 2
    by_element = np.bincount(solids.labels // 100, solids.surface_area)[1:]
    assert by_element == pytest.approx([cube, wedge, tetrahedron] * 2)


def test_a_plain_name_serves_only_if_there_is_one_step(tmp_path):
    with pytest.raises(InputError, match="several steps. Name one of STRESS@1, STRESS@2"):
        read_stress_file(DATA / "solids.frd", {"load": "STRESS"})
    text = (DATA / "solids.frd").read_text()
    (tmp_path / "job.frd").write_text(text[: text.rindex("    1PSTEP")] + " 9999\n")
    stress = read_stress_file(tmp_path / "job.frd", {"load": "STRESS"}).stress["load"]
    assert stress[0] == pytest.approx(STRESS, rel=1e-4)


def test_a_step_means_its_last_increment(edited):
    file = edited("2           1           2", "2           2           1")
    stress = read_stress_file(file, {"end": "STRESS@1", "first": "STRESS@1.1"}).stress
    assert [stress["first"][0, 0], stress["end"][0, 0]] == pytest.approx([10, 5], rel=1e-4)


@pytest.mark.parametrize(("old", "new"), [("E+0", "E+00"), ("\n", "\r\n")])
def test_files_from_windows(edited, old, new):
    stress = read_stress_file(edited(old, new, -1), FIRST_STEP).stress["load"]
    assert stress == pytest.approx(np.tile(STRESS, (63, 1)), rel=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" 9999\n", "", "cut short"),
        (FIRST_RECORD, "", "does not hold the 63 whole records"),
        (" 9.99960E+00", "         NaN", "not finite at node 101"),
        (" 9.99960E+00", " 9.99?60E+00", "line 102 is damaged"),
        (FIRST_RECORD, FIRST_RECORD.replace("101", "999"), "value at node 999, which is not defined"),
        (" -2       301", " -2       399", "element 3 uses node 399"),
    ],
)
def test_refusals(edited, old, new, message):
    with pytest.raises(InputError, match=f"^job.frd: .*{message}"):
        read_stress_file(edited(old, new), FIRST_STEP)


def test_a_stated_order_may_not_contradict_the_file():
    with pytest.raises(InputError, match="calls its components SXX, SYY, SZZ, SXY, SYZ, SZX"):
        read_stress_file(DATA / "solids.frd", FIRST_STEP, ["xx", "yy", "zz", "xy", "xz", "yz"])
