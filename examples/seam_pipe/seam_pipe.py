"""A pipe with a stiff seam, under blocks of pressure cycles, with Weibull scatter. Units: N, mm, MPa."""

import ringlife

section = ringlife.tube(inner_radius=40, outer_radius=60, length=40)
material = ringlife.Material(210e3, 0.3, stiffness_factor="1 + 0.8 * exp(8 * (cos(theta) - 1))")
model = ringlife.Model(section, material, [ringlife.Support(["bottom", "top"], ["z"])])
solution = ringlife.solve(model, {"pressure": ringlife.Pressure("bore", 1)})

levels = [(20, 70), (150, 55), (800, 42), (3000, 30), (9000, 18)]
blocks = ringlife.Blocks([ringlife.Block(n, {"pressure": ringlife.Wave(70, size)}) for n, size in levels])
steel = ringlife.Strength(ringlife.SNCurve(slope=6, knee_amplitude=150, knee_cycles=2e6), ultimate=600)
scatter = ringlife.Scatter("weibull", shape=3, reference_area=500)
reliability = ringlife.Reliability(scatter, design_life=2e5, surface=["bore", "outside"])
fatigue = ringlife.FatigueModel("integral", mean_sensitivity=0.11)
results = ringlife.analyse(solution, blocks, steel, fatigue, reliability=reliability)

print(results)
results.write("results/seam_pipe")
