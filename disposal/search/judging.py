"""The front, with each design flown on fresh draws of errors. One that fails gives its place to another."""

from collections import Counter
from itertools import compress, count
from typing import NamedTuple

import numpy as np

from disposal.designs.describe import describe, missed_spreads, renamed
from disposal.designs.metric import traits
from disposal.designs.objectives import Space, is_nondominated
from disposal.designs.posing import fly_decisions, goals_of
from disposal.designs.recommendation import scores_of
from disposal.designs.records import Design, Robustness
from disposal.designs.robustness import fly_with_errors, summarise
from disposal.missions.scenario import Scenario
from disposal.rules.verdicts import Judgement, sets_with
from disposal.runtime.checkpoints import Arrays, Journal
from disposal.runtime.executor import Progress, run_tasks
from disposal.runtime.jit import Array
from disposal.search.front import Candidate, Room, by_source, choose
from disposal.search.trials import Trials, joined
from disposal.strategies.strategy import Strategy

# A small front, as for one objective, gets further rounds until as many designs have been judged as a full one has.
_ROUNDS = 4
_RUNG_STEP = 1.008  # a rung that costs hardly more than one that failed would fail too
_NEAR_COST = 0.9


class Ladder(NamedTuple):
    """One strategy's designs that should meet a deadline despite errors, cheapest first."""

    source: int
    deadline_years: float
    rungs: Trials


def judge(task: tuple[Strategy, Array, int, int, float]) -> Arrays:
    """Fly one design at `precise`. The task is (strategy, decision, seed, number, the deadline that it claims)."""
    strategy, x, seed, number, claim_years = task
    return fly_with_errors(fly_decisions(strategy, x[None]), seed, number, claim_years)


class _Bench:
    """Judges candidates in rounds, and keeps their records."""

    def __init__(self, families: list[Strategy], trials: list[Trials], seed: int, journal: Journal, progress: Progress):
        self._families, self._trials, self._seed, self._journal = families, trials, seed, journal
        self._progress, self._round, self._scenario = progress, 0, families[0].scenario
        self.records: dict[Candidate, tuple[Robustness, Judgement]] = {}
        self.settled: dict[Candidate, bool] = {}

    def hear(self, claims: dict[Candidate, float]) -> None:
        self._round += 1
        tasks = [
            (self._families[c.source], self._trials[c.source].x[c.row], self._seed, len(self.records) + k, years)
            for k, (c, years) in enumerate(claims.items())
        ]

        def tell(share: float, label: str) -> None:
            self._progress(1 - 0.5 ** (self._round - 1) * (1 - share / 2), label)

        found = run_tasks(judge, tasks, f"Flying with errors, round {self._round}", self._journal, tell)
        for (candidate, years), flights in zip(claims.items(), found):
            self.records[candidate] = summarise(flights, self._scenario)
            self.settled[candidate] = _passes(self._scenario, *self.records[candidate], years)


def _passes(scenario: Scenario, tested: Robustness, judgement: Judgement, claim_years: float) -> bool:
    goals = goals_of(scenario.search)
    broken = {*sets_with(judgement.verdicts, "failed")} & {*goals.rule_names} or missed_spreads(
        goals, tested, judgement
    )
    in_time = np.isinf(claim_years) or (tested.sure_reentry_years or np.inf) <= claim_years
    return not broken and bool(in_time) and tested.lower_bound >= scenario.search.min_success


