"""Where the lunisolar secular resonances lie: 2ω̇ + n Ω̇ + m Ω̇☾ = 0, with the rates from J2."""

from collections.abc import Iterator

import numpy as np

from disposal.dynamics.integrators.precession import turn_rate
from disposal.orbits.constants import LUNAR_CYCLE_YEARS, TAU, YEAR
from disposal.runtime.compiler.jit import Array

_MOON_NODE_RATE = -TAU / (LUNAR_CYCLE_YEARS * YEAR)


def _term(k: int, symbol: str) -> str:
    """A multiple of an angle as it is written in a sum, such as " − 2Ω"."""
    if k == 0:
        return ""
    sign = "+" if k > 0 else "−"
    return f" {sign} {symbol}" if abs(k) == 1 else f" {sign} {abs(k)}{symbol}"


def detunings(a: Array, e: Array, i: Array) -> Iterator[tuple[str, bool, Array]]:
    """For each resonance that pumps the eccentricity: its angle, whether it involves the Moon's node
    (those that do not are the strongest), and that angle's rate, which is zero on its centre line."""
    scale = turn_rate(a) / (1 - e * e) ** 2
    perigee, node = scale * (2.5 * np.cos(i) ** 2 - 0.5), -scale * np.cos(i)
    for n in range(-2, 3):
        for m in range(-2, 3):
            yield f"2ω{_term(n, 'Ω')}{_term(m, 'Ω☾')}", m != 0, 2 * perigee + n * node + m * _MOON_NODE_RATE
