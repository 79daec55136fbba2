"""Seeded damage gives stresses or an InputError. A file that has lost a piece never gives other stresses."""

import shutil
from pathlib import Path

import meshio
import numpy as np
import pytest
import pyvista
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

from postproc.errors import InputError
from postproc.external import read_stress_file
from tests.mutation import lost_a_piece, survives

pytestmark = pytest.mark.filterwarnings("error")

DATA = Path(__file__).parent / "data"
OPTIONS = {
    "text.vtu": {"binary": False},
    "lzma.vtu": {"compression": "lzma"},
    "xml.xdmf": {"data_format": "XML"},
    "hdf.xdmf": {"data_format": "HDF"},
}


def write_sample(path):
    if path.suffix == ".frd":
        return shutil.copyfile(DATA / path.name, path)
    cells = {"triangle": [[0, 1, 2]], "tetra": [[0, 1, 2, 3]]}
    mesh = meshio.Mesh(np.eye(4)[:, :3], cells, {"STRESS@2": np.arange(24.0).reshape(4, 6)})
    if path.name in OPTIONS:
        mesh.write(path, **OPTIONS[path.name])
        return path
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(pyvista.from_meshio(mesh))
    writer.SetFileName(str(path))
    writer.SetCompressorTypeToLZ4()
    writer.EncodeAppendedDataOff()
    writer.Write()
    return path


def stress_in(path):
    return read_stress_file(path, {"load": "STRESS@2"}, "xx yy zz xy yz xz").stress["load"]


@pytest.mark.parametrize("name", ["solids.frd", "solids-binary.frd", "raw.vtu", *OPTIONS])
def test_damage(tmp_path, name):
    sample = write_sample(tmp_path / name)
    whole, right = sample.read_bytes(), stress_in(sample)

    def read(path):
        try:
            stress = stress_in(path)
        except InputError as error:
            assert str(error).startswith(f"{name}: ")
            raise
        assert np.isfinite(stress).all()
        assert np.array_equal(stress, right) or not lost_a_piece(whole, path.read_bytes())

    assert survives(read, sample, tmp_path, seed=8, count=120) > 20


def test_damage_to_the_hdf5_file_of_an_xdmf(tmp_path):
    xdmf = write_sample(tmp_path / "hdf.xdmf")
    assert survives(lambda _: stress_in(xdmf), xdmf.with_suffix(".h5"), tmp_path) > 10
