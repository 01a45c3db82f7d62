"""The search of one strategy, as a sequence of pymoo runs that each start from what the last ones found.

1. The curve: `FrontSearch` on `CostAgainstTime`, for a strategy that re-enters.
2. The anchors: `IslandDE` on `CheapestByDeadline`, for each deadline and for compliance, and again with errors.
3. The front: `FrontSearch` on `DisposalProblem`, in all the objectives, and again with errors.
4. The confirmation of the best at `precise`, where a front without errors is also polished.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.optimize import minimize

from disposal.designs.objectives import Space, is_nondominated
from disposal.rules.verdicts import COMPLIANCE, FAILS, OPEN, REQUIRED_PROBABILITY
from disposal.runtime.checkpoints import Arrays, Journal
from disposal.runtime.compiler.jit import Array
from disposal.runtime.fingerprints import fingerprint
from disposal.runtime.parallel.threads import side_by_side
from disposal.search.algorithms import SIMD_BATCH, Trials, WorkBudget, far_apart
from disposal.search.cheapest import CheapestByDeadline, CostAgainstTime
from disposal.search.other_algorithms import POPULATION, AlgorithmKind, evolve, is_ours, require_suitable
from disposal.search.problem import RankedProblem, StrategyProblem, objective_space
from disposal.search.thinning import FAR_TOO_DEAR, in_order_of_merit
from disposal.strategies.strategy import Strategy

P = TypeVar("P", bound=StrategyProblem)
VERIFIED_FALLBACKS = 6
"""The most designs of one anchor that are verified. Each waits for the one before, so more would be slow."""


class Shares(NamedTuple):
    """The work of each stage, as a multiple of the strategy's `work` times the search's `effort`."""

    curve: float
    anchors: float
    robust_anchors: float
    front: float
    robust_front: float
    precise: float


def shares_of(has_curve: bool, is_robust: bool) -> Shares:
    """A curve leaves the anchors only their polish. A front without errors is held to every date, so it gets more."""
    if is_robust:
        return Shares(0.3, 0.08, 0.32, 0.05, 0.12, 0.05) if has_curve else Shares(0, 0.3, 0.32, 0.12, 0.2, 0.08)
    return Shares(2.0, 0.2, 0, 0.1, 0, 0.3) if has_curve else Shares(0, 0.4, 0, 1.0, 0, 0.5)


class Algorithms(NamedTuple):
    front: AlgorithmKind
    anchors: AlgorithmKind


class Anchor(NamedTuple):
    """Designs that should be down by a date, and rank no worse than some compliance, despite errors.

    They run from the cheapest that may do so to fallbacks with more to spare.
    """

    years: float
    compliance: str
    designs: Trials


@dataclass(frozen=True)
class Findings:
    """What the search of one strategy found. All its trials were flown at `precise`."""

    strategy: Strategy
    evaluations: int
    nominal: Trials
    """Those that were flown without errors, feasible or not."""
    candidates: Trials
    """The feasible ones that should pass their verification."""
    anchors: list[Anchor]


class _Cheapest(NamedTuple):
    """The decisions that one ε-constraint search hands on. Each set is cheapest first."""

    years: float
    compliance: str
    nominal: Array
    robust: Array
    basins: Array


class StrategySearch:
    """Each stage lasts until its share of the work is spent, so orbits that are costly to fly get fewer trials."""

    def __init__(
        self, strategy: Strategy, seed: int, algorithms: Algorithms, budget_kg: float | None, journal: Journal
    ) -> None:
        """`budget_kg` is the mass within which a design will be recommended, if that is known."""
        self.strategy, self._seed, self._algorithms, self._journal = strategy, seed, algorithms, journal
        scenario, search = strategy.scenario, strategy.scenario.search
        self._dearest_kg = FAR_TOO_DEAR * (budget_kg or np.inf)
        self._min_success, self._last_years = search.min_success, search.deadline_years
        self._name = fingerprint(type(strategy), search, scenario.spacecraft)
        # By name, so that a strategy's search does not depend on which others run beside it.
        self._rng = np.random.default_rng([seed, *strategy.label().encode()])
        self._problems: list[StrategyProblem] = []
        self._advance: Callable[[float], None] = lambda work: None
        require_suitable(algorithms.front, self._ranked("fast"), "algorithm")
        require_suitable(algorithms.anchors, CheapestByDeadline(scenario, strategy), "anchor_algorithm")

        self._space = objective_space(search).for_strategy(strategy.reenters)
        self._has_anchors = self._space.cost is not None and self._last_years > 0
        self._has_dates = self._has_anchors and strategy.reenters and bool(self._space.in_order().time_columns)
        # A user's algorithm may be bound to the number of objectives, so it cannot be given the curve's two.
        shares = shares_of(self._has_dates and is_ours(algorithms.front), self._min_success > 0)
        self._work = Shares(*(share * strategy.work * search.effort for share in shares))

    @property
    def planned_work(self) -> float:
        return sum(self._work)

    def run(self, advance: Callable[[float], None]) -> Findings:
        """Search, and tell `advance` of each piece of work as it is done."""
        self._advance = advance
        curve = self._search_curve()
        found = self._search_anchors(curve)
        work = self._work
        # The work of the stages that could not be paid for goes to the front, unless little of it will be shown.
        spare = (0.0 if curve else work.curve) + (0.0 if found else work.anchors + work.robust_anchors)
        spare /= work.front + work.robust_front + work.precise
        if curve and self._is_far_too_dear(curve):
            spare = -0.5
        front_work, robust_work, precise_work = (own * (1 + spare) for own in work[3:])

        # The strategy's first samples are its surest, such as a direct de-orbit.
        sure = self.strategy.sample(SIMD_BATCH, self._rng)
        starts = [sure, *(x for own in found for x in (own.nominal[-2:], own.robust[:1]))]
        if curve:
            starts.append(in_order_of_merit(self._curve_space, curve, 256).x)
        else:
            starts.append(self._hints(np.clip(front_work / 64, 32, 128), self._rng))
        starts += [own.basins for own in found]
        # Each generation pays the overhead of assessing the rules, so there are few.
        settings = {"screening": 0.0 if curve else 0.3, "generations": 16}
        fast = self._minimise(self._ranked("fast"), np.concatenate(starts), front_work, self._rng, **settings)

        precise = self._ranked("precise")
        best = in_order_of_merit(self._space, fast, 320).x
        confirmed = self._evaluate(precise, np.concatenate([sure, *(own.nominal for own in found)]))
        if self._min_success:
            nominal = Trials.joined([confirmed, self._evaluate(precise, best, precise_work * 2 / 3)])
            robust = self._search_robust_front(sure, fast, found, robust_work)
            candidates = self._confirm(robust, precise_work / 3)
        else:
            polish = {"screening": 0.0, "temperature": (0.02, 0.005), "step_decades": (-3.3, -1.8), "batch": 128}
            starts = [in_order_of_merit(self._space, confirmed, 32).x, best]
            nominal = self._minimise(precise, np.concatenate(starts), precise_work, self._rng, **polish)
            nominal = Trials.joined([confirmed, nominal])
            candidates = nominal.feasible
        anchors = self._anchors(found, candidates)
        nominal = Trials.joined([nominal, candidates, *(anchor.designs for anchor in anchors)])
        return Findings(self.strategy, sum(problem.trials for problem in self._problems), nominal, candidates, anchors)

    def _search_curve(self) -> Trials | None:
        problem = self._counted(CostAgainstTime(self.strategy.scenario, self.strategy))
        if self._affordable(problem, self._work.curve) < 256:
            return None
        self._curve_space = problem.space

        def stop_if_far_too_dear(algorithm: Algorithm) -> None:
            if algorithm.termination.perc > 0.3 and self._is_far_too_dear(algorithm.elite):
                algorithm.termination.terminate()

        sure = np.concatenate([self.strategy.sample(SIMD_BATCH, self._rng), self._hints(64, self._rng)])
        work = self._work.curve
        if self._min_success:
            return self._minimise(problem, sure, work, self._rng, callback=stop_if_far_too_dear)
        exploring = {"temperature": (0.4, 0.04), "callback": stop_if_far_too_dear}
        curve = self._minimise(problem, sure, work / 2, self._rng, **exploring)
        if self._is_far_too_dear(curve) or not len(curve.feasible):
            return curve
        return Trials.joined([curve, self._refine_curve(problem, curve, work / 2)])

    def _refine_curve(self, problem: CostAgainstTime, curve: Trials, work: float) -> Trials:
        """Polish a curve at up to twenty dates, and then spread the gains along it with a third of the work.

        `FrontSearch` finds the basins, but differential evolution gets to the bottom of one far sooner.
        """
        count = int(np.clip(work / problem.work_per_trial / 600, 1, 20))

        def polish(years: float, rng: np.random.Generator, _: Callable[[], None]) -> Array:
            dated = self._counted(CheapestByDeadline(self.strategy.scenario, self.strategy, years))
            trials = self._polish(dated, curve, 2 / 3 * work / count, rng)
            return np.concatenate([_fallbacks(trials, only_feasible=True)[:3], self._basins(trials, 3)])

        dates = problem.space.ceilings(curve.feasible.objectives, 1, (np.arange(count) + 1) / (count + 0.5)).tolist()
        polished = side_by_side([partial(polish, *own) for own in zip(dates[::-1], self._rng.spawn(count))])
        starts = np.concatenate([*polished, in_order_of_merit(problem.space, curve, 512).x])
        spreading = {"screening": 0.0, "temperature": (0.03, 0.01), "step_decades": (-2.9, -1.3)}
        problem = self._counted(CostAgainstTime(self.strategy.scenario, self.strategy))
        return self._minimise(problem, starts, work / 3, self._rng, **spreading)

    def _polish(self, problem: CheapestByDeadline, curve: Trials, work: float, rng: np.random.Generator) -> Trials:
        """Solve one deadline's problem from the curve's basins. One that is a little late may be the best."""
        feasible = curve.feasible
        in_time, nearly = (feasible.take(feasible.objectives[:, 1] <= late * problem.years) for late in (1, 1.05))
        starts = np.concatenate([self._basins(in_time, 8), self._basins(nearly, 32)])
        return self._minimise(problem, starts, work, rng, screening=0.0 if len(starts) else 0.3, spread=0.01)

    def _is_far_too_dear(self, curve: Trials) -> bool:
        """Whether even the cheapest re-entry is, as from GEO. Only the extremes of such a curve are ever shown."""
        return bool(len(curve.feasible) and curve.feasible.objectives[:, 0].min() > self._dearest_kg)

    def _dates(self, curve: Trials | None) -> list[float]:
        """The deadlines before the problem's own that get an anchor: the user's, and the round ones.

        A round one is left out if a curve shows that its design is far too dear, or is down long before the last.
        """
        asked, dates = self.strategy.scenario.search.deadlines_years, list[float]()
        known = curve.feasible.objectives if curve else np.empty((0, 2))
        for years in self._space.deadlines_years if self._has_dates else ():
            in_time = known[known[:, 1] <= years]
            if len(in_time) and years not in asked:
                cost, soonest = in_time[in_time[:, 0].argmin()]
                if cost > self._dearest_kg or (dates and soonest < dates[-1] / 2):
                    continue
            if years < self._last_years:
                dates.append(years)
        return dates

    def _search_anchors(self, curve: Trials | None) -> list[_Cheapest]:
        if not self._has_anchors:
            return []
        # An anchor needs some 200 flights, or 600 with errors. Where not all can be paid for, the problem's own
        # deadline and the user's come first, and are worth a search with even a sixth of that.
        search, work = self.strategy.scenario.search, self._work
        dates = self._dates(curve)
        round_dates = [years for years in dates if years not in search.deadlines_years]
        pilot = self._counted(CheapestByDeadline(self.strategy.scenario, self.strategy))
        affordable = self._affordable(pilot, work.anchors + work.robust_anchors) / (600 if self._min_success else 200)
        if affordable < 1 / 6:
            return []
        dropped = round_dates[max(int(affordable) - 1, 0) :]
        deadlines = [years for years in (*dates, self._last_years) if years not in dropped]
        # With fewer deadlines each gets more, but after a curve none needs over a third.
        parts = max(1 + len(round_dates) - len(dropped), min(3, affordable) if curve else 1)

        def solve(years: float, rng: np.random.Generator, _: Callable[[], None]) -> list[_Cheapest]:
            # Short flights cost less, so this gives every deadline about as many trials.
            share = (0.5 + 0.5 * years / self._last_years) / parts
            return self._search_deadline(years, curve, share * work.anchors, share * work.robust_anchors, rng)

        # The longest comes first, since it takes longest.
        jobs = [partial(solve, years, rng) for years, rng in zip(deadlines[::-1], self._rng.spawn(len(deadlines)))]
        return [own for found in side_by_side(jobs) for own in found]

    def _search_deadline(
        self, years: float, curve: Trials | None, work: float, robust_work: float, rng: np.random.Generator
    ) -> list[_Cheapest]:
        """The cheapest designs for one deadline and, for the problem's own, the cheapest that comply."""
        problem = self._counted(CheapestByDeadline(self.strategy.scenario, self.strategy, years))
        hints = others = np.empty((0, problem.n_var))
        if curve:
            others = rng.permutation(curve.x[(curve.violation <= 0) & (curve.objectives[:, 1] <= years)])[:128]
            trials = self._polish(problem, curve, work, rng)
        else:
            hints = self._hints(work / 16, rng)
            trials = self._minimise(problem, hints, work, rng)
        others = np.concatenate([others, rng.permutation(trials.feasible.x[:512])[:128]])
        of_cheapest, target = (
            self._compliance_to_seek(trials, others, rng) if years == self._last_years else (OPEN, None)
        )

        # Designs that fail the rules are not worth making robust.
        min_success = 0.0 if of_cheapest == FAILS and target else self._min_success
        found = self._with_errors(problem, trials, hints, others, robust_work, min_success, rng)
        if target is None:
            return [found]

        # Compliance is never sure without a margin for errors, even on a front that otherwise ignores them.
        min_success, work = max(self._min_success, REQUIRED_PROBABILITY), max(work, robust_work)
        problem = self._counted(CheapestByDeadline(self.strategy.scenario, self.strategy, years, compliance=target))
        if len(found.robust) and problem.excess_failures(found.robust[:1], min_success, self._seed)[0] <= 0:
            return [found._replace(compliance=target)]
        starts = np.concatenate([found.robust, self._basins(trials, 32), _among(hints, trials.feasible.x), others])
        trials = self._minimise(problem, starts, work, rng)
        others = rng.permutation(trials.feasible.x[:512])[:128]
        if len(found.robust) and len(hints):  # those that are cheaper than any robust design need no second sifting
            costs = self._evaluate(problem, np.concatenate([found.robust[:1], hints])).objectives[:, 0]
            hints = hints[costs[1:] >= 0.97 * costs[0]]
        return [found, self._with_errors(problem, trials, hints, others, work, min_success, rng)]

    def _compliance_to_seek(self, trials: Trials, others: Array, rng: np.random.Generator) -> tuple[str, str | None]:
        """The compliance of the cheapest feasible design, and the best that a sample of the others reaches.

        If all fail, the search is for one that is at least open. There is nothing to seek, and the second is None, if
        no design is feasible, or if the cheapest is open and none complies.
        """
        if not len(trials.feasible):
            return FAILS, None
        x = np.concatenate([self._basins(trials, 1), rng.permutation(others)[: 3 * SIMD_BATCH - 1]])
        ranks = self._evaluate(self._ranked("fast"), x).compliance.astype(int)
        of_cheapest, best = COMPLIANCE[ranks[0]], COMPLIANCE[min(ranks.min(), COMPLIANCE.index(OPEN))]
        return of_cheapest, None if of_cheapest == best == OPEN else best

    def _with_errors(
        self,
        problem: CheapestByDeadline,
        trials: Trials,
        hints: Array,
        others: Array,
        work: float,
        min_success: float,
        rng: np.random.Generator,
    ) -> _Cheapest:
        """Solve a problem again with errors: from its best basins, and from feasible designs elsewhere.

        The nominal best are often fragile, while one that was feasible as first drawn is likely to lie in a broad
        basin. Hints are made to withstand the largest errors, so the first-order estimate would flatter them. Where
        there are any, the designs are sifted by Monte Carlo instead.
        """
        found = _Cheapest(problem.years, problem.compliance, _fallbacks(trials), trials.x[:0], self._basins(trials, 8))
        if not min_success or not len(feasible := trials.feasible):
            return found
        before, basins, hinted = problem.work, self._basins(trials, 96), _among(hints, feasible.x)
        robust = self._counted(problem.with_errors(basins[:3], min_success))
        starts = [found.nominal[-4:], basins[:24], rng.permutation(np.concatenate([basins[24:], others]))]
        work = max(work * (0.4 if len(hinted) else 1.0) - (problem.work - before), work / 4)
        settings = {"screening": 0.0, "islands": 8, "sampling_share": 0.25}
        tested = self._minimise(robust, np.concatenate(starts), work, rng, **settings)
        fallbacks = _fallbacks(tested, only_feasible=True)
        if len(hinted):
            costs = self._evaluate(problem, x := np.concatenate([hinted, fallbacks])).objectives[:, 0]
            fallbacks = self._sift(problem, x[np.argsort(costs, kind="stable")], min_success, 2.5 * work, rng)
        return found._replace(robust=fallbacks, basins=np.concatenate([self._basins(tested, 4), found.basins]))

    def _sift(
        self, problem: CheapestByDeadline, x: Array, min_success: float, work: float, rng: np.random.Generator
    ) -> Array:
        """The first four of some decisions that hold under every error, and a few later ones in case those fail.

        Where none holds, or few comply, the basin is narrow. The work is then spent once more, on fresh hints whose
        first coordinate is near that of the best so far, and the nearest misses are left to the verification.
        """
        tried, excess = x[:0], np.zeros(0)

        def sift(queue: Array) -> Array:
            """Test decisions in order until four hold or the work is spent, and give the rest."""
            nonlocal tried, excess
            until = problem.work + work
            while len(queue) and (excess <= 0).sum() < 4 and problem.work < until:
                batch, queue = np.split(queue, [SIMD_BATCH])
                tried = np.concatenate([tried, batch])
                excess = np.append(excess, problem.excess_failures(batch, min_success, self._seed))
            return queue

        if len(rest := sift(x)):
            later = rest[np.unique(np.geomspace(1, len(rest), SIMD_BATCH).astype(int) - 1)]
            tried = np.concatenate([tried, later])
            excess = np.append(excess, problem.excess_failures(later, min_success, self._seed))
        if (excess <= 0).sum() < 4 and (problem.compliance != FAILS or excess.min() > 0):
            chart, fresh = self.strategy.chart, self._hints(work / 4, rng)
            offsets = chart.offsets(chart.points(fresh), chart.points(tried[excess.argmin()][None]))
            sift(fresh[np.argsort(np.abs(offsets[:, 0]), kind="stable")])
        if excess.min() <= 0 and problem.compliance == FAILS:
            return tried[excess <= 0]
        return tried[np.argsort(np.maximum(excess, 0.0), kind="stable")[:VERIFIED_FALLBACKS]]

    def _search_robust_front(self, sure: Array, fast: Trials, found: list[_Cheapest], work: float) -> Trials:
        """The front again, where a design that would add to it must also pass a Monte Carlo."""
        if not len(feasible := fast.feasible):
            return feasible
        starts = [sure, *(x for own in found for x in (own.robust[-1:], own.basins[:2]))]
        best, anywhere = in_order_of_merit(self._space, feasible, 64).x, self._rng.permutation(feasible.x)[:128]
        starts += [best[:12], self._rng.permutation(np.concatenate([best[12:], anywhere]))]
        problem = self._ranked("fast", robust=True)
        return self._minimise(problem, np.concatenate(starts), work, self._rng, screening=0.0, generations=10).feasible

    def _confirm(self, trials: Trials, work: float) -> Trials:
        """The best of some trials that are still feasible at `precise`."""
        if not len(trials):
            return trials
        return self._evaluate(self._ranked("precise"), in_order_of_merit(self._space, trials, 64).x, work).feasible

    def _anchors(self, found: list[_Cheapest], candidates: Trials) -> list[Anchor]:
        """The robust designs of each ε-constraint search, at `precise`.

        Where no such search could be paid for, the front's own designs that are in time, or comply, stand in for them.
        """
        anchors, owner = [], np.repeat(np.arange(len(found)), [len(own.robust) for own in found])
        if len(owner):
            flown = self._evaluate(self._ranked("precise"), np.concatenate([own.robust for own in found]))
            for k in np.unique(owner[flown.violation <= 0]):
                anchors.append(Anchor(found[k].years, found[k].compliance, flown.take(owner == k).feasible))
        if self._min_success and self._has_dates:
            years = candidates.merging[:, objective_space(self.strategy.scenario.search).in_order().time_columns[0]]
            asked = self.strategy.scenario.search.deadlines_years
            for deadline in sorted(set(self._dates(None)) - {anchor.years for anchor in anchors}):
                in_time = candidates.take(years <= deadline)
                if len(in_time) and (deadline in asked or in_time.merging[:, 0].min() <= self._dearest_kg):
                    anchors.append(Anchor(deadline, FAILS, in_time))
        if len(candidates) and all(anchor.compliance == FAILS for anchor in anchors):
            best = int(candidates.compliance.min())
            if best == 0 or best < candidates.compliance[candidates.merging[:, 0].argmin()]:
                anchors.append(
                    Anchor(self._last_years, COMPLIANCE[best], candidates.take(candidates.compliance == best))
                )
        return anchors

    def _hints(self, count: float, rng: np.random.Generator) -> Array:
        chart = self.strategy.chart
        if chart.hints is None:
            return np.empty((0, len(self.strategy.variables)))
        return chart.decisions(chart.hints(int(np.clip(count, SIMD_BATCH, 2048)), rng))

    def _basins(self, trials: Trials, count: int) -> Array:
        """Feasible decisions that are far apart, cheapest first."""
        feasible, chart = trials.feasible, self.strategy.chart
        return feasible.x[far_apart(chart, chart.points(feasible.x), feasible.objectives[:, 0], count, 0.05)]

    def _ranked(self, fidelity: str, robust: bool = False) -> RankedProblem:
        return self._counted(
            RankedProblem(self.strategy.scenario, self.strategy, fidelity, robust=robust, seed=self._seed)
        )

    def _counted(self, problem: P) -> P:
        """Have a problem's trials counted, kept in the checkpoint and shown as progress."""
        problem.remember = self._remember
        self._problems.append(problem)
        return problem

    def _remember(self, task: Any, compute: Callable[[], Arrays]) -> Arrays:
        answer = self._journal.remember((self._name, task), compute)
        self._advance(float(answer["work"].sum()))
        return answer

    def _affordable(self, problem: StrategyProblem, work: float) -> float:
        """The number of trials that some work pays for, going by the cost of a few. Little work pays for none."""
        if work < 64:
            return 0.0
        self._evaluate(problem, problem.chart.decisions(problem.chart.sample(2 * SIMD_BATCH, self._rng)))
        return work / problem.work_per_trial

    def _evaluate(self, problem: StrategyProblem, x: Array, work: float = np.inf) -> Trials:
        """As many of the decisions as the work pays for, in order."""
        until, parts = problem.work + work, list[Trials]()
        size = len(x) if np.isinf(work) else 2 * SIMD_BATCH
        while len(x) and problem.work < until:
            batch, x = np.split(x, [size])
            parts.append(Trials.of(batch, problem.evaluate(batch, return_as_dictionary=True)))
            size = int(np.clip((until - problem.work) / problem.work_per_trial, SIMD_BATCH, 8 * size))
        return Trials.joined(parts)

    def _minimise(
        self, problem: StrategyProblem, sampling: Array, work: float, rng: np.random.Generator, **settings: Any
    ) -> Trials:
        """Every trial of one pymoo run, in order. The settings are for our own algorithms, and yield to a user's."""
        is_for_front = not isinstance(problem, CheapestByDeadline) or problem.n_obj > 1
        kind, seed = self._algorithms.front if is_for_front else self._algorithms.anchors, int(rng.integers(2**31))
        parts, before = list[Trials](), problem.work
        problem.callback = lambda x, out: parts.append(Trials.of(x, out))
        if is_ours(kind):
            settings = {key: value for key, value in settings.items() if key not in getattr(kind, "keywords", ())}
            minimize(problem, kind(sampling=sampling, **settings), WorkBudget(work), copy_algorithm=False, seed=seed)
        else:
            sample = problem.chart.decisions(problem.chart.sample(int(work) + POPULATION, rng))
            first = self._evaluate(problem, np.concatenate([sampling, sample]), 0.3 * work)
            space = getattr(problem, "space", Space((replace(self._space.in_order().metrics[0], scale="linear"),)))
            parents = in_order_of_merit(space, first, POPULATION)
            evolve(kind, problem, parents, lambda: (problem.work - before) / work, seed, is_for_front)
        problem.callback = None
        return Trials.joined(parts)


