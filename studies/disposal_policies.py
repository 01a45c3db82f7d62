"""The disposal policies of Rossi et al. (section 8) over 200 years, and `fleet` and `optimised` beside them.

The paper finds that dilution and stable graveyards both leave fewer collisions among MEO's residents than business
as usual. Our policies are then set against the paper's, at all altitudes, and their casualties are given too.
"""

import argparse
from pathlib import Path

import disposal

PAPER = ("usual", "stable", "dilution-50", "dilution-100", "sail")
OURS = {
    "fleet-50": {"policy": "fleet", "delta_v_m_s": 50},
    "fleet-100": {"policy": "fleet", "delta_v_m_s": 100},
    "fleet-50-clear": {"policy": "fleet", "delta_v_m_s": 50, "clearance_km": 100},
    "optimised-100": {"policy": "optimised", "delta_v_m_s": 100},
}
# Each is a claim that the first scenario leaves fewer collisions of a kind than the second.
CLAIMS = (
    ("stable", "usual", "resident"),
    ("dilution-50", "stable", "resident"),
    ("dilution-100", "stable", "resident"),
    ("fleet-50", "dilution-50", "total"),
    ("fleet-50", "dilution-100", "total"),
    ("fleet-100", "dilution-100", "total"),
    ("fleet-50-clear", "fleet-50", "total"),
    ("fleet-50-clear", "dilution-50", "total"),
    ("fleet-50-clear", "stable", "total"),
    ("optimised-100", "stable", "total"),
    ("optimised-100", "dilution-50", "total"),
)


def compare(result: disposal.SimulationResult, safer: str, other: str, kind: str) -> None:
    row = result.against(other).set_index("scenario").loc[safer]
    change, reach = row[f"{kind}_change"], result.confidence_factor * row[f"{kind}_change_error"]
    verdict = "holds" if change < 0 else "does not hold"
    if abs(change) <= reach:
        verdict = "not resolved"
    print(f"{safer} leaves fewer {kind} collisions than {other}: {verdict} ({change:+.3g} ± {reach:.2g})")


def main() -> None:
    scenarios = disposal.Simulation().only(*PAPER).scenarios | OURS
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few years of three scenarios, to try it out")
    parser.add_argument("--out", type=Path, default=Path("results/disposal_policies"))
    parser.add_argument("--only", nargs="+", choices=list(scenarios), default=list(scenarios))
    parser.add_argument("--runs", type=int, default=8, choices=range(2, 1001), metavar="N")
    parser.add_argument("--nodes", type=int, default=3, help="of the optimiser's grid")
    parser.add_argument("--dates", type=int, default=1, help="of the optimiser's grid")
    options = parser.parse_args()

    grid = {"nodes": options.nodes, "dates": options.dates}
    simulation = disposal.Simulation(runs=options.runs, design_grid=grid, scenarios=scenarios)
    if options.quick:
        simulation = simulation.only("usual", "dilution-50", "fleet-50").replace(years=10, runs=2)
    else:
        simulation = simulation.only(*options.only)
    result = disposal.simulate(simulation)
    disposal.save(result, options.out)

    shown = result.summary.set_index("scenario").filter(regex="collisions$|^delta_v_m_s$|^reentries$|^casualties$")
    print(shown.to_string(float_format="{:.3g}".format), end="\n\n")
    for safer, other, kind in CLAIMS:
        if {safer, other} <= set(shown.index):
            compare(result, safer, other, kind)
    for note in result.notes:
        print(note)


if __name__ == "__main__":
    main()
