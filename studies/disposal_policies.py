"""The disposal policies of Rossi et al. (section 8) over 200 years, and the optimiser's beside them.

The paper finds that dilution and stable graveyards both leave fewer collisions among MEO's residents than business
as usual. Each of its policies is then set against `optimised` with no more Δv for each satellite, at all altitudes.
"""

import argparse
from pathlib import Path

import disposal

# Usual practice spends about 30 m/s on each satellite, and stable graveyards 38. A sail spends none.
BUDGETS_M_S = {"usual": 30, "stable": 30, "sail": 30, "dilution-50": 50, "dilution-100": 100, "dilution-200": 200}
# To tell why the optimiser differs from dilution-50: a higher cap, so that the fleet spends as much; a satellite that
# burns up, so that casualties never count against a re-entry; and that with no clearance to keep, as in dilution.
PROBES = {
    "optimised-70": {"delta_v_m_s": 70},
    "demising-50": {"delta_v_m_s": 50, "casualty_area_m2": 0},
    "crossing-50": {"delta_v_m_s": 50, "casualty_area_m2": 0, "clearance_km": 0},
}


def compare(result: disposal.SimulationResult, safer: str, other: str, kind: str) -> None:
    row = result.against(other).set_index("scenario").loc[safer]
    change, reach = row[f"{kind}_change"], result.confidence_factor * row[f"{kind}_change_error"]
    verdict = "not resolved" if abs(change) <= reach else "holds" if change < 0 else "does not hold"
    print(f"{safer} leaves fewer {kind} collisions than {other}: {verdict} ({change:+.3g} ± {reach:.2g})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few years of three scenarios, to try it out")
    parser.add_argument("--out", type=Path, default=Path("results/disposal_policies"))
    parser.add_argument("--runs", type=int, default=25, choices=range(2, 1001), metavar="N")
    parser.add_argument("--nodes", type=int, default=8, help="of the optimiser's grid")
    parser.add_argument("--dates", type=int, default=2, help="of the optimiser's grid")
    options = parser.parse_args()

    optimised = {f"optimised-{m_s}": {"policy": "optimised", "delta_v_m_s": m_s} for m_s in BUDGETS_M_S.values()}
    optimised |= {name: {"policy": "optimised"} | keys for name, keys in PROBES.items()}
    simulation = disposal.Simulation(
        runs=options.runs,
        design_grid={"nodes": options.nodes, "dates": options.dates},
        scenarios=disposal.Simulation().only(*BUDGETS_M_S).scenarios | optimised,
    )
    if options.quick:
        simulation = simulation.only("usual", "stable", "dilution-100").replace(years=10, runs=2)
    result = disposal.simulate(simulation)
    disposal.save(result, options.out)

    shown = result.summary.set_index("scenario").filter(regex="collisions$|^delta_v_m_s$")
    print(shown.to_string(float_format="{:.3g}".format), end="\n\n")
    dilutions = [name for name in shown.index if name.startswith("dilution")]
    for safer, other in [("stable", "usual"), *((name, other) for other in ("usual", "stable") for name in dilutions)]:
        compare(result, safer, other, "resident")
    for other, m_s in BUDGETS_M_S.items():
        if f"optimised-{m_s}" in shown.index:
            compare(result, f"optimised-{m_s}", other, "total")
    for name in shown.index.intersection(list(PROBES)):
        compare(result, name, "dilution-50", "total")
    for note in result.notes:
        print(note)


if __name__ == "__main__":
    main()
