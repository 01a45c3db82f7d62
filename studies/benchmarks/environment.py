"""The time and memory of `disposal simulate`, and how its cost grows with the number of objects."""

import numpy as np
import pandas as pd
from measuring import measured, run_part

import disposal

SCENARIOS = ("usual", "stable", "dilution-100")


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


def rows(quick):
    simulation = disposal.Simulation(**({"years": 3, "runs": 2} if quick else {})).only(*SCENARIOS)
    disposal.simulate(simulation.only("usual").replace(runs=1))  # compiles, and tabulates the Sun and the Moon
    case = f"{simulation.runs} runs of {len(SCENARIOS)} scenarios over {simulation.years:g} years"
    whole = measured(case, lambda: disposal.simulate(simulation))
    one, ten = (
        measured(f"one run of each, objects × {factor}", lambda k=factor: disposal.simulate(crowded(simulation, k)))
        for factor in (1, 10)
    )
    wall, cpu = (ten[key] / one[key] for key in ("wall_s", "cpu_s"))
    print(f"Ten times the objects cost {wall:.1f} times the wall time and {cpu:.1f} times the CPU time.")
    return whole, one, ten


if __name__ == "__main__":
    run_part("environment", rows)
