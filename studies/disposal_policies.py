"""The default disposal scenarios over 200 years, and whether the ranking of Rossi et al. (section 8) holds.

The paper finds that dilution and stable graveyards both leave fewer collisions among MEO's residents
than business as usual, and dilution most clearly so.
"""

import argparse
from pathlib import Path

import disposal


def verdict(change: float, reach: float) -> str:
    if abs(change) <= reach:
        return "not resolved"
    return "holds" if change < 0 else "does not hold"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few years of three scenarios, to try it out")
    parser.add_argument("--out", type=Path, default=Path("results/disposal_policies"))
    parser.add_argument("--runs", type=int, default=25, choices=range(2, 1001), metavar="N")
    options = parser.parse_args()

    simulation = disposal.Simulation(runs=options.runs)
    if options.quick:
        simulation = simulation.only("usual", "stable", "dilution-100").replace(years=10, runs=2)
    result = disposal.simulate(simulation)
    disposal.save(result, options.out)

    summary = result.summary.set_index("scenario")
    shown = ["resident_collisions", "resident_collisions_error", "collisions", "working_collisions", "delta_v_m_s"]
    print(summary[shown].sort_values("resident_collisions").to_string(float_format="{:.3g}".format), end="\n\n")
    factor = result.confidence_factor
    change, error = summary.resident_change, summary.resident_change_error
    dilutions = [name for name in summary.index if name.startswith("dilution")]
    for safer, other in [("stable", "usual"), *((name, other) for other in ("usual", "stable") for name in dilutions)]:
        # Each change is paired with usual practice. Between two of them, the sum of the errors is a safe bound.
        difference, reach = change[safer] - change[other], factor * (error[safer] + error[other])
        print(f"{safer} is safer than {other}: {verdict(difference, reach)} ({difference:+.3g} ± {reach:.2g})")
    for note in result.notes:
        print(note)


if __name__ == "__main__":
    main()
