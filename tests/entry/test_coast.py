import gzip
import json

import numpy as np
import pytest

from disposal.entry.coast import Area, arc_km, distance_to_land_km, is_land, place_at


def test_point_nemo_is_as_far_from_land_as_published():
    assert 2688 - 20 < distance_to_land_km(place_at(np.array([-48.877]), -123.393))[0] < 2688 + 5


@pytest.mark.parametrize(
    "place", [(-25.07, -130.1), (-27.12, -109.35), (-27.9, -143.5), (-47.75, 179.05), (42.0, 50.5), (-80.0, -175.0)]
)
def test_small_islands_lakes_and_ice_shelves_are_land(place):
    assert distance_to_land_km(place_at(*np.array(place)[:, None]))[0] < 1


def test_distances_err_on_the_short_side_of_those_to_the_source(shared):
    from scipy.spatial import KDTree

    topology = json.loads(gzip.decompress((shared / "data/ground/land-10m.json.gz").read_bytes()))
    steps = np.concatenate([np.cumsum(arc, axis=0) for arc in topology["arcs"]])
    longitude, latitude = (steps * topology["transform"]["scale"] + topology["transform"]["translate"]).T
    coast = place_at(latitude, longitude)[np.hypot(latitude, longitude) > 0.1]
    rng = np.random.default_rng(1)
    places = place_at(rng.uniform(-60, 80, 1000), rng.uniform(-180, 180, 1000))
    places = places[~is_land(places)]
    short = arc_km(KDTree(coast, balanced_tree=False).query(places)[0]) - distance_to_land_km(places)
    assert 0.65 < len(places) / 1000 < 0.72
    assert short.min() >= 0
    assert np.quantile(short, 0.9) < 16  # the rest are near rocks that the source lacks


def test_an_area_may_lie_across_the_antimeridian():
    box = Area([(10, 170), (10, -170), (-10, -170), (-10, 170)])
    depths = box.depth_km(place_at(np.array([0.0, 0.0, 0.0, 15.0]), np.array([180.0, -175.0, 160.0, 180.0])))
    assert depths == pytest.approx(111.195 * np.array([10, 5, -10, -5]), abs=1)
