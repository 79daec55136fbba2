"""Which autofrettage pressure gives the fitting of case.toml its longest life? Units: N, mm, MPa.

More pressure protects a deeper layer at the bore, but past some point the stress that it leaves does more harm.
"""

from pathlib import Path

import ringlife

WORKING_PRESSURE = 245.2
case = ringlife.load_case(Path(__file__).with_name("case.toml"))
runs = {factor: case.changed({"load.autofrettage.value": factor}).run() for factor in (2, 2.5, 2.9, 3.1, 3.3, 3.4)}
best = max(runs, key=lambda factor: runs[factor].critical.life)

print("pressure       life  depth of the hot spot")
for factor, results in runs.items():
    spot = results.summary()["critical"]
    print(f"{factor * WORKING_PRESSURE:8.0f} {spot['life']:10,.0f} {spot['depth']:6.1f}", "longest" * (factor == best))
runs[best].write("results/autofrettage")
