"""Crowther: the survivability of a constellation, and the search for its best design.

`collision/` and `explosion/` hold the paper's figure 5; `volume.png` its figure 4; `long_term.png`
its figures 7 and 8. `front.png` is the trade that the paper proposes.
"""

import numpy as np
from common import options
from matplotlib.figure import Figure

import disposal

CASE = disposal.Walker(name="Crowther's case", altitude_km=1000, i_deg=90, planes=5, satellites=40, node_spread_deg=180)
PAPER_CRITICAL = {"collision": 0.002, "explosion": 0.0001}
STOPS_250_M_S = (0.65 / 0.25) ** (1 / 0.159)  # the mass, in grams, whose top speed is that of figure 4


def volume_figure():
    limbs = disposal.survivability(CASE.replace(altitude_km=1500), disposal.Threat(shield_g=STOPS_250_M_S)).short_term
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    volumes = limbs.leading_volume_km3 / 1e9, limbs.trailing_volume_km3 / 1e9
    axes.stackplot(limbs.minutes, *volumes, labels=("leading", "trailing"))
    axes.set(
        xlabel="Minutes after the breakup",
        ylabel="Volume, stacked (10⁹ km³)",
        title="The cloud's limbs at 1,500 km and 250 m/s",
    )
    axes.legend(loc="upper left")
    return figure


def long_term_figure(points):
    figure = Figure(figsize=(12, 3.8), layout="constrained")
    tilt, height, cleared = figure.subplots(1, 3)
    inclinations, altitudes = np.linspace(10, 90, points), np.linspace(300, 2000, points)
    for kind in PAPER_CRITICAL:
        by_tilt, by_height = (
            [disposal.survivability(CASE.replace(**{key: value}), disposal.Threat(kind=kind)) for value in values]
            for key, values in (("i_deg", inclinations), ("altitude_km", altitudes))
        )
        (line,) = tilt.semilogy(inclinations, [each.band_per_km2_orbit for each in by_tilt], label=kind)
        height.semilogy(altitudes, [each.band_per_km2_orbit for each in by_height])
        cleared.semilogy(altitudes, [each.hit_probability for each in by_height], color=line.get_color())
        cleared.semilogy(altitudes, [each.paper_hit_probability for each in by_height], "--", color=line.get_color())
    tilt.set(xlabel="Inclination (deg)", ylabel="Hits per km² in a revolution", title="The fresh band, at 1,000 km")
    height.set(xlabel="Altitude (km)", ylabel="Hits per km² in a revolution", title="The fresh band, at 90°")
    cleared.set(xlabel="Altitude (km)", ylabel="Chance of any hit in 20 years", title="At 90°; the paper's is dashed")
    tilt.legend()
    return figure


def front_figure(front):
    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    dots = axes.scatter(front.satellites, front.hit_probability, c=front.altitude_km)
    axes.set(xlabel="Satellites", ylabel="Chance of a hit in 100 years", title="Continuous coverage to 70° of latitude")
    axes.set_yscale("log")
    figure.colorbar(dots, label="Altitude (km)")
    return figure


def main():
    chosen = options(__doc__, "constellation_survivability")
    for kind, printed in PAPER_CRITICAL.items():
        found = disposal.survivability(CASE, disposal.Threat(kind=kind))
        lumped = disposal.survivability(CASE, disposal.Threat(kind=kind, mass_classes=1))
        disposal.save(found, chosen.out / kind)
        print(
            f"{kind}: {found.lethal_fragments:.1f} fragments; first encounter {found.first_encounter_min:.2f} min; "
            f"critical {found.critical_per_km2:.3g} per km² (paper: {printed:g}); "
            f"band {found.band_per_km2_orbit:.4g}, or {lumped.band_per_km2_orbit:.4g} in one class"
        )
    volume_figure().savefig(chosen.out / "volume.png")
    long_term_figure(3 if chosen.quick else 35).savefig(chosen.out / "long_term.png")

    front = disposal.ConstellationProblem().solve(generations=1 if chosen.quick else 40)
    front.to_csv(chosen.out / "front.csv", index=False)
    front_figure(front).savefig(chosen.out / "front.png")
    print(front.to_string(index=False, float_format="{:.4g}".format))


if __name__ == "__main__":
    main()
