"""The limits on collisions. Where the population is known only as a range, a verdict needs both of its ends."""

import numpy as np

from disposal.risk.exposure import probability
from disposal.risk.small_debris import CATALOGUED_M, SMALLEST_M, with_uncatalogued
from disposal.rules.criteria import Criterion, Topic, Words
from disposal.rules.evidence import Evidence
from disposal.rules.standards.common import RISK_LIMIT, is_stored
from disposal.runtime.jit import Array
from disposal.runtime.wording import chance

_NOTABLE_RATIO = 1.05  # the note gives the high end of a range only if it exceeds the low end by this factor


def das_collisions(facts: Evidence, text: str, applies: Array | bool = True) -> Criterion:
    """The chance of hitting an object over 10 cm, as NASA's DAS finds it: the flux times the satellite's area."""
    stored, zeros = is_stored(facts), np.zeros(len(facts))
    fluence = np.where(stored, facts.century_fluence_per_m2 if stored.any() else 0, facts.life_fluence_per_m2)
    in_leo, above = facts.area_m2 * fluence
    least, likely, most = with_uncatalogued(in_leo, zeros, above, CATALOGUED_M)
    # Before its last manoeuvre the satellite may be able to dodge, so the hits of that time count only in the worst
    # case. They are on the combined cross-section, and take the highest ratio of uncatalogued objects.
    most += with_uncatalogued(zeros, zeros, facts.active_hits, CATALOGUED_M)[-1]
    low, high = probability(least), probability(most)

    def note(row: int) -> str:
        span, hits = ("100 years", facts.century_hits) if stored[row] else ("the whole life", facts.life_hits)
        is_wide = high[row] > _NOTABLE_RATIO * low[row]
        ranged = f", or up to {chance(high[row])} with uncatalogued objects" if is_wide else ""
        return (
            f"over {span}, as flux times its own area (DAS's convention): {chance(low[row])}{ranged}; "
            f"with the catalogued objects' own sizes, {chance(float(probability(hits[row])))}"
        )

    return _within_range(text, applies, (low, probability(likely), high), note)


def small_debris_collisions(facts: Evidence, text: str, applies: Array) -> Criterion:
    """The chance of hitting an object over 1 cm, in the satellite's whole life."""
    low = middle = high = zeros = np.zeros(len(facts))
    if applies.any():
        above = facts.area_m2 * facts.life_fluence_per_m2[1]
        hits = with_uncatalogued(facts.life_hits - above, facts.small_debris_hits, above, SMALLEST_M)
        # The hits before the last manoeuvre are of catalogued objects only. The worst case replaces them by the same
        # hits times the highest ratio of small debris to catalogued objects.
        hits[-1] += with_uncatalogued(-facts.active_hits, zeros, facts.active_hits, SMALLEST_M)[-1]
        low, middle, high = probability(hits)

    def note(row: int) -> str:
        span = f"between {chance(low[row])} and {chance(high[row])}"
        return f"about {chance(middle[row])}, and {span} as models of small debris differ"

    return _within_range(text, applies, (low, middle, high), note)


def _within_range(text: str, applies: Array | bool, chances: tuple[Array, Array, Array], note: Words) -> Criterion:
    low, likely, high = chances
    analysis = f"a debris model such as MASTER showing a collision risk under {chance(RISK_LIMIT)}"
    return Criterion(
        text,
        applies,
        low,
        RISK_LIMIT,
        note=note,
        worst_case=high,
        topic=Topic.COLLISION,
        likely=likely,
        settled_by=analysis,
    )
