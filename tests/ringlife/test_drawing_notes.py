import ringlife
from tests.helpers import EXAMPLES


def test_a_run_says_how_the_drawing_was_read():
    section = ringlife.read_drawing(EXAMPLES / "gearbox/shaft.dxf", "x", "mm-N-MPa")
    model = ringlife.Model(section, ringlife.Material(210e3, 0.3), ringlife.Support("bottom", ["z"]))
    results = ringlife.analyse(ringlife.solve(model, {"pull": ringlife.Force("top", [0, 0, 1])}))
    (note,) = results.summary()["notes"]
    assert "with z along the drawing's x axis" in note
