import numpy as np
import pandas as pd
import pytest

import disposal
from disposal.orbits.elements import to_vector_elements
from disposal.risk.conjunctions.cube import Cells, random_keys, sample_encounters


def swarm(rng, count, a, e, i_deg):
    angles = rng.uniform(0, 2 * np.pi, (count, 2))
    return np.column_stack([np.tile([a, e, np.radians(i_deg)], (count, 1)), angles])


def table(elements):
    columns = dict(zip(["a_km", "e", "i_deg", "raan_deg", "argp_deg"], elements.T))
    angles = {key: np.degrees(value) for key, value in columns.items() if key.endswith("deg")}
    return pd.DataFrame({"epoch": pd.Timestamp("2030-01-01"), **columns, **angles, "radius_m": 1.0})


# Öpik's flux on an equatorial circle, per m² and year, each confirmed by a brute-force Monte Carlo.
@pytest.mark.parametrize(
    ("radius", "projectile", "flux", "cells"),
    [
        (6828, (7200, 0.08, 60), 2.10564e-10, Cells(100, 100)),
        (6828, (24400, 0.73, 45), 1.07030e-11, Cells(30, 300)),
        (29994, (28000, 0.1, 90), 1.56066e-12, Cells(20, 1000)),
        (26559, (25478, 0.06, 120), 5.33242e-12, Cells(20, 1000)),
    ],
)
def test_agrees_with_opik(radius, projectile, flux, cells):
    rng, targets, projectiles, batches = np.random.default_rng(1), 300, 2000, []
    for seed in range(30):
        elements = np.vstack([swarm(rng, targets, radius, 0, 0), swarm(rng, projectiles, *projectile)])
        near = cells._replace(floor=radius - cells.height, ceiling=radius + cells.height)
        found = sample_encounters(to_vector_elements(elements), random_keys(len(elements), rng), seed, 250, near)
        across = (found.first < targets) != (found.second < targets)
        batches.append(found.flux[across].sum() / (250 * targets * projectiles))
    error = np.std(batches, ddof=1) / np.sqrt(len(batches))
    assert error < 0.08 * flux
    assert abs(np.mean(batches) - flux) < 3 * error


def test_neighbours_on_one_circle_never_close():
    elements = np.tile([26000, 0, 1.0, 2.0, 0], (50, 1))
    keys = random_keys(50, np.random.default_rng(0))
    found = sample_encounters(to_vector_elements(elements), keys, 0, 2000, Cells(10, 500))
    assert len(found.flux) > 4296  # more than the first guess has room for
    assert np.abs(found.first_velocity - found.second_velocity).max() < 1e-9


def test_an_object_keeps_its_places_whatever_else_is_in_orbit():
    rng = np.random.default_rng(2)
    shapes, keys = to_vector_elements(swarm(rng, 400, 26000, 0.001, 55)), random_keys(400, rng)
    few, many = (sample_encounters(shapes[:n], keys[:n], 5, 200, Cells(10, 500)) for n in (200, 400))
    assert len(few.flux) > 20
    assert np.array_equal(few.flux, many.flux[many.first < 200])


def test_rates_agree_with_the_flux_and_their_errors_with_the_scatter():
    orbits = table(swarm(np.random.default_rng(3), 300, 27000, 0.01, 55))
    orbits["a_km"] += np.linspace(-200, 200, 300)
    orbits["i_deg"] += np.tile(np.linspace(-20, 20, 20), 15)
    one, other = (disposal.collision_rates(orbits, snapshots=8000, seed=seed) for seed in (1, 2))
    expected = 4 * np.pi * disposal.debris_flux(orbits, orbits).flux_per_m2_year.sum()
    assert one.collisions_per_year.sum() == pytest.approx(expected, rel=0.06)
    scores = (one.collisions_per_year - other.collisions_per_year) / np.hypot(one.standard_error, other.standard_error)
    assert scores.std() == pytest.approx(1, abs=0.15)


def test_head_on_equatorial_circles_give_one_finite_rate_on_any_number_of_threads():
    orbits = table(np.array([[42164, 0, 0, 0, 0], [42164, 0, np.pi, 0, 0]]))
    with disposal.use_threads(1):
        one = disposal.collision_rates(orbits, snapshots=300_000)
    with disposal.use_threads(3):
        assert one.equals(disposal.collision_rates(orbits, snapshots=300_000))
    assert (one.collisions_per_year > 10 * one.standard_error).all()


def test_limits():
    orbits = table(np.tile([7000.0, 0, 0, 0, 0], (20_000, 1)))
    with pytest.raises(disposal.InputError, match="snapshots"):
        disposal.collision_rates(orbits, snapshots=0)
    with pytest.raises(disposal.InputError, match="make the cells smaller"):
        disposal.collision_rates(orbits, snapshots=2)
