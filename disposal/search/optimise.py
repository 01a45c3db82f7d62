"""The main job: from a scenario to a Pareto front."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from threading import Lock

import numpy as np

from disposal.designs.describe import describe, renamed, summaries
from disposal.designs.flights import Flights, named_rules
from disposal.designs.recommendation import recommend
from disposal.designs.records import Design, Result, Robustness, population_text
from disposal.missions.scenario import Scenario
from disposal.missions.simulator import Simulator
from disposal.rules.verdicts import Judgement, sets_with
from disposal.runtime.checkpoints import Folder, Journal
from disposal.runtime.errors import InputError, NoFeasibleDesign, require_range
from disposal.runtime.executor import Progress, run_tasks
from disposal.runtime.software import versions
from disposal.runtime.threads import side_by_side
from disposal.search.algorithm import AlgorithmKind, ValleySearch
from disposal.search.front import Candidate, choose
from disposal.search.infeasibility import why_infeasible
from disposal.search.problem import require_searchable
from disposal.search.robustness import judge, summarise
from disposal.search.stages import StrategySearch
from disposal.search.trials import Trials
from disposal.strategies.baselines import baselines
from disposal.strategies.registry import kinds_for
from disposal.strategies.strategy import Strategy

_FRONT_SIZE, _MORE_PER_STRATEGY, _SMALLEST_FRONT = 28, 3, 8
_JUDGING_ROUNDS = 4
_SEARCH_SHARE = 0.75  # of the progress bar
_Judged = tuple[Robustness, Judgement]


def optimise(
    scenario: Scenario,
    *,
    seed: int = 1,
    strategies: Sequence[type[Strategy]] | None = None,
    algorithm: AlgorithmKind = ValleySearch,
    checkpoint: Folder = None,
    resume: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Search every strategy that the scenario allows, and merge what `precise` confirms.

    The same seed gives the same result on any number of threads, and after a `resume` from the
    `checkpoint` folder. `strategies` replaces the scenario's with classes of your own, and `algorithm` the
    default with one of pymoo's genetic algorithms, such as NSGA2. `progress` is told the share of the work done,
    and a label. Raises NoFeasibleDesign, with the limit that binds.
    """
    require_range("seed", seed, 0, 2**63)
    if not callable(algorithm):
        raise InputError(f"algorithm: give the class, such as NSGA2, not an instance of {type(algorithm).__name__}")
    require_searchable(scenario)
    families = [kind(scenario) for kind in strategies or kinds_for(scenario)]
    journal = Journal(checkpoint, resume, ("optimise", scenario, seed, algorithm, list(map(type, families))))
    tell = progress or (lambda share, label: None)
    searches, nominal, robust = _search(families, seed, algorithm, journal, tell)

    limits = scenario.search
    size = max(
        round((_FRONT_SIZE + _MORE_PER_STRATEGY * len(families)) * min(limits.effort, 1) ** 0.5), _SMALLEST_FRONT
    )
    feasible = [trials.feasible for trials in robust]
    judged = _judge(families, feasible, size, seed, journal, tell)
    front = _write_out(families, feasible, judged)
    absent = [name for name in dict.fromkeys(f.name for f in families) if all(d.strategy != name for d in front)]
    notes = []
    for name in absent:
        own = [k for k, family in enumerate(families) if family.name == name]
        if front and any(len(feasible[k]) for k in own):
            notes.append(f"{name}: its designs were beaten by others, or failed on fresh draws.")
        else:
            notes.append(
                why_infeasible([searches[k] for k in own], [nominal[k] for k in own], seed, thorough=not front)
            )
    if not front:
        raise NoFeasibleDesign("no design meets the limits. " + " ".join(notes))

    simulator = Simulator.of(scenario)
    references = [
        renamed(describe(Flights(simulator, plans, "precise", False))[0], name)
        for name, plans in baselines(simulator).items()
    ]
    ideal = []
    if limits.min_success:
        hopeful = [trials.feasible for trials in nominal]
        for source, x in _by_source(hopeful, choose(hopeful, size, limits.horizon_years, {})).items():
            family = families[source]
            ideal += summaries(Flights(simulator, family.plans(x), "precise", family.reenters), family.name)
    choice, reason = recommend(front, references, scenario)
    return Result(
        orbit=scenario.orbit,
        spacecraft=scenario.spacecraft,
        search=limits,
        forces=scenario.forces,
        dispersion=scenario.dispersion,
        population=population_text(scenario.population),
        seed=seed,
        versions=versions(),
        evaluations=sum(search.evaluations for search in searches),
        designs=front,
        nominal=sorted(ideal, key=lambda design: design.mass_kg),
        baselines=references,
        recommended_name=choice.name,
        reason=reason,
        notes=notes,
        norad=scenario.norad,
    )


