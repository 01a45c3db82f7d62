"""Rossi, Valsecchi and Perozzi: six breakups in the navigation constellations, followed for 20 years.

Each event's folder holds its flux figures (the paper's 3 to 9). The fragments are NASA's, because the
paper does not print its own model. Each of the paper's conclusions is then put to the results.
"""

import pandas as pd
from common import EARTH_RADIUS_KM, options
from matplotlib.figure import Figure

import disposal

# The paper's table 2: a, e, i, node, perigee; the masses that explode and collide; planes and satellites.
SYSTEMS = {
    "Galileo": ((29994.0, 0.001, 56.0, 262.7, 56.9), (2000, 2000), (3, 30)),
    "GPS": ((26559.74, 0.0, 55.0, 274.0, 50.0), (922, 2339), (6, 24)),
    "GLONASS": ((25478.0, 0.001, 64.7, 262.7, 56.9), (2121, 2121), (3, 24)),
}
# Its bands are decades of twice the energy.
EDGES_J = [10.0**k / 2 for k in range(3, 10)]
FLUX = "flux_per_m2_year"


def run(quick):
    walkers = [
        disposal.Walker(name=name, altitude_km=a - EARTH_RADIUS_KM, i_deg=i, raan_deg=node, planes=m, satellites=n)
        for name, ((a, _, i, node, _), _, (m, n)) in SYSTEMS.items()
    ]
    for name, (elements, masses, _) in SYSTEMS.items():
        fields = dict(zip(("a_km", "e", "i_deg", "raan_deg", "argp_deg"), elements))
        parent = disposal.Orbit(name=name, epoch="2003-01-01", **fields)
        for kind, mass_kg in zip(("explosion", "collision"), masses):
            event = disposal.Breakup(kind=kind, mass_kg=mass_kg, impact_speed_km_s=5, sample=150 if quick else None)
            yield (name, kind), disposal.follow_cloud(event, parent, constellations=walkers, energy_edges_j=EDGES_J)


def mean_flux(cloud, target, least_j=0.0):
    """By plane, after the first peak."""
    table = cloud.flux[(cloud.flux.constellation == target) & (cloud.flux.year > 0)]
    columns = [column for column, (low, _) in cloud.energy_columns.items() if low >= least_j]
    return table[columns].sum(axis=1).groupby(table.plane).mean()


def conclusions(clouds):
    """Each claim, the ratio that tests it, and the range in which the claim holds."""
    galileo, gps, glonass = (clouds[name, "explosion"] for name in SYSTEMS)
    own = galileo.flux[(galileo.flux.constellation == "Galileo") & (galileo.flux.plane == 1)]
    harmful = EDGES_J[2]
    on_gps, from_galileo = mean_flux(gps, "GPS", harmful), mean_flux(galileo, "GPS", harmful)
    by_own, background = mean_flux(galileo, "Galileo").mean(), galileo.summary.background_per_m2_year[0]
    heaviest = [mean_flux(clouds["Galileo", kind], "Galileo", EDGES_J[5]).mean() for kind in ("explosion", "collision")]
    rows = [
        ("The flux on the parent's plane falls at once", own[FLUX].iloc[0] / own[FLUX][own.year > 1].mean(), 3, None),
        ("The cloud's flux is far above the (catalogued) background", by_own / background, 10, None),
        ("The flux is 1e-8 to 1e-6 per m² and year", by_own, 1e-8, 1e-6),
        ("GPS: the plane at 180° takes the most harmful flux", on_gps[4] / on_gps.drop(4).max(), 1, None),
        ("Galileo on GPS: so does the plane at 180°", from_galileo[4] / from_galileo.drop(4).max(), 1, None),
        ("GPS on Galileo is within ten times of Galileo's own", mean_flux(gps, "Galileo").mean() / by_own, 0.1, None),
        ("GLONASS harms GPS as much as GPS does", mean_flux(glonass, "GPS", harmful).mean() / on_gps.mean(), 1, None),
        ("Altitude shields Galileo from GLONASS", mean_flux(glonass, "Galileo").mean() / by_own, 0, 0.1),
        ("Only collisions reach 2E > 1e8 J", heaviest[0] / (sum(heaviest) or 1), 0, 0.1),
    ]
    table = pd.DataFrame(rows, columns=["claim", "measured", "least", "most"])
    return table.assign(holds=(table.measured >= table.least) & ~(table.measured > table.most))


def correction_figure(cloud):
    """What the paper's figure 2 shows at one moment: the true density at ω* = 0 over the flat one."""
    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    for plane, rows in cloud.flux[cloud.flux.constellation == "Galileo"].groupby("plane"):
        axes.plot(rows.year, rows[FLUX] / rows.uncorrected_per_m2_year, linewidth=0.8, label=f"plane {plane}")
    axes.axhline(1, color="black", linestyle=":", label="a uniform cloud")
    axes.set(xlabel="Years after the breakup", ylabel="ω* correction factor", title="A Galileo explosion, on Galileo")
    axes.legend()
    return figure


def main():
    chosen = options(__doc__, "navigation_breakups")
    clouds = dict(run(chosen.quick))
    for (name, kind), cloud in list(clouds.items())[: 1 if chosen.quick else None]:
        disposal.save(cloud, chosen.out / f"{name.lower()}-{kind}")
    correction_figure(clouds["Galileo", "explosion"]).savefig(chosen.out / "correction.png")
    matrix = pd.DataFrame(
        {key: c.summary.set_index("constellation").mean_flux_per_m2_year for key, c in clouds.items()}
    )
    matrix = matrix.T.assign(fragments=[round(c.source.count + c.source.removed) for c in clouds.values()])
    verdicts = conclusions(clouds)
    matrix.to_csv(chosen.out / "mean_flux.csv")
    verdicts.to_csv(chosen.out / "conclusions.csv", index=False)
    for table in (matrix, verdicts):
        print(table.to_string(na_rep="", float_format="{:.3g}".format), end="\n\n")


if __name__ == "__main__":
    main()
