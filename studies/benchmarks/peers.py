"""Other propagators on the reference orbits. They need the `peers` extra, and DSST a Java compiler.

Each function returns what it found, mostly the largest eccentricity of each orbit, and the CPU seconds for one orbit.
"""

import subprocess
import tempfile
import time
from functools import cache
from pathlib import Path

import erfa
import numpy as np
import pandas as pd

J2000, DAY, YEAR, AU = 2451545.0, 86400.0, 365.25 * 86400, 149597870.7
MU, MU_MOON, MU_SUN, RADIUS = 398600.4415, 4902.800066, 132712440041.9394, 6378.1363
ZONALS = {2: 1.08262617e-3, 3: -2.53241052e-6, 4: -1.61989760e-6}
LIGHT = 4.56e-9 * AU**2
FLUX, AP = 150.0, 15.0
ANGLES = ["i_deg", "raan_deg", "argp_deg", "mean_anomaly_deg"]


def days_since_j2000(case):
    return (pd.Timestamp(case.epoch_tt) - pd.Timestamp("2000-01-01T12:00")) / pd.Timedelta(days=1)


def sky(days):
    """The Moon and the Sun in km, and the pole."""
    moon = erfa.moon98(J2000, days)["p"] * AU
    sun = moon * MU_MOON / (MU + MU_MOON) - erfa.plan94(J2000, days, 3)["p"] * AU
    return moon, sun, erfa.pnm00b(J2000, days)[:, 2]


def as_boinor(case):
    from astropy import units
    from boinor.bodies import Earth
    from boinor.core.angles import E_to_nu, M_to_E
    from boinor.twobody import Orbit

    i, node, argp, mean = np.radians([getattr(case, key) for key in ANGLES])
    true = E_to_nu(M_to_E((mean + np.pi) % (2 * np.pi) - np.pi, case.e), case.e)
    return Orbit.from_classical(
        Earth, case.a_km * units.km, case.e * units.one, *np.array([i, node, argp, true]) * units.rad
    )


def eccentricity_vector(r, v):
    return np.cross(v, np.cross(r, v)) / MU - r / np.linalg.norm(r, axis=-1, keepdims=True)


@cache
def dsst_peer():
    import jpype
    import orekit_jpype

    jars = Path(orekit_jpype.__file__).parent / "jars"
    classes = tempfile.TemporaryDirectory()  # it is returned, so that it lasts as long as Java may read it
    source = Path(__file__).with_name("DsstPeer.java")
    subprocess.run(["javac", "-cp", f"{jars}/*", "-d", classes.name, source], check=True)
    jpype.startJVM("-XX:+UseSerialGC", classpath=[classes.name, *map(str, jars.glob("*.jar"))])
    return jpype.JClass("DsstPeer"), jpype.JArray.of, classes


def dsst_job(case, first_day, years):
    moon, sun, pole = sky(first_day + np.arange(0, years * 365.25 + 8, 2))
    elements = [1e3 * case.a_km, case.e, *np.radians([getattr(case, key) for key in ANGLES])]
    return elements, case.cr_area_mass_m2_kg, years, dsst_peer()[1](np.hstack([1e3 * moon, 1e3 * sun, pole]))


def after_warming(work, jobs):
    work(*jobs[0])  # lets Java compile
    began = time.thread_time()
    return np.array([work(*job) for job in jobs]), (time.thread_time() - began) / len(jobs)


def dsst(mean_cases, years):
    jobs = [dsst_job(case, days_since_j2000(case), years) for case in mean_cases.itertuples()]
    return after_warming(dsst_peer()[0].largestEccentricity, jobs)


def dsst_with_drag_or_resonance(orbit, years):
    """The last `a` in km: with drag in our table of the air if the perigee is low, and else with the tesserals."""
    from disposal.dynamics.forces.atmosphere import ALTITUDES, density, msis_air

    case = next(orbit.itertuples())
    utc_days = (case.epoch - pd.Timestamp("2000-01-01T12:00")) / pd.Timedelta(days=1)
    low = case.a_km * (1 - case.e) < RADIUS + ALTITUDES[-1]
    air = [np.log(density(msis_air(), altitude, (FLUX, AP)) / 1e3) for altitude in ALTITUDES[:-2]]
    more = erfa.era00(J2000, utc_days), case.cd_area_mass_m2_kg * low, air
    job = *dsst_job(case, utc_days + 69.184 / DAY, years), *more
    a_m, seconds = after_warming(dsst_peer()[0].lastSemiMajorAxis, [job])
    return a_m[0] / 1e3, seconds


