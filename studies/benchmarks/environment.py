"""The time and memory of `disposal simulate`, and how its cost grows with the number of objects."""

import argparse
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import disposal

SCENARIOS = ("usual", "stable", "dilution-100")


def measured(case: str, work: Callable[[], object]) -> dict[str, object]:
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    row = {"case": case, "wall_s": time.perf_counter() - wall, "cpu_s": time.process_time() - cpu, "peak_mib": peak}
    print("{case}: {wall_s:.1f} s wall, {cpu_s:.1f} s CPU, peak so far {peak_mib:.0f} MiB".format(**row), flush=True)
    return row


def crowded(simulation: disposal.Simulation, factor: int) -> disposal.Simulation:
    """Every constellation times a factor, and a made-up catalogue of the built-in one's size times it too."""
    rng, counts = np.random.default_rng(1), (300 * factor, 1600 * factor)
    population = pd.DataFrame(
        {
            "epoch": simulation.start,
            "a_km": np.concatenate([rng.uniform(25000, 30500, counts[0]), rng.uniform(24000, 26600, counts[1])]),
            "e": np.repeat([0.005, 0.7], counts),
            "i_deg": np.concatenate([rng.uniform(54, 66, counts[0]), rng.uniform(5, 65, counts[1])]),
            **{key: rng.uniform(0, 360, sum(counts)) for key in ("raan_deg", "argp_deg", "mean_anomaly_deg")},
        }
    )
    constellations = {
        name: {key: factor * getattr(system, key) for key in ("satellites_per_plane", "spares_per_plane")}
        for name, system in simulation.systems.items()
    }
    return simulation.replace(population=population, constellations=constellations, runs=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few years only, to try it out")
    parser.add_argument("--out", type=Path, default=Path("results/benchmarks"))
    options = parser.parse_args()

    simulation = disposal.Simulation(**({"years": 3, "runs": 2} if options.quick else {})).only(*SCENARIOS)
    disposal.simulate(simulation.only("usual").replace(runs=1))  # compiles, and tabulates the Sun and the Moon
    case = f"{simulation.runs} runs of {len(SCENARIOS)} scenarios over {simulation.years:g} years"
    rows = [measured(case, lambda: disposal.simulate(simulation))]
    for factor in (1, 10):
        rows.append(
            measured(f"one run of each, objects × {factor}", lambda k=factor: disposal.simulate(crowded(simulation, k)))
        )
    table = pd.DataFrame(rows)
    wall, cpu = (table[key][2] / table[key][1] for key in ("wall_s", "cpu_s"))
    print(f"Ten times the objects cost {wall:.1f} times the wall time and {cpu:.1f} times the CPU time.")
    options.out.mkdir(parents=True, exist_ok=True)
    table.to_csv(options.out / "environment.csv", index=False)


if __name__ == "__main__":
    main()
