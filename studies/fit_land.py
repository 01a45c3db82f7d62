"""Reduce Natural Earth's land at 1:10 million to the built-in grid on which a controlled re-entry is aimed.

    python studies/fit_land.py --out disposal/entry

A cell of 0.1° counts as land if any land touches it, so that no island of the source is lost, however small.
"""

import gzip
import json

import numpy as np
from common import options, shared

SOURCE = "Derived from Natural Earth's land at 1:10 million (public domain), through the package world-atlas 2.0.2"
CELLS_PER_DEG = 10
ROWS, COLUMNS = 180 * CELLS_PER_DEG, 360 * CELLS_PER_DEG
# The source has no ice shelves, and NASA's rule protects Antarctica's permanent ice. So all this far south is land.
ICE_LATITUDE_DEG = -75.0
# Remote rocks and atolls that the source lacks, by their approximate latitude and longitude.
MISSING_ROCKS = {
    "Marotiri": (-27.9, -143.5),
    "Bounty Islands": (-47.75, 179.05),
    "Scott Island": (-67.38, -179.91),
    "L'Esperance Rock": (-31.35, -178.9),
    "Minerva Reefs": (-23.64, -178.91),
    "Palmerston": (-18.05, -163.17),
    "Caroline Island": (-9.95, -150.21),
    "Okinotorishima": (20.42, 136.08),
    "St Brandon": (-16.58, 59.62),
}


def outlines(topology):
    """Each ring of coast as rows of longitude and latitude. The lakes' rings are left out, so lakes count as land."""
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(steps, axis=0) * scale + shift for steps in topology["arcs"]]
    for outer, *_lakes in topology["objects"]["land"]["geometries"][0]["arcs"]:
        ring = np.concatenate([arcs[k] if k >= 0 else arcs[~k][::-1] for k in outer])
        is_null_island = np.abs(ring).max() < 0.1  # a marker that Natural Earth puts at 0°, 0°
        if not is_null_island:
            yield np.column_stack([np.unwrap(ring[:, 0], period=360), ring[:, 1]])


def finely(ring):
    """The ring in units of cells, with points no more than a twentieth of a cell apart."""
    cells = (ring + np.array([180, 90])) * CELLS_PER_DEG
    along = np.append(0.0, np.cumsum(np.hypot(*np.diff(cells, axis=0).T)))
    stations = np.union1d(along, np.arange(0.0, along[-1], 0.05))
    return np.column_stack([np.interp(stations, along, part) for part in cells.T])


def land_grid(rings):
    """land[row, column], from the south and from 180°W."""
    touched, crossings = np.zeros((ROWS, COLUMNS), bool), np.zeros((ROWS, COLUMNS), int)
    for ring in rings:
        x, y = finely(ring).T
        rows = y.astype(int).clip(0, ROWS - 1)
        touched[rows, np.floor(x).astype(int) % COLUMNS] = True
        meridians = np.floor(x - 0.5).astype(int)
        crossed = np.flatnonzero(np.diff(meridians))
        np.add.at(crossings, (rows[crossed], np.maximum(meridians[crossed], meridians[crossed + 1]) % COLUMNS), 1)
    # The North Pole is at sea, so a place is inland if the way from there crosses the coast an odd number of times.
    land = touched | (np.cumsum(crossings[::-1], axis=0)[::-1] % 2 == 1)
    land[: round((90 + ICE_LATITUDE_DEG) * CELLS_PER_DEG)] = True
    for latitude, longitude in MISSING_ROCKS.values():
        land[int((latitude + 90) * CELLS_PER_DEG), int((longitude + 180) * CELLS_PER_DEG)] = True
    return land


def main():
    chosen = options(__doc__, "land")
    if (path := shared("data/ground/land-10m.json.gz")) is None:
        return
    land = land_grid(outlines(json.loads(gzip.decompress(path.read_bytes()))))
    # Only the changes from one row to the next are kept, since they compress best.
    changes = np.packbits(np.diff(land, axis=0, prepend=False), axis=1)
    np.savez_compressed(chosen.out / "land.npz", changes=changes, source=SOURCE)
    weights = np.cos(np.radians((np.arange(ROWS) + 0.5) / CELLS_PER_DEG - 90))
    print(f"Land covers {np.average(land.mean(axis=1), weights=weights):.1%}. Wrote {chosen.out / 'land.npz'}")


if __name__ == "__main__":
    main()
