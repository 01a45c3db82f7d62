"""Four real disposals: how each will evolve, which rules it meets, and what the optimiser would have chosen.

No source states a flown Δv, so each gets the Hohmann transfer between its two sizes of orbit. Masses
and areas are round assumptions. Element sets: USSPACECOM via Space-Track.org; CelesTrak.
"""

import numpy as np
import pandas as pd
from common import EARTH_RADIUS_KM, options, publish, read_element_sets, shared
from matplotlib.figure import Figure

import disposal

# Catalogue number, a before the disposal (km), Δv (m/s), mass (kg), area (m²).
SATELLITES = {
    "GSAT0104": (38858, 29600.3, 42.7, 700, 10),
    "GIOVE-A": (28922, 29600.3, 7.0, 600, 8),
    "GIOVE-B": (32781, 29545.3, 40.1, 500, 8),
    "Meteosat-7": (24932, 42164.2, 20.3, 300, 5),
}


def alternative(scenario, budget_m_s):
    try:
        best = disposal.optimise(scenario).recommended
    except disposal.NoFeasibleDesign as error:
        print(f"{scenario.orbit.name}, for {budget_m_s} m/s: {error}")
        return {}
    shift = best.orbit.a_km - scenario.orbit.a_km
    return {
        "instead": best.strategy,
        "its_delta_v_m_s": best.delta_v_m_s,
        "its_delta_a_km": shift,
        "its_risk": best.collision_probability,
    }


def main():
    chosen = options(__doc__, "real-disposals")
    if (path := shared("data/history/high_tle_series.csv.gz")) is None:
        return
    series, rows = pd.read_csv(path), []
    satellites = dict(list(SATELLITES.items())[: 1 if chosen.quick else None])
    figure = Figure(figsize=(10, 6.5), layout="constrained")
    for axes, (name, (norad, before_km, budget_m_s, mass_kg, area_m2)) in zip(
        figure.subplots(2, 2).flat, satellites.items()
    ):
        own = series[series.norad == norad]
        sets = (
            read_element_sets(own.line1, own.line2, chosen.out / "scratch.tle")
            .sort_values("epoch")
            .drop(columns="norad")
        )
        craft = disposal.Spacecraft(mass_kg=mass_kg, area_m2=area_m2, chemical=disposal.Chemical(isp_s=220))
        now = sets.tail(1).assign(name=name, cr_area_mass_m2_kg=craft.cr_area_mass_m2_kg)
        flown, verdicts = disposal.propagate(now, 200, every_years=0.2), disposal.check(now, area_m2=area_m2)
        for sign, label in ((1, "apogee"), (-1, "perigee")):
            history = flown.history
            axes.plot(
                now.epoch.dt.year.iloc[0] + history.year,
                history.a_km * (1 + sign * history.e) - EARTH_RADIUS_KM,
                linewidth=0.8,
                label=label,
            )
        axes.axhline(before_km - EARTH_RADIUS_KM, color="grey", linestyle="--", label="where it worked")
        axes.set(title=name, xlabel="Year", ylabel="Altitude (km)")

        # Back in its old orbit, in the plane and on the date of its first element set after the move.
        moved = sets[sets.a_km > before_km + 50].iloc[0]
        start = disposal.Orbit(
            name=name, epoch=moved.epoch, a_km=before_km, e=0, i_deg=moved.i_deg, raan_deg=moved.raan_deg
        )
        limits = disposal.Search(max_delta_v_m_s=budget_m_s, effort=0.02 if chosen.quick else 0.3)
        scenario = disposal.Scenario(start, craft, limits)
        left = disposal.Orbit(**now.iloc[0].to_dict())
        problem = disposal.DisposalProblem(disposal.Scenario(left, craft), "graveyard", robust=False)
        (as_flown,) = problem.designs(np.array([0, left.e, left.argp_deg]))
        failed = verdicts[verdicts.verdict == "failed"].criterion
        rows.append(
            {
                "name": name,
                "e_max": flown.summary.e_max[0],
                "lowest_above_home_km": flown.summary.min_perigee_alt_km[0] + EARTH_RADIUS_KM - before_km,
            }
            | {"risk": as_flown.collision_probability, "failed": "; ".join(failed), "budget_m_s": budget_m_s}
            | alternative(scenario, budget_m_s)
        )
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(chosen.out / "histories.png", dpi=130)
    publish(pd.DataFrame(rows), chosen.out, "disposals")


if __name__ == "__main__":
    main()
