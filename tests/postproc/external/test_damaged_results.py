"""Seeded damage gives stresses or an InputError. A file that has lost a piece never gives other stresses."""

from pathlib import Path

import meshio
import numpy as np
import pytest

from postproc.errors import InputError
from postproc.external import read_stress_file
from tests.meshes.readers.samples import damaged_copies

pytestmark = pytest.mark.filterwarnings("error")

DATA = Path(__file__).parent / "data"


def sample(folder, name):
    if name.endswith(".frd"):
        return (DATA / name).read_bytes()
    cells = {"triangle": [[0, 1, 2]], "tetra": [[0, 1, 2, 3]]}
    mesh = meshio.Mesh(np.eye(4)[:, :3], cells, {"STRESS@2": np.arange(24.0).reshape(4, 6)})
    mesh.write(folder / name, **({"binary": False} if name.endswith(".vtu") else {"data_format": "XML"}))
    return (folder / name).read_bytes()


@pytest.mark.parametrize("name", ["solids.frd", "solids-binary.frd", "a.xdmf", "a.vtu"])
def test_damage(tmp_path, name):
    def read(data):
        (tmp_path / name).write_bytes(data)
        return read_stress_file(tmp_path / name, {"load": "STRESS@2"}, "xx yy zz xy yz xz").stress["load"]

    original = sample(tmp_path, name)
    whole, refused = read(original), 0
    for kind, data in damaged_copies(original, 100, seed=8):
        try:
            stress = read(data)
        except InputError as error:
            assert str(error).startswith(f"{name}: ")
            refused += 1
            continue
        assert np.isfinite(stress).all()
        assert kind == "changed" or np.array_equal(stress, whole), data
    assert refused > 100