def heyoka(cases, years):
    """Taylor's method on the unaveraged motion, tolerance 1e-10, all the orbits in one batch of lanes.

    The code is fully unrolled, which is heyoka's quickest; the time that it takes to compile is not counted.
    """
    import heyoka as hy

    r, v = np.array(hy.make_vars("x", "y", "z")), np.array(hy.make_vars("vx", "vy", "vz"))
    centuries = hy.time / (100 * YEAR)
    tilt = np.radians(23.4392911)
    to_equator = np.array([[1, 0, 0], [0, np.cos(tilt), -np.sin(tilt)], [0, np.sin(tilt), np.cos(tilt)]])
    moon = np.array(hy.model.elp2000_cartesian_fk5(centuries, thresh=1e-4)[:3])
    barycentre = to_equator @ np.array(hy.model.vsop2013_cartesian(3, centuries / 10, thresh=1e-4)[:3]) * AU
    sun = moon * (MU_MOON / (MU + MU_MOON)) - barycentre
    x, y = np.radians(2004.19 / 3600) * centuries, -np.radians(22.41 / 3600) * centuries * centuries
    pole = np.array([x, y, 1.0 - 0.5 * x * x])

    def pull(mu, offset):
        return offset * (mu * hy.sum(list(offset * offset)) ** -1.5)

    per_r = hy.sum(list(r * r)) ** -0.5
    z = hy.sum(list(r * pole)) * per_r
    slopes = {
        2: 3.0 * z,
        3: 7.5 * z * z - 1.5,
        4: (17.5 * z * z - 7.5) * z,
        5: (39.375 * z * z - 26.25) * z * z + 1.875,
    }
    force = pull(-MU, r) + pull(MU_MOON, moon - r) - pull(MU_MOON, moon)
    force = force + pull(MU_SUN - LIGHT * hy.par[0], sun - r) - pull(MU_SUN, sun)
    for n, j in ZONALS.items():
        force = force + (r * (per_r * slopes[n + 1]) - pole * slopes[n]) * (MU * j * RADIUS**n * per_r ** (n + 2))

    states = np.array([np.concatenate([part.value for part in as_boinor(case).rv()]) for case in cases.itertuples()])
    start = np.array([days_since_j2000(case) * DAY for case in cases.itertuples()])
    system = list(zip([*r, *v], [*v, *force]))
    integrator = hy.taylor_adaptive_batch(
        system, states.T.copy(), time=start, pars=cases.cr_area_mass.to_numpy()[None], tol=1e-10
    )
    # Sixteen samples over a revolution, twelve times a year, give the mean eccentricity.
    periods = 2 * np.pi * np.sqrt(cases.a_km.to_numpy() ** 3 / MU)
    grid = start + (
        np.arange(int(12 * years))[:, None, None] * YEAR / 12 + np.arange(16)[:, None] * periods / 16
    ).reshape(-1, len(start))
    began = time.process_time()
    path = np.moveaxis(integrator.propagate_grid(grid)[-1], 1, -1)
    seconds = (time.process_time() - began) / len(cases)
    means = eccentricity_vector(path[..., :3], path[..., 3:]).reshape(-1, 16, len(cases), 3).mean(axis=1)
    return np.linalg.norm(means, axis=-1).max(axis=0), seconds


def boinor(case, years):
    """Cowell's method with J2, J3, Sun, Moon and sunlight. Here the eccentricity is the mean at the end."""
    from astropy import units
    from boinor.core.perturbations import J2_perturbation, J3_perturbation, third_body
    from boinor.core.propagation import cowell, func_twobody
    from scipy.interpolate import CubicSpline

    days = np.arange(-2, years * 365.25 + 3, 0.5)
    moon, sun, _ = (CubicSpline(days * DAY, column) for column in sky(days_since_j2000(case) + days))

    def rates(t, state, mu):
        away = state[:3] - sun(t)
        force = J2_perturbation(t, state, mu, ZONALS[2], RADIUS) + J3_perturbation(t, state, mu, ZONALS[3], RADIUS)
        force += third_body(t, state, mu, MU_MOON, moon) + third_body(t, state, mu, MU_SUN, sun)
        return func_twobody(t, state, mu) + np.append(
            np.zeros(3), force + LIGHT * case.cr_area_mass * away / np.linalg.norm(away) ** 3
        )

    orbit = as_boinor(case)
    r, v = (part.value for part in orbit.rv())
    cowell(MU, r, v, np.array([60.0]), f=rates)  # compiles
    times = years * YEAR + orbit.period.to_value(units.s) * (np.arange(16) - 7.5) / 16
    began = time.process_time()
    r, v = cowell(MU, r, v, times, f=rates)
    return np.linalg.norm(eccentricity_vector(np.array(r), np.array(v)).mean(axis=0)), time.process_time() - began
