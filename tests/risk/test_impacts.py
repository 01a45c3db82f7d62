import numpy as np
import pytest

import disposal
from disposal import Orbit, impacts
from disposal.orbits.elements import state_at
from disposal.orbits.orbit import as_table, elements_of

TARGET = Orbit(epoch="2030-01-01", a_km=6828, e=0, i_deg=0, raan_deg=0)


@pytest.mark.parametrize(
    ("radius", "a_km", "e", "i_deg", "theta_deg", "phi_deg", "root_deg"),
    [
        (6828, 7200, 0.08, 60, 118.783, 4.047, 53.369),
        (6828, 24400, 0.73, 45, 95.248, 13.882, 23.552),
        (29994, 28000, 0.1, 90, 136.058, 4.036, 180 - 40.698),
        (26559, 25478, 0.06, 120, 150.344, 2.810, 180 - 42.615),
    ],
)
def test_four_approaches(radius, a_km, e, i_deg, theta_deg, phi_deg, root_deg):
    projectile = TARGET.replace(a_km=a_km, e=e, i_deg=i_deg, argp_deg=-root_deg)
    table = impacts(projectile, TARGET.replace(a_km=radius)).approaches
    assert table.theta_deg.to_numpy() == pytest.approx(theta_deg, abs=1e-3)
    assert table.phi_deg.to_numpy() == pytest.approx([phi_deg, 180 - phi_deg, 180 + phi_deg, 360 - phi_deg], abs=1e-3)

    # The first is the ascending node after perigee, where x, y and z are the frame's own axes.
    state = state_at(elements_of(as_table(projectile)), np.zeros(1))[0]
    source = np.array([0, np.sqrt(398600.4418 / radius), 0]) - state[3:]
    longitude, latitude = np.radians(table.iloc[0][["longitude_deg", "latitude_deg"]].astype(float))
    direction = np.cos(latitude) * np.sin(longitude), np.cos(latitude) * np.cos(longitude), np.sin(latitude)
    assert table.speed_km_s[0] * np.array(direction) == pytest.approx(source, abs=1e-4)


def test_nodes_are_carried_to_the_targets_epoch():
    sun_synchronous = TARGET.replace(a_km=7078.137, i_deg=98.19, e=0.001)
    later = sun_synchronous.replace(epoch="2030-04-02T07:30", i_deg=90, raan_deg=90)
    assert impacts(sun_synchronous, later).approaches.mutual_i_deg[0] == pytest.approx(8.19, abs=0.02)


def test_a_population_that_misses_and_a_twin():
    assert impacts(TARGET.replace(a_km=9000), TARGET).bands.objects.sum() == 0
    assert np.isfinite(impacts(TARGET, TARGET).approaches.select_dtypes("number")).all(axis=None)


def test_an_eccentric_target_meets_a_circle_that_its_mean_radius_misses():
    """The flux is that of an independent integration over the target's orbit."""
    target = TARGET.replace(a_km=6798.137, e=0.02, i_deg=51.6)
    found = impacts(TARGET.replace(a_km=6378.137 + 520, i_deg=53, raan_deg=90), target).bands
    assert (found.objects.sum(), found.flux_per_m2_year.sum()) == (1, pytest.approx(1.08e-9, rel=0.02, abs=0))


@pytest.mark.parametrize(("a_km", "e"), [(7300, 0.05), (24400, 0.72), (7000, 1e-5)])
def test_two_ellipses_meet_alike_whichever_is_the_target(a_km, e):
    one, other = TARGET.replace(a_km=a_km, e=e, i_deg=20), TARGET.replace(a_km=8000, e=0.15, i_deg=70, raan_deg=40)
    there, back = impacts(one, other).approaches, impacts(other, one).approaches
    assert there.flux_per_m2_year.sum() == pytest.approx(back.flux_per_m2_year.sum(), rel=0.02, abs=0)
    assert there.speed_km_s[0] == pytest.approx(back.speed_km_s[0], rel=0.02)


@pytest.mark.parametrize("e", [0, 0.08])
def test_the_real_catalogue_over_all_nodes_gives_kesslers_flux(shared, e):
    catalogue = disposal.read_orbits(shared / "data/catalog/high_2024-11-01.csv")
    target = TARGET.replace(a_km=7400, e=e, i_deg=51.64)
    totals = [
        impacts(catalogue, target.replace(raan_deg=node)).bands.flux_per_m2_year.sum() for node in range(0, 360, 10)
    ]
    assert np.mean(totals) == pytest.approx(disposal.debris_flux(target, catalogue).flux_per_m2_year[0], rel=0.05)
