"""The U.S. Standard Atmosphere of 1976, from the ground to 200 km. Demise programs use it by custom."""

import math
from functools import cache

import numpy as np

from disposal.runtime.compiler.jit import Array, floats, inline

_STEP_M, _TOP_M = 250.0, 200e3
_GAS_CONSTANT_J_KG_K, _GRAVITY_M_S2, _RADIUS_M = 287.053, 9.80665, 6356766.0
_SEA_LEVEL_PA = 101325.0
# Up to 86 km the standard defines the temperature, which is linear between these geopotential heights.
_LAYERS_KM = (0.0, 11.0, 20.0, 32.0, 47.0, 51.0, 71.0, 84.852)
_LAYERS_K = (288.15, 216.65, 216.65, 228.65, 270.65, 270.65, 214.65, 186.946)
# Higher up the gases separate, so these are the standard's own results: km, kg/m³ and K.
_UPPER = (
    (86, 6.958e-6, 186.87),
    (90, 3.416e-6, 186.87),
    (95, 1.393e-6, 188.42),
    (100, 5.604e-7, 195.08),
    (105, 2.325e-7, 208.84),
    (110, 9.708e-8, 240.0),
    (115, 4.289e-8, 300.0),
    (120, 2.222e-8, 360.0),
    (130, 8.152e-9, 469.27),
    (140, 3.831e-9, 559.63),
    (150, 2.076e-9, 634.39),
    (180, 5.194e-10, 790.07),
    (200, 2.541e-10, 854.56),
)


@cache
def standard_air() -> Array:
    """The table that `air_at` reads: a row for every 250 m, with the density in kg/m³ and the temperature in K."""
    altitude_m = np.arange(0.0, _TOP_M + _STEP_M, _STEP_M)
    geopotential_m = _RADIUS_M * altitude_m / (_RADIUS_M + altitude_m)
    temperature = np.interp(geopotential_m / 1e3, _LAYERS_KM, _LAYERS_K)
    # The hydrostatic equation, by the trapezoidal rule.
    drops = _GRAVITY_M_S2 * np.diff(geopotential_m) / (_GAS_CONSTANT_J_KG_K * (temperature[1:] + temperature[:-1]) / 2)
    density = _SEA_LEVEL_PA * np.exp(-np.append(0.0, drops.cumsum())) / (_GAS_CONSTANT_J_KG_K * temperature)

    upper_km, upper_density, upper_temperature = np.transpose(_UPPER)
    high = altitude_m > 1e3 * upper_km[0]
    density[high] = np.exp(np.interp(altitude_m[high] / 1e3, upper_km, np.log(upper_density)))
    temperature[high] = np.interp(altitude_m[high] / 1e3, upper_km, upper_temperature)
    return floats(np.column_stack([density, temperature]))


@inline
def air_at(table: Array, altitude_m: float) -> tuple[float, float]:
    """The density in kg/m³ and the temperature in K. Beyond the table's ends they are those of the nearer end."""
    place = min(altitude_m, _TOP_M - 1.0) / _STEP_M if altitude_m > 0 else 0.0
    row = min(max(int(place), 0), len(table) - 2)
    share = place - row
    density = table[row, 0] + share * (table[row + 1, 0] - table[row, 0])
    return density, table[row, 1] + share * (table[row + 1, 1] - table[row, 1])


@inline
def speed_of_sound_m_s(temperature_k: float) -> float:
    return math.sqrt(1.4 * _GAS_CONSTANT_J_KG_K * temperature_k)