def _fallbacks(trials: Trials, only_feasible: bool = False) -> Array:
    """Decisions from a little cheaper than the cheapest feasible one to a fifth dearer, each with the most to spare.

    The real flight may need a little less or more than the problem's model of it. With none feasible, the one
    decision is the nearest miss.
    """
    cost, violation = trials.objectives[:, 0], trials.violation
    if not (violation <= 0).any():
        return trials.x[violation.argmin(axis=0, keepdims=True)]
    rows = np.flatnonzero(is_nondominated(np.column_stack([cost, violation])))
    rows = rows[np.argsort(cost[rows], kind="stable")]
    least = cost[violation <= 0].min()
    margins = np.array([-0.01, -0.005, -0.002, 0, 0.002, 0.005, 0.01, 0.02, 0.035, 0.06, 0.1, 0.2])
    places = np.searchsorted(cost[rows], least + abs(least) * margins[margins >= (0 if only_feasible else -1)], "right")
    rows = rows[np.unique(places[places > 0]) - 1]
    return trials.x[rows[cost[rows] >= least - 0.1 * abs(least)]]


def _among(x: Array, others: Array) -> Array:
    """The rows of `x` that are rows of `others` too."""
    known = {row.tobytes() for row in others}
    return x[np.array([row.tobytes() in known for row in x], bool)]
