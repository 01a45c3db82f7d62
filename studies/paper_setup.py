"""What the studies of the breakup papers share: their options, and the reference catalogue."""

import argparse
import os
from pathlib import Path

import disposal

EARTH_RADIUS_KM = 6378.137


def options(description, name):
    parser = argparse.ArgumentParser(description=description.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="a small run, to check that it works")
    parser.add_argument("--out", type=Path, default=Path("results") / name)
    chosen = parser.parse_args()
    chosen.out.mkdir(parents=True, exist_ok=True)
    return chosen


def catalogue(quick):
    """The catalogue of November 2024 (a smaller one for a quick run), or None where it is absent."""
    shared = Path(os.environ.get("DISPOSAL_SHARED", Path(__file__).resolve().parents[2] / "shared"))
    path = shared / "data" / "catalog" / ("geo_zone_2026-04.tle" if quick else "full_2024-11-01.csv.gz")
    if not path.is_file():
        print(f"Skipped the parts that need a catalogue: {path} is absent.")
        return None
    return disposal.read_orbits(path)
