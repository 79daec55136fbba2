"""A thick cylinder under pressure, against Lamé's solution. Units: N, mm, MPa."""

import ringlife

a, b, pressure = 50, 100, 100
section = ringlife.tube(inner_radius=a, outer_radius=b, length=60)
model = ringlife.Model(section, ringlife.Material(young=210e3, poisson=0.3), [ringlife.Support("bottom", ["z"])])
response = ringlife.solve(model, {"pressure": ringlife.Pressure("bore", pressure)})["pressure"]

mean = pressure * a**2 / (b**2 - a**2)
print("    r     hoop     Lamé   radial     Lamé")
for r in range(a, b + 1, 10):
    radial, hoop = response.stress_at(r, 30, 0)[:2]
    print(f"{r:5} {hoop:8.2f} {mean * (1 + b**2 / r**2):8.2f} {radial:8.2f} {mean * (1 - b**2 / r**2):8.2f}")
