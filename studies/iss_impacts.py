"""Valsecchi and Rossi: the geometry of impacts on the ISS, from the real catalogue.

`speed_angle.png` is the paper's figure 1, and `sky.png` its figures 2 to 5. The paper used a model
of everything over 1 cm in 1994, so only the shapes can be compared.
"""

import numpy as np
from common import catalogue, options

import disposal


def main():
    chosen = options(__doc__, "iss_impacts")
    if (known := catalogue(chosen.quick)) is None:
        return
    target = disposal.Orbit(name="the paper's ISS", epoch=known.epoch.max(), a_km=6828, e=0, i_deg=52, raan_deg=147)
    found = disposal.impacts(known, target)
    disposal.save(found, chosen.out)
    print(found.bands.to_string(index=False, float_format="{:.3g}".format))

    table = found.approaches
    size, flux = table.a_km / target.a_km, table.flux_per_m2_year
    off_horizon = abs(np.sin(np.radians(table.theta_deg)) * np.sin(np.radians(table.phi_deg)))
    groups = {
        "a within 10% of a₀": abs(size - 1) < 0.1,
        "a from 3 to 5 a₀": size.between(3, 5),
        "within 30° of the horizon": off_horizon < 0.5,
    }
    for label, rows in groups.items():
        print(f"{label}: {rows.mean():.0%} of the objects, {flux[rows].sum() / flux.sum():.1%} of the flux")
    print(f"Correlation of U with cos θ: {table.u.corr(np.cos(np.radians(table.theta_deg))):.2f}")


if __name__ == "__main__":
    main()