def judged_front(
    families: list[Strategy],
    trials: list[Trials],
    ladders: list[Ladder],
    room: Room,
    seed: int,
    journal: Journal,
    progress: Progress,
) -> list[Design]:
    """From each strategy's robust trials, and from the first rung of each ladder that holds. Lightest first."""
    trials, climbs = list(trials), []
    for source, years, rungs in ladders:
        rows = len(trials[source]) + _spaced(rungs)
        trials[source] = joined([trials[source], rungs])
        claim = years if years < families[source].scenario.search.deadline_years else np.inf
        climbs.append((claim, [Candidate(source, int(row)) for row in rows]))
    bench = _Bench(families, trials, seed, journal, progress)
    space = Space(goals_of(families[0].scenario.search).objectives)

    holding: dict[Candidate, float] = {}
    for rung in range(_ROUNDS):
        climbs = [(claim, own) for claim, own in climbs if rung < len(own) and not {*own} & {*holding}]
        if climbs:
            bench.hear({own[rung]: claim for claim, own in climbs})
            holding |= {own[rung]: claim for claim, own in climbs if bench.settled[own[rung]]}
    # The rungs that were not needed are twins of the one that was.
    first_rungs = [len(own) - sum(len(it.rungs) for it in ladders if it.source == k) for k, own in enumerate(trials)]
    spare = {Candidate(k, row): False for k, own in enumerate(trials) for row in range(first_rungs[k], len(own))}
    for held, claim in holding.items():
        spare |= dict.fromkeys(_unsure_twins(space, trials, held, claim), False)

    for turn in count(1):
        waiting = [c for c in choose(space, trials, room, spare | bench.settled) if c not in bench.settled]
        if not waiting or (turn > _ROUNDS and len(bench.records) >= room.designs):
            break
        bench.hear(dict.fromkeys(waiting, np.inf))
    unjudged = {Candidate(k, row): False for k, own in enumerate(trials) for row in range(len(own))}
    dated = [c for c in holding if families[c.source].reenters and _is_cheapest_in_time(c, trials, bench)]
    chosen = sorted({*choose(space, trials, Room(0), unjudged | bench.settled), *dated})
    designs = []
    for source, x in by_source(trials, chosen).items():
        family, own = families[source], [bench.records[c] for c in chosen if c.source == source]
        designs += describe(fly_decisions(family, x), family, family.decode(x), own)
    return _named(_undominated(families[0].scenario, designs, np.array([c in dated for c in chosen], bool)))


def _unsure_twins(space: Space, trials: list[Trials], held: Candidate, claim_years: float) -> list[Candidate]:
    """Designs a little cheaper than the cheapest that is sure of a deadline, which meet it only if flown exactly."""
    scores = trials[held.source].merging
    times = scores[:, [k for k, metric in enumerate(space.metrics) if traits(metric).is_lifetime]]
    cost = scores[held.row, 0]
    twins = (times <= claim_years).any(axis=1) & (scores[:, 0] < cost) & (scores[:, 0] > _NEAR_COST * cost)
    return [Candidate(held.source, int(row)) for row in np.flatnonzero(twins & np.isfinite(claim_years))]


def _spaced(rungs: Trials) -> Array:
    costs, rows = rungs.objectives[:, 0] if rungs.delta_v_m_s.sum() == 0 else rungs.delta_v_m_s, [0][: len(rungs)]
    for row in range(1, len(rungs)):
        rows += [row] * bool(costs[row] >= _RUNG_STEP ** (len(rows) ** 2) * costs[rows[-1]])
    return np.array(rows, int)


def _is_cheapest_in_time(candidate: Candidate, trials: list[Trials], bench: _Bench) -> bool:
    """Whether no design that has passed is both lighter and surely down as soon."""

    def standing(c: Candidate) -> tuple[float, float]:
        return trials[c.source].merging[c.row, 0], bench.records[c][0].sure_reentry_years or np.inf

    own = standing(candidate)
    return not any(ok and standing(c) < own and standing(c)[1] <= own[1] for c, ok in bench.settled.items())


def _undominated(scenario: Scenario, designs: list[Design], dated: Array) -> list[Design]:
    """An objective that is a spread under errors has its last word from the judge.

    The cheapest design that is sure of a deadline stays. One that seems to beat it, but is not so sure, goes.
    """
    if not designs:
        return []
    goals = goals_of(scenario.search)
    scores = scores_of(Space(goals.objectives + goals.also_kept), designs, scenario.search)
    seeming = ~dated & np.any(np.all(scores[:, None] <= scores[dated], axis=2), axis=1)
    kept = np.zeros(len(designs), bool)
    kept[~seeming] = is_nondominated(scores[~seeming])
    return list(compress(designs, kept | dated))


def _named(designs: list[Design]) -> list[Design]:
    front, counts = [], Counter[str]()
    for design in sorted(designs, key=lambda design: (design.mass_kg, design.collision_probability)):
        counts[design.strategy] += 1
        front.append(renamed(design, f"{design.strategy}-{counts[design.strategy]}"))
    return front
