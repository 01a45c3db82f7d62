"""The limits on collisions. Where the population is known only as a range, a verdict needs both of its ends."""

import numpy as np

from disposal.risk.exposure import probability
from disposal.risk.small_debris import CATALOGUED_M, SMALLEST_M, with_uncatalogued
from disposal.rules.common import RISK_LIMIT, is_stored
from disposal.rules.criteria import Criterion
from disposal.rules.evidence import Evidence
from disposal.runtime.jit import Array


def das_collisions(facts: Evidence, text: str, applies: Array | bool = True) -> Criterion:
    """With objects over 10 cm, as NASA's DAS counts: the flux times the satellite's own area."""
    stored, none = is_stored(facts), np.zeros(len(facts))
    fluence = np.where(stored, facts.century_fluence_per_m2 if stored.any() else 0, facts.life_fluence_per_m2)
    in_leo, above = facts.area_m2 * fluence
    least, _, most = with_uncatalogued(in_leo, none, above, CATALOGUED_M)
    # Until it is left it may be able to dodge, and at worst it meets every hit on its true cross-section.
    most += with_uncatalogued(none, none, facts.active_hits, CATALOGUED_M)[-1]
    low, high = probability(least), probability(most)

    def note(row: int) -> str:
        span, hits = ("100 years", facts.century_hits) if stored[row] else ("the whole life", facts.life_hits)
        ranged = f", or up to {high[row]:.2g} with uncatalogued objects" * bool(high[row] > 1.05 * low[row])
        return (
            f"over {span}, as flux times its own area (DAS's convention): {low[row]:.2g}{ranged}; "
            f"with the catalogued objects' own sizes, {probability(hits[row]):.2g}"
        )

    return Criterion(text, applies, low, RISK_LIMIT, note=note, worst_case=high)


def small_debris_collisions(facts: Evidence, text: str, applies: Array) -> Criterion:
    """With objects over 1 cm, in its whole life."""
    low = middle = high = none = np.zeros(len(facts))
    if applies.any():
        above = facts.area_m2 * facts.life_fluence_per_m2[1]
        hits = with_uncatalogued(facts.life_hits - above, facts.small_debris_hits, above, SMALLEST_M)
        # Only catalogued objects were counted before it was left, so the highest ratio to them stands for the rest.
        hits[-1] += with_uncatalogued(-facts.active_hits, none, facts.active_hits, SMALLEST_M)[-1]
        low, middle, high = probability(hits)

    def note(row: int) -> str:
        return (
            f"about {middle[row]:.2g}, and between {low[row]:.2g} and {high[row]:.2g} as models of small debris differ"
        )

    return Criterion(text, applies, low, RISK_LIMIT, note=note, worst_case=high)
