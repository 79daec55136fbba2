"""The tube of Pyskunov, Gulyar and Mytsyuk (2009) at its three amplitudes. Units: N, mm, MPa."""

import ringlife

section = ringlife.tube(inner_radius=20, outer_radius=25, length=50)
model = ringlife.Model(section, ringlife.Material(young=210e3, poisson=0.3), [ringlife.Support("bottom", ["z"])])
solution = ringlife.solve(model, {"axial": ringlife.Traction("top", [0, 0, 1])})

# The paper's constants are for an amplitude in units of 10 MPa, hence the ultimate strength of 10 × 1400.
strength = ringlife.Strength(ultimate=14_000)
rule = ringlife.DamageRule("rabotnov", exponent=3.27, paper_coefficient=2698.5357)

print("amplitude   life        printed")
for amplitude, printed in [(10, 3.07e7), (15, 8.153e6), (17, 5.4146e6)]:
    loading = ringlife.Cycle({"axial": ringlife.Wave(amplitude=amplitude)})
    results = ringlife.analyse(solution, loading, strength, ringlife.FatigueModel(rule=rule))
    print(f"{amplitude:9}   {results.critical.life:.4e}  {printed:.4e}")
