"""Fit the built-in population, a Gaussian mixture, to the reference catalogue.

    python studies/fit_population.py --out disposal/risk

Objects are fitted apart by region and kind, with a component for every few dozen of them. Working
navigation satellites are left out: the maintained constellations stand for them.
"""

import json

import numpy as np
from common import EARTH_RADIUS_KM, catalogue, options
from sklearn.mixture import GaussianMixture

import disposal

# By region: the most components, and the finest detail kept in each of the three coordinates.
DETAIL = {
    "leo": (24, (0.01, 0.2, 0.3)),
    "transfer": (12, (0.05, 0.01, 1.0)),
    "meo": (16, (0.0005, 0.2, 0.5)),
    "geo": (16, (0.0001, 0.2, 0.2)),
}
OBJECTS_PER_COMPONENT = 12


def fit(objects, region):
    most, detail = DETAIL[region]
    perigee_alt_km = objects.a_km * (1 - objects.e) - EARTH_RADIUS_KM
    span_km = np.maximum(2 * objects.a_km * objects.e, 1.0)
    points = np.column_stack([np.log(perigee_alt_km), np.log(span_km), objects.i_deg]) / detail
    count = int(np.clip(len(points) // OBJECTS_PER_COMPONENT, 1, most))
    mixture = GaussianMixture(count, reg_covar=1.0, n_init=5, max_iter=500, random_state=0).fit(points)
    for weight, mean, covariance in zip(mixture.weights_, mixture.means_, mixture.covariances_):
        yield {
            "objects": round(weight * len(points), 1),
            "radius_m": objects.radius_m.iloc[0],
            "mean": np.round(mean * detail, 5).tolist(),
            "cholesky": np.round(np.linalg.cholesky(covariance) * np.array(detail)[:, None], 5).tolist(),
        }


def main():
    chosen = options(__doc__, "population")
    if (objects := catalogue(chosen.quick)) is None:
        return
    classified = disposal.classify_catalogue(objects[:300] if chosen.quick else objects)
    background = classified[classified.group.isin(DETAIL)]
    components = []
    for (region, _), alike in background.groupby(["group", "radius_m"]):
        components += fit(alike, region)
    source = f"Fitted to {len(background)} objects of {classified.epoch.max():%B %Y}"
    lines = ",\n".join(json.dumps(component) for component in components)
    credit = "USSPACECOM via Space-Track.org; CelesTrak"
    (chosen.out / "builtin.json").write_text(f'{{"source": "{source} ({credit})", "components": [\n{lines}\n]}}\n')
    print(f"{source}: {len(components)} components in {chosen.out}")


if __name__ == "__main__":
    main()
