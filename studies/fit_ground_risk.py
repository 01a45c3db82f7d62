"""Reduce the world's population and the published demise analyses to the built-in model of risk on the ground.

    python studies/fit_ground_risk.py --out disposal/entry

The model holds the people per km² under an orbit and about a latitude, and a power law for the casualty area.
"""

import json

import numpy as np
import pandas as pd
from common import options, shared

SOURCE = (
    "Derived from CIESIN's Gridded Population of the World v4.11 (NASA SEDAC) "
    "and the United Nations' World Population Prospects 2024"
)
MEAN_RADIUS_KM = 6371.0
INCLINATIONS_DEG, LATITUDES_DEG = np.linspace(0, 90, 181), np.linspace(-90, 90, 37)
# The scatter of the latitude at which an eccentric orbit comes down, about that of its last perigee.
SCATTER_DEG = 16.0
LEAST_FACTOR = 2.0  # two programs differ by more than this on ROSAT alone


def people_by_year(bands, world):
    """The first grid is also scaled back to the first year of the world's totals."""
    people = bands.filter(like="people_").rename(columns=lambda name: int(name.removeprefix("people_")))
    first, earliest = people.columns[0], int(world.index[0])
    people.insert(0, earliest, people[first] * world[earliest] / world[first])
    return people


def densities(bands, people):
    south, north = np.sin(np.radians(bands[["lat_south_deg", "lat_north_deg"]].to_numpy().T))
    per_km2 = people.to_numpy().T / (2 * np.pi * MEAN_RADIUS_KM**2 * (north - south))
    sin_i = np.maximum(np.sin(np.radians(INCLINATIONS_DEG)), 1e-9)[:, None]
    time_share = (np.arcsin((north / sin_i).clip(-1, 1)) - np.arcsin((south / sin_i).clip(-1, 1))) / np.pi
    middle = (bands.lat_south_deg + bands.lat_north_deg).to_numpy() / 2
    near = np.exp(-0.5 * ((middle - LATITUDES_DEG[:, None]) / SCATTER_DEG) ** 2)
    return per_km2 @ time_share.T, per_km2 @ near.T / near.sum(axis=1)


def drama_example(parts):
    """The mass and the casualty area of DRAMA's example satellite at each of its five sizes."""
    parts = parts[parts.case.str.startswith("drama-example")]
    landed_m2 = parts.casualty_area_m2.where(parts.fate == "survives", 0.0)
    each = pd.DataFrame({"mass_kg": parts.mass_kg, "published_m2": landed_m2})
    return each.mul(parts.quantity, axis=0).groupby(parts.case).sum().reset_index()


def area_law(cases, example):
    """Least squares in the logarithms, with a factor down and a factor up that hold every case.

    DRAMA's example is one made-up design, so it sets the range but has no weight in the fit.
    """
    area = cases.casualty_area_m2.fillna(cases.our_implied_area_m2)
    power, offset = np.polyfit(np.log(cases.mass_kg), np.log(area), 1)
    table = pd.concat([cases[["case", "mass_kg"]].assign(published_m2=area), example])
    table["fitted_m2"] = np.exp(offset) * table.mass_kg**power
    table["ratio"] = table.published_m2 / table.fitted_m2
    law = {
        "m2_at_1_kg": np.exp(offset),
        "power": power,
        "factor_down": max(LEAST_FACTOR, 1 / table.ratio.min()),
        "factor_up": max(LEAST_FACTOR, np.ceil(10 * table.ratio.max()) / 10),
        "lightest_kg": cases.mass_kg.min(),
    }
    return {key: round(float(value), 4) for key, value in law.items()}, table


def main():
    chosen = options(__doc__, "ground-risk")
    folder, parts = shared("data/ground"), shared("data/demise/demise-cases.csv")
    if folder is None or parts is None:
        return
    bands = pd.read_csv(folder / "population-by-latitude.csv")
    people = people_by_year(bands, pd.read_csv(folder / "world-population.csv", index_col="year").median_billions)
    under_orbit, about_latitude = densities(bands, people)
    law, table = area_law(pd.read_csv(folder / "spacecraft-casualty-cases.csv"), drama_example(pd.read_csv(parts)))
    model = {
        "source": SOURCE,
        "area": law,
        "years": people.columns.tolist(),
        "under_orbit": under_orbit.round(2).tolist(),
        "about_latitude": about_latitude.round(2).tolist(),
    }
    text = json.dumps(model, separators=(",", ":")).replace("],", "],\n").replace('},"', '},\n"')
    (chosen.out / "ground.json").write_text(text + "\n")
    print(f"{table.to_string(index=False, float_format='{:.3g}'.format)}\n{law}\nWrote {chosen.out / 'ground.json'}")


if __name__ == "__main__":
    main()
