"""Hu, Zhang and Sun: a satellite explodes in GEO, among objects that the catalogue partly misses.

`cloud/` holds the paper's figures 7 to 9 and the crossings of the protected region; `elements.png`
its figures 3 to 6, with synthesised objects beside the catalogued ones.
"""

import numpy as np
from common import EARTH_RADIUS_KM, catalogue, options
from matplotlib.figure import Figure

import disposal

GEO_KM, REGION_KM = 42164.137, 4216.0
SIDEREAL_HOURS = 23.9345
UNCATALOGUED = 2200  # the paper's count from 0.1 to 1 m, which its own factor does not give


def period_hours(table):
    return SIDEREAL_HOURS * (table.a_km / GEO_KM) ** 1.5


def completeness_figure():
    table = disposal.catalogue_completeness(np.geomspace(200, 40_000, 300))
    figure = Figure(figsize=(9, 3.5), layout="constrained")
    labels = {"detection_limit_m": "Detection limit (m)", "factor": "Objects for each one catalogued"}
    for axes, (column, label) in zip(figure.subplots(1, 2), labels.items()):
        axes.semilogx(table.altitude_km, table[column])
        axes.set(xlabel="Altitude (km)", ylabel=label)
    figure.suptitle("What the catalogue misses")
    return figure


def elements_figure(known, made):
    figure = Figure(figsize=(9, 6), layout="constrained")
    panels = {
        "Semi-major axis (km)": (lambda table: table.a_km, 20_000, 50_000),
        "Period (hours)": (period_hours, 8, 30),
        "Eccentricity": (lambda table: table.e, 0, 1),
        "Inclination (deg)": (lambda table: table.i_deg, 0, 90),
    }
    for axes, (label, (value, *span)) in zip(figure.subplots(2, 2).ravel(), panels.items()):
        axes.hist(value(known), 60, range=span, log=True, color="#9ecae1", label="catalogued")
        axes.hist(value(made), 60, range=span, histtype="step", color="#d55e00", label="synthesised")
        axes.set(xlabel=label, ylabel="Objects")
    figure.suptitle("Objects that cross the GEO region")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


def main():
    chosen = options(__doc__, "geo_explosion")
    parent = disposal.Orbit(name="a GEO satellite", epoch="2019-07-19", a_km=GEO_KM, e=0, i_deg=0, raan_deg=0)
    event = disposal.Breakup(kind="explosion", mass_kg=3000, sample=500 if chosen.quick else None)
    cloud = disposal.follow_cloud(event, parent, years=5 if chosen.quick else 100, constellations="geo")
    disposal.save(cloud, chosen.out / "cloud")
    completeness_figure().savefig(chosen.out / "completeness.png")

    table = cloud.fragments
    near = np.average(abs(period_hours(table) - SIDEREAL_HOURS) < 1, weights=table.weight)
    print(f"Fragments over 1 cm: {cloud.source.count:,.0f} (paper: 9,497)")
    print(f"Over 10 cm: {table.weight[table.size_m > 0.1].sum():,.0f}")
    print(f"Period within an hour of a day: {near:.1%}")
    print(cloud.census.iloc[::60].to_string(index=False, float_format="{:.4g}".format))
    print(f"Chance that a working GEO satellite is hit: {cloud.summary.hit_probability[0]:.3f}")
    print(f"Completeness factor at GEO: {disposal.catalogue_completeness(GEO_KM - EARTH_RADIUS_KM).factor[0]:.3f}")

    if (known := catalogue(chosen.quick)) is not None:
        known = known[abs(known.a_km - GEO_KM) < REGION_KM + known.a_km * known.e]
        made = disposal.uncatalogued(known, count=UNCATALOGUED)
        elements_figure(known, made).savefig(chosen.out / "elements.png")
        made.to_csv(chosen.out / "uncatalogued.csv", index=False)
        print(f"Catalogued objects that cross the region: {len(known):,} (paper, 2019: about 2,800)")
        print(f"Missing by the completeness factor: {len(disposal.uncatalogued(known))} (paper: {UNCATALOGUED:,})")


if __name__ == "__main__":
    main()
