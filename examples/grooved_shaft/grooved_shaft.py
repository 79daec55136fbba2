"""A grooved shaft under a record of bending and torsion. Units: N, mm, MPa; the record is in N m."""

from pathlib import Path

import ringlife

section = ringlife.grooved_shaft(diameter=30, length=120, groove_radius=2, groove_depth=5, size=3)
clamp = ringlife.Support("bottom", ["r", "theta", "z"])
model = ringlife.Model(section, ringlife.Material(young=210e3, poisson=0.3), [clamp])
loads = {"bending": ringlife.Moment("top", [0, 1000, 0]), "torque": ringlife.Moment("top", [0, 0, 1000])}
solution = ringlife.solve(model, loads)

channels = {"bending": ringlife.Channel("My", scale=1.2), "torque": "Mz"}
road = ringlife.read_history(Path(__file__).with_name("road.csv"), channels, time="time")
sn = ringlife.SNCurve(slope=5, knee_amplitude=200, knee_cycles=1e6)
steel = ringlife.Strength(sn, ultimate=776, torsion_limit=120)
results = ringlife.analyse(solution, road, steel, ringlife.FatigueModel("integral", mean_sensitivity=0.17))

print(results)
results.write("results/grooved_shaft")
