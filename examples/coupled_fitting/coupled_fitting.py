"""Run case.toml from Python, and print how the failed zone grows."""

from pathlib import Path

import ringlife

results = ringlife.run(Path(__file__).with_name("case.toml"))
print(results)

print("\n     cycles  largest damage  failed volume")
for cycles, damage, share in results.growth.history[::10]:
    print(f"{cycles:11,.0f}{damage:16.2f}{share:15.2%}")
results.write("results/coupled_fitting")
