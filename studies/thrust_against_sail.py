"""What must a small satellite at 800 km carry to be down by a deadline: an electric engine, or a drag sail?"""

import pandas as pd
from common import options, publish

import disposal


def main():
    chosen = options(__doc__, "thrust-against-sail")
    orbit = disposal.Orbit(epoch="2030-01-01", a_km=7178, e=0.001, i_deg=98.6, raan_deg=40, argp_deg=0)
    craft = disposal.Spacecraft(mass_kg=50, area_m2=0.6)
    hardware = {
        "low_thrust.steered": craft.replace(electric=disposal.Electric(isp_s=1200, max_thrust_n=0.002)),
        "sail.passive": craft.replace(sail=disposal.Sail(max_area_mass_m2_kg=5)),
    }
    search = disposal.Search(objectives=["added_mass_kg"], effort=0.02 if chosen.quick else 0.5)
    deadlines = {"search.max_reentry_years": [5] if chosen.quick else [2, 5, 25]}

    tables = []
    for strategy, spacecraft in hardware.items():
        found = disposal.sweep(disposal.Scenario(orbit, spacecraft, search.replace(strategies=[strategy])), deadlines)
        disposal.save(found, chosen.out / strategy)
        tables.append(found.table)
    columns = [*deadlines, "strategy", "added_mass_kg", "delta_v_m_s", "sail_side_m", "collision_probability"]
    publish(pd.concat(tables).reindex(columns=columns), chosen.out, "trade")


if __name__ == "__main__":
    main()
