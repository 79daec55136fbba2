"""The files are written by meshio, from gmsh's own output."""

import h5py
import meshio
import numpy as np
import pytest

from meshes import MeshError
from meshes.readers import read_mesh
from tests.meshes.readers.samples import DATA, RIM_VOLUME, edge_length, edge_points, ring_volume

pytestmark = pytest.mark.filterwarnings("error::meshes.MeshWarning")


def rim():
    """Points, and cells by type. Each element comes once in version 4.1."""
    mesh = meshio.read(DATA / "rim-41.msh")
    cells = mesh.cells_dict
    on_bottom = (mesh.points[cells["line3"], 1] == 0).all(axis=1)
    return mesh.points, {
        "line3": cells["line3"][on_bottom],
        "triangle6": cells["triangle6"],
        "quad8": cells["quad9"][:, :8],
    }


def write_med(path):
    points, cells = rim()
    tags = [np.full(len(block), -number) for number, block in enumerate(cells.values(), 1)]
    top = (points[:, 1] == 2).astype(int)
    mesh = meshio.Mesh(points[:, :2], cells, {"point_tags": top}, {"cell_tags": tags})
    mesh.point_tags = {1: ["top"]}
    mesh.cell_tags = {-1: ["bottom"], -2: ["cap", "steel"], -3: ["base", "steel"]}
    mesh.write(path)
    return path


def write_vtu(path, **options):
    points, cells = rim()
    zones = [np.full(len(block), number) for number, block in enumerate(cells.values(), 1)]
    point_data = {"top": (points[:, 1] == 2).astype(np.uint8), "temperature": points[:, 0].round()}
    meshio.Mesh(points, cells, point_data, {"zone": zones}).write(path, **options)
    return path


def test_med_families_become_groups(tmp_path):
    section = read_mesh(write_med(tmp_path / "rim.med"))
    assert section.volume == pytest.approx(RIM_VOLUME, rel=1e-4)
    assert section.element_volumes[section.regions["base"]].sum() == pytest.approx(ring_volume(1, 3, 1))
    assert len(section.regions["steel"]) == section.element_count
    assert [edge_length(section, name) for name in ("bottom", "top")] == pytest.approx([2, 1])


def test_med_keeps_its_own_numbers_and_may_have_a_family_without_groups(tmp_path):
    with h5py.File(write_med(tmp_path / "rim.med"), "r+") as file:
        (step,) = file["ENS_MAA/mesh"].values()
        step["MAI/QU8/NUM"] = [701, 702, 703]
        file.create_group("FAS/mesh/ELEME/empty").attrs["NUM"] = -9
    section = read_mesh(tmp_path / "rim.med")
    assert section.element_labels[section.regions["base"]].tolist() == [701, 702, 703]


@pytest.mark.parametrize("options", [{"binary": False}, {"compression": None}, {"compression": "zlib"}])
def test_integer_arrays_of_a_vtu_become_groups(tmp_path, options):
    section = read_mesh(write_vtu(tmp_path / "rim.vtu", **options))
    assert section.volume == pytest.approx(RIM_VOLUME, rel=1e-4)
    assert set(section.regions) == {"zone=2", "zone=3"}
    assert section.element_volumes[section.regions["zone=3"]].sum() == pytest.approx(ring_volume(1, 3, 1))
    assert edge_points(section, "zone=1")[:, 1] == pytest.approx(0)
    assert edge_length(section, "top") == pytest.approx(1)


def test_vtk_pixels_are_not_taken_for_bow_ties(tmp_path):
    import pyvista

    pyvista.ImageData(dimensions=(3, 2, 1), origin=(1, 0, 0)).cast_to_unstructured_grid().save(tmp_path / "a.vtu")
    assert read_mesh(tmp_path / "a.vtu").volume == pytest.approx(ring_volume(1, 3, 1))


@pytest.mark.parametrize(("name", "number"), [("solid.med", 1), ("solid.vtu", 0)])
def test_solids_are_refused_by_number(tmp_path, name, number):
    meshio.Mesh(np.eye(4)[:, :3], {"tetra": [[0, 1, 2, 3]]}).write(tmp_path / name)
    with pytest.raises(MeshError, match=f"element {number} is a 3D element"):
        read_mesh(tmp_path / name)


@pytest.mark.parametrize(("write", "name"), [(write_med, "rim.med"), (write_vtu, "rim.vtu")])
@pytest.mark.parametrize("share", [0.01, 0.5, 0.98])
def test_a_file_cut_short_is_refused(tmp_path, write, name, share):
    data = write(tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(data[: int(share * len(data))])
    with pytest.raises(MeshError, match=f"^{name}: "):
        read_mesh(tmp_path / name)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('NumberOfPoints="', 'NumberOfPoints="99999999999', "is not a count"),
        ('NumberOfPoints="', 'NumberOfPoints="1', "holds 171 values, not 471"),
        ('"offsets" format="ascii">\n', '"offsets" format="ascii">\n0 ', "'offsets' is damaged"),
        ('"connectivity" format="ascii">\n', '"connectivity" format="ascii">\n9999', "cell 0 uses point 9999"),
    ],
)
def test_a_damaged_vtu_is_refused(tmp_path, old, new, message):
    file = write_vtu(tmp_path / "rim.vtu", binary=False)
    file.write_text(file.read_text().replace(old, new))
    with pytest.raises(MeshError, match=message):
        read_mesh(file)


@pytest.mark.parametrize("name", ["rim.mmed", "rim.rmed", "RIM.MMED"])
def test_the_names_that_code_aster_gives_to_med_files(tmp_path, name):
    section = read_mesh(write_med(tmp_path / "rim.med").rename(tmp_path / name))
    assert section.volume == pytest.approx(RIM_VOLUME, rel=1e-4)
