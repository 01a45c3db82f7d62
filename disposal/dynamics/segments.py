"""A propagation in segments, between which the body or its legs may change, joined into one `Flight`."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from disposal.dynamics.flight import Body, Flight, elements_of_states
from disposal.dynamics.forces import control
from disposal.dynamics.integrators.records import LONGITUDE, MASS, SAIL_TIME, STATE_SIZE
from disposal.orbits.constants import MOMENT
from disposal.orbits.elements import LONGITUDE_TERMS
from disposal.runtime.compiler.jit import Array

_PER_MASS = [control.LEAST_MASS, control.THRUST, control.SAIL_PUSH, control.SAIL_DRAG]


class Segments:
    """Carries some rows of a flight on from where they stopped, with their histories on the same grid of times.

    Args:
        propagate: `fly` with its fidelity and forces set.
        first: The first segment of every row. Its arrays are taken over.
        elements: The elements from which that segment started.
        end: The time past which no row is flown.
        continued: Whether those elements came from a flight of the same fidelity.
    """

    def __init__(
        self, propagate: Callable[..., Flight], first: Flight, elements: Array, end: Array, continued: bool = False
    ) -> None:
        self._propagate, self._elements, self._continued = propagate, elements, continued
        length = math.floor((end - first.start).max() / first.every + 1e-6) + 1 if first.every else 0
        if length > first.history.shape[1]:
            history = np.empty((len(end), length, STATE_SIZE))
            history[:, : first.history.shape[1]] = first.history
            first = replace(first, history=history)
        self.flight = first
        """All the segments so far. `reentered` says whether a row's last one ended at its floor."""

    def extend(self, chosen: Array, until: Array, body: Body, floor: float | None, legs: int | None = None) -> None:
        """Fly the `chosen` rows on until some times, or until they meet the `floor` or their legs are over.

        `body` has a row for every orbit, at the mass with which the flight began. `legs` stops it after so many.
        """
        flight = self.flight
        flight.reentered[chosen] = False
        if flight.every:
            flight.samples[chosen & (flight.stop == flight.start)] = 0
            # A segment is sampled from its own start, so a short one leads up to the next time of the grid.
            sample_time = flight.start + flight.samples * flight.every
            is_between = chosen & (flight.stop < sample_time - MOMENT)
            self._fly(is_between, np.minimum(sample_time, until), body, floor, legs, None)
            chosen = chosen & ~flight.reentered & ~flight.diverged & (flight.stop >= sample_time - MOMENT)
        self._fly(chosen, until, body, floor, legs, flight.every)

    def legs_over(self) -> Array:
        """over[orbit, k]: whether each leg has come to its end."""
        legs = self.flight.legs
        is_timed_out = self.leg_seconds() >= legs[..., control.DURATION] - MOMENT
        is_spent = legs[..., control.MASS_AT_END] <= legs[..., control.LEAST_MASS] + 1e-9
        return np.logical_and.accumulate(is_timed_out | is_spent, axis=1)

    def leg_seconds(self) -> Array:
        """seconds[orbit, k]: how long each leg has lasted so far."""
        return np.diff(self.flight.legs[..., control.ENDED], axis=1, prepend=self.flight.start[:, None])

    def _fly(
        self, chosen: Array, until: Array, body: Body, floor: float | None, legs: int | None, every: float | None
    ) -> None:
        flight = self.flight
        has_moved = flight.stop > flight.start
        for moved in (False, True):
            rows = np.flatnonzero(chosen & (has_moved == moved))
            if not len(rows):
                continue
            elements = elements_of_states(flight.final[rows]) if moved else self._elements[rows]
            part = self._propagate(
                elements,
                flight.stop[rows],
                np.maximum(until[rows], flight.stop[rows]),
                _lightened(body, rows, flight.final[:, MASS]),
                floor=floor,
                every=every,
                legs=self._legs_ahead(rows)[:, :legs] if flight.legs.size else None,
                continued=moved or self._continued,
                cartesian=None if flight.cartesian is None else flight.cartesian[rows],
            )
            self._join(rows, part, elements)

    def _legs_ahead(self, rows: Array) -> Array:
        """What remains of the legs, for the mass that is left."""
        legs = self.flight.legs[rows]
        legs[..., control.DURATION] -= self.leg_seconds()[rows]
        legs[self.legs_over()[rows], control.DURATION] = 0.0
        legs[..., _PER_MASS] /= self.flight.final[rows, MASS, None, None]
        return legs

    def _join(self, rows: Array, part: Flight, elements: Array) -> None:
        flight, before = self.flight, self.flight.final[rows]
        # A segment counts the mass, the sail's time and the revolutions from its own start.
        scale, shift = np.ones_like(before), np.zeros_like(before)
        scale[:, MASS], shift[:, SAIL_TIME] = before[:, MASS], before[:, SAIL_TIME]
        shift[:, LONGITUDE] = before[:, LONGITUDE] - elements[:, LONGITUDE_TERMS].sum(axis=1)
        taken = flight.samples[rows]
        added = np.minimum(part.samples, flight.history.shape[1] - taken)
        for k in np.flatnonzero(added):
            flight.history[rows[k], taken[k] : taken[k] + added[k]] = part.history[k, : added[k]] * scale[k] + shift[k]
        if flight.legs.size:
            # The legs that the segment left out end where it does, as those do that a flight never reaches.
            last = np.minimum(np.arange(flight.legs.shape[1]), part.legs.shape[1] - 1)
            legs, is_ahead = flight.legs[rows], ~self.legs_over()[rows]
            legs[is_ahead, control.ENDED] = part.legs[:, last, control.ENDED][is_ahead]
            masses = part.legs[:, last, control.MASS_AT_END] * before[:, MASS, None]
            legs[is_ahead, control.MASS_AT_END] = masses[is_ahead]
            flight.legs[rows] = legs
        flight.final[rows], flight.samples[rows] = part.final * scale + shift, taken + added
        flight.stop[rows], flight.reentered[rows], flight.diverged[rows] = part.stop, part.reentered, part.diverged
        flight.e_max[rows] = np.maximum(flight.e_max[rows], part.e_max)
        flight.min_perigee[rows] = np.minimum(flight.min_perigee[rows], part.min_perigee)
        flight.max_apogee[rows] = np.maximum(flight.max_apogee[rows], part.max_apogee)
        flight.steps[rows] += part.steps
        if flight.cartesian is not None:
            flight.cartesian[rows] = part.cartesian


def _lightened(body: Body, rows: Array, mass: Array) -> Body:
    """Some rows of a body, with that share of its mass left."""
    sun = None if body.sun is None else np.broadcast_to(body.sun, (len(mass), np.shape(body.sun)[-1]))[rows]
    return Body((body.cr_area_mass / mass)[rows], (body.cd_area_mass / mass)[rows], sun)