def _search(
    families: list[Strategy], seed: int, algorithm: AlgorithmKind, journal: Journal, progress: Progress
) -> tuple[list[StrategySearch], list[Trials], list[Trials]]:
    total, done = families[0].scenario.search.effort * sum(family.work for family in families), 0.0
    telling = Lock()

    def search(family: Strategy, check: Callable[[], None]) -> tuple[StrategySearch, Trials, Trials]:
        def advance(work: float) -> None:
            nonlocal done
            with telling:
                check()
                done += work
                progress(_SEARCH_SHARE * min(done / total, 1.0), "Searching")

        own = StrategySearch(family, seed, algorithm, journal, advance)
        return own, *own.run()

    searches, nominal, robust = zip(*side_by_side([partial(search, family) for family in families]))
    return list(searches), list(nominal), list(robust)


def _judge(
    families: list[Strategy], trials: list[Trials], size: int, seed: int, journal: Journal, progress: Progress
) -> dict[Candidate, _Judged]:
    """The front, each design of it flown on fresh draws. One that fails gives its place to another."""
    limits, named = families[0].scenario.search, {rules.name for rules in named_rules(families[0].scenario)}
    records: dict[Candidate, _Judged] = {}
    settled: dict[Candidate, bool] = {}
    for turn in range(1, _JUDGING_ROUNDS + 1):
        waiting = [c for c in choose(trials, size, limits.horizon_years, settled) if c not in settled]
        tasks = [(families[c.source], trials[c.source].x[c.row], seed, len(records) + k) for k, c in enumerate(waiting)]

        def tell(share: float, label: str, turn: int = turn) -> None:
            progress(_SEARCH_SHARE + (1 - _SEARCH_SHARE) * (share if turn == 1 else 1.0), label)

        for candidate, flights in zip(
            waiting, run_tasks(judge, tasks, f"Flying with errors, round {turn}", journal, tell)
        ):
            robustness, judgement = records[candidate] = summarise(flights, limits.min_success)
            lawful = named.isdisjoint(sets_with(judgement.verdicts, "failed"))
            settled[candidate] = lawful and robustness.lower_bound >= limits.min_success
    only_judged = {Candidate(k, row): False for k, own in enumerate(trials) for row in range(len(own))} | settled
    return {candidate: records[candidate] for candidate in choose(trials, 0, limits.horizon_years, only_judged)}


def _by_source(trials: list[Trials], candidates: list[Candidate]) -> dict[int, np.ndarray]:
    sources = sorted({candidate.source for candidate in candidates})
    return {k: trials[k].x[[c.row for c in sorted(candidates) if c.source == k]] for k in sources}


def _write_out(families: list[Strategy], trials: list[Trials], judged: dict[Candidate, _Judged]) -> list[Design]:
    """The designs, lightest first and numbered by strategy."""
    designs = []
    for source, x in _by_source(trials, list(judged)).items():
        family = families[source]
        tested, judgements = zip(*(judged[c] for c in sorted(judged) if c.source == source))
        found = describe(Flights(family.simulator, family.plans(x), "precise", family.reenters), family, x, judgements)
        designs += [design.model_copy(update={"robustness": own}) for design, own in zip(found, tested)]
    front, counts = [], Counter[str]()
    for design in sorted(designs, key=lambda design: (design.mass_kg, design.collision_probability)):
        counts[design.strategy] += 1
        front.append(renamed(design, f"{design.strategy}-{counts[design.strategy]}"))
    return front
