import json
import math
import subprocess

import pytest

from tests.helpers import BAR, summary_of
from tests.programs import program

LOOK = """
import json, sys
from paraview import simple

found = {}
for name in ("body.vtu", "section.vtu", "damage.pvd"):
    reader = simple.OpenDataFile(f"{sys.argv[1]}/{name}")
    times = list(reader.TimestepValues) if name.endswith("pvd") else [0]
    sizes = simple.CellSize(Input=reader)
    sizes.UpdatePipeline(times[-1])
    reader.UpdatePipeline(times[-1])
    grid, measured = (each.GetClientSideObject().GetOutputDataObject(0) for each in (reader, sizes))
    size = measured.GetCellData().GetArray("Area" if name == "section.vtu" else "Volume")
    each = [size.GetValue(cell) for cell in range(grid.GetNumberOfCells())]
    data = grid.GetCellData() if name.endswith("pvd") else grid.GetPointData()
    found[name] = {"least": min(each), "total": sum(each), "times": times, "shown": data.GetScalars().GetName()}
    found[name]["range"] = data.GetScalars().GetRange()
    if not name.endswith("pvd"):
        stress = reader.PointData["stress_pull"]
        found[name]["stress"] = {stress.GetComponentName(i): round(stress.GetRange(i)[1], 5) for i in range(6)}
print(json.dumps(found))
"""


def test_paraview_reads_cells_tensors_the_default_array_and_the_series(tmp_path):
    pvpython = program("ParaView")
    summary = summary_of(tmp_path, BAR + "[coupled]")
    (tmp_path / "look.py").write_text(LOOK)
    run = subprocess.run([pvpython, tmp_path / "look.py", tmp_path / "results"], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    body, section, series = json.loads(run.stdout.splitlines()[-1]).values()
    prism = 18 * math.sin(math.pi / 18) * 100 * 40
    assert (body["total"], section["total"], series["total"]) == pytest.approx((prism, 400, prism))
    assert min(body["least"], section["least"], series["least"]) > 0
    assert (body["shown"], section["shown"], series["shown"]) == ("log10_life", "log10_life", "damage")
    assert body["stress"] == {"XX": 0, "YY": 0, "ZZ": 1, "XY": 0, "YZ": 0, "XZ": 0}
    assert section["stress"] == {"rr": 0, "tt": 0, "zz": 1, "rt": 0, "tz": 0, "rz": 0}
    assert (series["times"][-1], series["range"]) == (pytest.approx(summary["coupled"]["through_failure"]), [1, 1])
