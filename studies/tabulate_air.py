"""Tabulate NRLMSISE-00, averaged over the globe, the day and the year, by F10.7, Ap and height.

    python studies/tabulate_air.py --out disposal/dynamics

The density is the one meant for drag, which counts the hot oxygen above 500 km.
"""

import json

import numpy as np
import pymsis
from common import options

FLUXES_SFU = np.arange(50, 401, 25)
APS = [0, 7, 15, 30, 60, 100]
ALTITUDES_KM = np.concatenate(
    [np.arange(0, 80, 20), np.arange(80, 140, 5), np.arange(140, 200, 15), np.geomspace(200, 2505, 20).round()]
)


def mean_density(flux, ap, samples):
    sines, weights = np.polynomial.legendre.leggauss(samples)
    dates = np.datetime64("2021-01-01T00") + (np.arange(samples) + 0.5) * np.timedelta64(365 * 24, "h") / samples
    indices = np.full(samples, flux), np.full(samples, flux), np.full((samples, 7), ap)  # given, so none is fetched
    longitudes, latitudes = 360 * np.arange(samples) / samples, np.degrees(np.arcsin(sines))
    air = pymsis.calculate(dates, longitudes, latitudes, ALTITUDES_KM, *indices, version=0)
    return weights / 2 @ air[..., pymsis.Variable.MASS_DENSITY].astype(float).mean(axis=(0, 1))


def main():
    chosen = options(__doc__, "air")
    density = np.array([[mean_density(flux, ap, 2 if chosen.quick else 7) for ap in APS] for flux in FLUXES_SFU])
    table = {
        "source": "NRLMSISE-00 (Picone, Hedin, Drob and Aikin 2002; US Naval Research Laboratory), through pymsis",
        "f107_sfu": FLUXES_SFU.tolist(),
        "ap": APS,
        "altitude_km": ALTITUDES_KM.tolist(),
        "ln_density_kg_m3": np.log(density).round(3).tolist(),
    }
    text = json.dumps(table, separators=(",", ":"), allow_nan=False).replace("],", "],\n")
    (chosen.out / "atmosphere.json").write_text(text + "\n")
    print(f"{density.size} densities in {chosen.out}")


if __name__ == "__main__":
    main()
