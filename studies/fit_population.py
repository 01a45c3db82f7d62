"""Fit the built-in population to the reference catalogues, and its small debris to MASTER's densities.

    python studies/fit_population.py --out disposal/risk

Objects are fitted apart by region and kind, with a Gaussian for every dozen or more. MEO is so empty that a few
objects make a shell, so there, and in the LEO constellations, like orbits are merged into thin groups instead.
Working navigation satellites are left out: the maintained constellations stand for them.
"""

import json

import numpy as np
import pandas as pd
from common import EARTH_RADIUS_KM, catalogue, options, shared
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform
from sklearn.mixture import GaussianMixture

import disposal
from disposal.risk.populations.population import from_catalogue

# By region: the most components, and the finest detail kept in each of the three coordinates.
DETAIL = {"leo": (24, (0.01, 0.2, 0.3)), "transfer": (12, (0.05, 0.01, 1.0)), "geo": (16, (0.0001, 0.2, 0.2))}
OBJECTS_PER_COMPONENT = 12
# The apsides of one thin group differ by at most some km and a share of their span; its inclinations by some degrees.
GROUP_KM, GROUP_SHARE, GROUP_DEG = 5.0, 0.07, 12.0
NEWER_ABOVE_KM = 16_000  # the newer catalogue holds only high orbits
SMALL_DEBRIS_KM = [200, 300, 400, 600, 800, 1000, 1200, 1450, 1550, 1700, 2000]


def coordinates(objects):
    perigee_alt_km = objects.a_km * (1 - objects.e) - EARTH_RADIUS_KM
    span_km = np.maximum(2 * objects.a_km * objects.e, 1.0)
    return np.column_stack([np.log(perigee_alt_km), np.log(span_km), objects.i_deg])


def gaussians(objects, region):
    most, detail = DETAIL[region]
    points = coordinates(objects) / detail
    count = int(np.clip(len(points) // OBJECTS_PER_COMPONENT, 1, most))
    mixture = GaussianMixture(count, reg_covar=1.0, n_init=5, max_iter=500, random_state=0).fit(points)
    for weight, mean, covariance in zip(mixture.weights_, mixture.means_, mixture.covariances_):
        yield {
            "objects": round(weight * len(points), 1),
            "samples": int(np.clip(4 * np.sqrt(weight * len(points)), 8, 128)),
            "mean": np.round(mean * detail, 5).tolist(),
            "cholesky": np.round(np.linalg.cholesky(covariance) * np.array(detail)[:, None], 5).tolist(),
        }


def thin_groups(objects):
    a, reach, tilt = (x.to_numpy(np.float32) for x in (objects.a_km, objects.a_km * objects.e, objects.i_deg))
    apart = (abs(a - a[:, None]) + abs(reach - reach[:, None])) / (GROUP_KM + GROUP_SHARE * (reach + reach[:, None]))
    apart = squareform(np.maximum(apart, abs(tilt - tilt[:, None]) / GROUP_DEG), checks=False)
    labels = fcluster(linkage(apart, "complete"), 1, "distance") if len(objects) > 1 else [0]
    for _, group in objects.groupby(np.array(labels)):
        mean = coordinates(group[["a_km", "e", "i_deg"]].mean().to_frame().T)[0]
        yield {"objects": len(group), "mean": [round(x, digits) for x, digits in zip(mean, (4, 2, 1))]}


def small_debris(densities, fragments):
    """MASTER's density of 1 to 10 cm, linear in its logarithm between a few heights."""
    hats = np.column_stack([np.interp(densities.altitude_km, SMALL_DEBRIS_KM, y) for y in np.eye(len(SMALL_DEBRIS_KM))])
    fitted = np.linalg.lstsq(hats, np.log10(densities.iadc_a_1cm - densities.iadc_a_10cm))[0]
    return {
        "source": "Fitted to MASTER's densities of August 2024 (ESA Space Debris Office; IADC-23-01, issue 4)",
        "altitude_km": SMALL_DEBRIS_KM,
        "log10_per_km3": fitted.round(2).tolist(),
        "inclination_quantiles_deg": fragments.i_deg.quantile(np.linspace(0.01, 0.99, 25)).round(1).tolist(),
    }


def main():
    chosen = options(__doc__, "population")
    objects, high = catalogue(chosen.quick), shared("data/catalog/high_latest.3le")
    if objects is None or high is None or (densities := shared("data/debris/leo-density.csv")) is None:
        return
    older, newer = (
        disposal.classify_catalogue(table[:300] if chosen.quick else table)
        for table in (objects, disposal.read_orbits(high))
    )
    old_high, new_high = ((x.group == "meo") & (x.a_km > EARTH_RADIUS_KM + NEWER_ABOVE_KM) for x in (older, newer))
    background = pd.concat([older[~old_high & older.group.isin([*DETAIL, "meo"])], newer[new_high]], ignore_index=True)
    components, background["dodges"] = [], from_catalogue(background).dodges
    for (region, radius_m, dodges), alike in background.groupby(["group", "radius_m", "dodges"]):
        parts = thin_groups(alike) if dodges or region == "meo" or len(alike) < 2 else gaussians(alike, region)
        components += [{"radius_m": radius_m, **({"dodges": True} if dodges else {}), **part} for part in parts]
    small = small_debris(pd.read_csv(densities), older[older.radius_m == older.radius_m.min()])
    source = f"Fitted to {len(background)} objects of {older.epoch.max():%B %Y}, in MEO to {newer.epoch.max():%B %Y}"
    lines = ",\n".join(json.dumps(component) for component in components)
    head = f'"source": "{source} (USSPACECOM via Space-Track.org; CelesTrak)",\n"small_debris": {json.dumps(small)}'
    (chosen.out / "builtin.json").write_text(f'{{{head},\n"components": [\n{lines}\n]}}\n')
    print(f"{source}: {len(components)} components in {chosen.out}")


if __name__ == "__main__":
    main()
