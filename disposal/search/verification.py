"""The front, with each design verified by Monte Carlo. One that fails gives its place to another."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, count

import numpy as np

from disposal.designs.describe import broken_spread_limits, describe, renamed
from disposal.designs.objectives import is_nondominated
from disposal.designs.posing import fly_decisions, goals_of
from disposal.designs.recommendation import scores_of
from disposal.designs.records import Design, Robustness
from disposal.designs.robustness import monte_carlo, summarise
from disposal.missions.scenario import Scenario
from disposal.rules.verdicts import COMPLIANCE, FAILS, Judgement, sets_with
from disposal.runtime.checkpoints import Arrays, Journal
from disposal.runtime.compiler.jit import Array
from disposal.runtime.parallel.executor import Progress, run_tasks
from disposal.search.problem import merging_space, objective_space
from disposal.search.stages import VERIFIED_FALLBACKS, Findings
from disposal.search.thinning import Candidates, thin
from disposal.strategies.strategy import Strategy


@dataclass
class _Claim:
    """An anchor that is being verified: what is claimed of it, and the rows that are left to try, cheapest first."""

    years: float
    compliance: int
    rows: list[int]
    is_met: bool = False


def verify_design(task: tuple[Strategy, Array, int, float]) -> Arrays:
    """Fly one design with errors at `precise`. The task is (strategy, decision, seed, the deadline that it claims)."""
    strategy, x, seed, claim_years = task
    return monte_carlo(fly_decisions(strategy, x[None]), seed, claim_years)


def verified_front(
    findings: Sequence[Findings], size: int, budget_kg: float | None, seed: int, journal: Journal, progress: Progress
) -> list[Design]:
    """The front of all the strategies, lightest first.

    Each round verifies the designs that the thinning would choose, and the next design of each anchor that is not yet
    met. The verification's compliance then takes the place of the search's, and the front is thinned again.
    """
    candidates, claims, is_eligible = _candidates(findings)
    scenario = candidates.strategies[0].scenario
    records: dict[int, tuple[Robustness, Judgement]] = {}
    has_passed = np.zeros(len(candidates), bool)

    def choose(size: int, untested: bool) -> Array:
        anchors = np.array([claim.rows[0] for claim in claims if claim.rows], int)
        eligible = is_eligible & ~_unsure_twins(candidates, claims)
        if not untested:
            eligible &= has_passed
        eligible[anchors] = True
        is_lawful = candidates.compliance < COMPLIANCE.index(FAILS)
        kept = np.append(anchors, np.flatnonzero(eligible & has_passed & (is_lawful | ~is_lawful[eligible].any())))
        chosen = thin(candidates, np.flatnonzero(eligible), size, budget_kg, kept, not scenario.search.min_success)
        return np.union1d(chosen, anchors)

    for turn in count(1):
        waiting = {int(row): np.inf for row in choose(size, untested=True) if row not in records}
        waiting |= {claim.rows[0]: claim.years for claim in claims if claim.rows and not claim.is_met}
        # A small front, as for one objective, gets further rounds until it has had as many tries as a full one.
        if not waiting or (turn > VERIFIED_FALLBACKS and len(records) >= min(size, 20)):
            break

        def tell(share: float, label: str, left: float = 0.25 ** (turn - 1)) -> None:
            progress(1 - left * (1 - 0.75 * share), label)

        tasks = [
            (candidates.strategies[candidates.source[row]], candidates.x[row], seed, waiting[row]) for row in waiting
        ]
        answers = run_tasks(verify_design, tasks, f"Flying with errors, round {turn}", journal, tell)
        for row, flights in zip(waiting, answers):
            tested, judgement = records[row] = summarise(flights, scenario)
            candidates.compliance[row] = COMPLIANCE.index(judgement.compliance)
            is_eligible[row] = has_passed[row] = _passes(scenario, tested, judgement, waiting[row])
        for claim in claims:
            if claim.rows and not claim.is_met:
                claim.is_met = has_passed[claim.rows[0]] and candidates.compliance[claim.rows[0]] <= claim.compliance
                if not claim.is_met:
                    del claim.rows[0]

    claims = [claim for claim in claims if claim.is_met]
    designs, rows = [], []
    for strategy, own, x in candidates.by_strategy(choose(size, untested=False)):
        designs += describe(fly_decisions(strategy, x), strategy, strategy.decode(x), [records[row] for row in own])
        rows += list(own)
    is_anchor = np.isin(rows, [claim.rows[0] for claim in claims])
    is_cheapest_complying = np.isin(rows, candidates.cheapest_complying(np.array(rows, int)))
    return _named(_undominated(scenario, designs, is_anchor, is_cheapest_complying))


def _candidates(findings: Sequence[Findings]) -> tuple[Candidates, list[_Claim], Array]:
    """All the designs in one table, the anchors' claims, and which rows the thinning may choose from.

    The variants of a strategy share one anchor for each claim. An anchor's designs are near twins, of which only the
    one that is being tried may be chosen.
    """
    parts = [(k, own.candidates) for k, own in enumerate(findings)]
    first = ordinary = sum(len(trials) for _, trials in parts)
    by_claim: dict[tuple[str, bool, float, int], list[int]] = {}
    for k, own in enumerate(findings):
        for anchor in own.anchors:
            is_dated = anchor.years < own.strategy.scenario.search.deadline_years
            claim = anchor.years if is_dated else np.inf, COMPLIANCE.index(anchor.compliance)
            rows = by_claim.setdefault((own.strategy.name, own.strategy.reenters, *claim), [])
            rows += range(first, first + len(anchor.designs))
            first += len(anchor.designs)
            parts.append((k, anchor.designs))
    candidates = Candidates.of([own.strategy for own in findings], parts)
    claims = [_Claim(*key[2:], _retry_order(rows, candidates.merging[:, 0])) for key, rows in by_claim.items()]
    return candidates, claims, np.arange(len(candidates)) < ordinary


def _retry_order(rows: list[int], cost: Array) -> list[int]:
    """The cheapest of some rows, and then ever dearer ones: by 0.6%, 1.7%, 3% and so on.

    A design that costs hardly more than one that failed would fail too, and each further failure shows that the
    search's estimate of the errors was further off. Rows that are few enough to try are all kept.
    """
    step = 0.006 if len(rows) > VERIFIED_FALLBACKS else 0.0
    order: list[int] = []
    for row in sorted(rows, key=lambda row: cost[row]):
        if not order or cost[row] - cost[order[-1]] >= step * len(order) ** 1.5 * abs(cost[order[-1]]):
            order.append(row)
    return order[:VERIFIED_FALLBACKS]


def _passes(scenario: Scenario, tested: Robustness, judgement: Judgement, claim_years: float) -> bool:
    goals = goals_of(scenario.search)
    if set(sets_with(judgement.verdicts, "failed")) & set(goals.rule_names) or broken_spread_limits(
        goals, tested, judgement
    ):
        return False
    in_time = np.isinf(claim_years) or (tested.sure_reentry_years or np.inf) <= claim_years
    return bool(in_time) and tested.lower_bound >= scenario.search.min_success


def _unsure_twins(candidates: Candidates, claims: list[_Claim]) -> Array:
    """Designs up to a tenth cheaper than an anchor, which meet its deadline only if they are flown exactly."""
    cost, is_twin = candidates.merging[:, 0], np.zeros(len(candidates), bool)
    years = candidates.merging[:, objective_space(candidates.search).in_order().time_columns]
    for claim in claims:
        if claim.rows and np.isfinite(claim.years):
            anchor = claim.rows[0]
            is_near = (candidates.source == candidates.source[anchor]) & (cost > 0.9 * cost[anchor])
            is_near &= candidates.compliance >= candidates.compliance[anchor]
            is_twin |= is_near & (cost < cost[anchor]) & (years <= claim.years).any(axis=1)
    return is_twin


def _undominated(scenario: Scenario, designs: list[Design], is_anchor: Array, is_kept: Array) -> list[Design]:
    """The front by the verified figures, which have the last word on any objective that is a spread under errors.

    A re-entry's anchor stays unless another design is as cheap and as sure of its date. One that seems to beat it, but
    is not so sure, goes. The designs marked `is_kept` stay in any case.
    """
    if not designs:
        return []
    rank = [COMPLIANCE.index(design.compliance) for design in designs]
    scores = np.column_stack([scores_of(merging_space(scenario.search), designs, scenario.search), rank])
    sure_years = np.array([(d.robustness and d.robustness.sure_reentry_years) or np.inf for d in designs])
    standing = np.column_stack([scores[:, 0], [design.delta_v_m_s for design in designs], sure_years, rank])
    is_dated = is_anchor & np.isfinite(sure_years) & is_nondominated(standing)
    if not objective_space(scenario.search).in_order().time_columns:
        is_dated[:] = False
    as_good = (scores[:, None] <= scores[is_dated]).all(axis=2) & (scores[:, -1:] == scores[is_dated, -1])
    others = is_dated | ~as_good.any(axis=1)
    stays = is_dated | is_kept
    stays[others] |= is_nondominated(scores[others])
    return list(compress(designs, stays))


def _named(designs: list[Design]) -> list[Design]:
    front, counts = [], Counter[str]()
    for design in sorted(designs, key=lambda design: (design.mass_kg, design.collision_probability)):
        counts[design.strategy] += 1
        front.append(renamed(design, f"{design.strategy}-{counts[design.strategy]}"))
    return front
