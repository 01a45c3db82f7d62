"""Physical constants, in km, s and rad."""

import math

MU_EARTH = 398600.4418
MU_MOON = 4902.800066
MU_SUN = 132712440041.9394
EARTH_RADIUS = 6378.137
FLATTENING = 1 / 298.257223563
GEO_RADIUS = EARTH_RADIUS + 35786.0
AU = 149597870.7

# EGM2008, unnormalised.
J2 = 1.0826261738522e-3
J3 = -2.5324105185677e-6
J4 = -1.6198975999170e-6

# The acceleration by solar radiation pressure (SRP) at 1 au for Cr·A/m = 1 m²/kg.
SRP_AT_1_AU = 4.56e-9
STANDARD_GRAVITY = 9.80665e-3

DAY = 86400.0
YEAR = 365.25 * DAY
# Times closer than this count as the same.
MOMENT = 1e-3
TAU = 2 * math.pi
# The rate of the Earth's rotation angle (IERS Conventions 2010, eq. 5.15).
EARTH_SPIN = TAU * 1.00273781191135448 / DAY
OBLIQUITY = math.radians(23.439)
# The time in which the Moon's node goes once round the ecliptic.
LUNAR_CYCLE_YEARS = 18.613

# Where there is no drag to bring it down, a perigee this low counts as re-entry.
REENTRY_ALTITUDE = 120.0
# Satellites break up at about this height, so one that gets there has really fallen.
BREAKUP_ALTITUDE = 80.0
# Beyond the Moon's perigee the Earth no longer rules the motion.
MAX_APOGEE_RADIUS = 356000.0
