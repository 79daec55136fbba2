"""Seeded damage gives a section or a MeshError, and never a smaller body without a word."""

import shutil
import warnings

import pytest

from meshes import MeshError, MeshWarning
from meshes.readers import read_mesh
from tests.meshes.readers.samples import DATA
from tests.meshes.readers.test_med_and_vtu import write_med, write_vtu
from tests.mutation import lost_a_piece, survives

WRITTEN = {
    "rim.med": write_med,
    "text.vtu": lambda path: write_vtu(path, binary=False),
    "base64.vtu": lambda path: write_vtu(path, compression=None),
    "zlib.vtu": lambda path: write_vtu(path, compression="zlib"),
}
STORED = [f"rim-{kind}.msh" for kind in ("1", "22", "22-binary", "22-parametric", "41", "41-binary")] + ["sleeve.inp"]


def read_with_doubts(path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("error")
        warnings.simplefilter("always", MeshWarning)
        return read_mesh(path), " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("name", [*STORED, *WRITTEN])
def test_damage(tmp_path, name):
    sample = WRITTEN[name](tmp_path / name) if name in WRITTEN else shutil.copyfile(DATA / name, tmp_path / name)
    whole, volume = sample.read_bytes(), read_with_doubts(sample)[0].volume

    def read(path):
        try:
            section, doubts = read_with_doubts(path)
        except MeshError as error:
            assert str(error).startswith(f"{name}: ")
            raise
        data = path.read_bytes()
        # Counts also reveal dropped lines, but a deck has none.
        if whole.startswith(data) if name.endswith(".inp") else lost_a_piece(whole, data):
            assert section.volume == pytest.approx(volume) or "cut short" in doubts

    assert survives(read, sample, tmp_path, seed=8, count=120) > 20
