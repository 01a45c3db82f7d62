"""What the studies share: their options, and the reference data."""

import argparse
import os
from pathlib import Path

import pandas as pd

import disposal

EARTH_RADIUS_KM = 6378.137
ROOT = Path(__file__).resolve().parents[1]


def options(description, name, *parts):
    """`parts` are the names that --only may choose from."""
    parser = argparse.ArgumentParser(description=description.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="a small run, to check that it works")
    parser.add_argument("--out", type=Path, default=Path("results") / name)
    if parts:
        parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    chosen = parser.parse_args()
    chosen.out.mkdir(parents=True, exist_ok=True)
    return chosen


def shared(name):
    """A file of the reference data, or None where it is absent."""
    path = Path(os.environ.get("DISPOSAL_SHARED", ROOT.parent / "shared")) / name
    if not path.exists():
        print(f"Skipped the parts that need {path}: it is absent.")
        return None
    return path


def catalogue(quick):
    """The catalogue of November 2024 (a smaller one for a quick run), or None where it is absent."""
    path = shared(f"data/catalog/{'geo_zone_2026-04.tle' if quick else 'full_2024-11-01.csv.gz'}")
    return path and disposal.read_orbits(path)


def reference_cases():
    """The orbits that were integrated without averaging, with their osculating elements; or None."""
    if (path := shared("reference/long_term/cases.csv")) is None:
        return None
    cases = pd.read_csv(path)
    utc = pd.to_datetime(cases.epoch_tt) - pd.Timedelta(seconds=69.184)
    return cases.assign(name=cases.case, epoch=utc, cr_area_mass_m2_kg=cases.cr_area_mass)


def read_element_sets(first_lines, second_lines, scratch):
    """TLEs that a table holds, read as the file `scratch` would be."""
    scratch.write_text("\n".join(f"{one}\n{two}" for one, two in zip(first_lines, second_lines)))
    try:
        return disposal.read_orbits(scratch)
    finally:
        scratch.unlink()


def publish(table, out, name):
    table.to_csv(out / f"{name}.csv", index=False)
    print(f"\n{name}\n{table.to_string(index=False, float_format='{:.4g}'.format)}", flush=True)
