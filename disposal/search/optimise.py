"""The main job: from a scenario to a Pareto front."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from threading import Lock

from disposal.designs.chosen import given_baselines, given_by_user, usual_budget_kg, write_out
from disposal.designs.describe import summaries
from disposal.designs.objectives import Space
from disposal.designs.posing import fly_decisions, goals_of
from disposal.designs.recommendation import recommend
from disposal.designs.records import Design
from disposal.designs.result import Result, result_of
from disposal.dynamics.conversions import mean_table
from disposal.missions.scenario import Scenario
from disposal.runtime.checkpoints import Folder, Journal
from disposal.runtime.errors import InputError, NoFeasibleDesign, require_range
from disposal.runtime.executor import Progress
from disposal.runtime.threads import side_by_side
from disposal.search.algorithm import AlgorithmKind, ValleySearch
from disposal.search.best_effort import best_effort, enough_for, is_capped, uncapped, what_would_do
from disposal.search.front import Room, by_source, choose
from disposal.search.infeasibility import why_infeasible
from disposal.search.judging import Ladder, judged_front
from disposal.search.problem import searched_strategies
from disposal.search.stages import StrategySearch
from disposal.search.trials import Trials
from disposal.strategies.strategy import Strategy

_FRONT_SIZE, _MORE_PER_STRATEGY, _SMALLEST_FRONT = 14, 2, 8
_SEARCH_SHARE = 0.75  # of the progress bar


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
    """Search every strategy that the scenario allows, and return the Pareto front of them all.

    Args:
        scenario: The disposal to design.
        seed: The same seed gives the same result on any number of threads, and after a `resume`.
        strategies: `Strategy` classes of your own, in place of the scenario's strategies.
        algorithm: One of pymoo's genetic algorithms, such as the class NSGA2, in place of the default.
        checkpoint: A folder in which to keep each finished piece of work.
        resume: Whether to go on from the work in that folder.
        progress: A function that is told the share of the work that is done, and a label.

    Returns:
        The front and the recommended design. Each design was confirmed at `precise`, and judged with errors.

    Raises:
        NoFeasibleDesign: No design meets the limits. It names the limit that binds, and its `best_effort` holds the
            nearest misses.

    Example:
        >>> galileo = disposal.read_problem("galileo")
        >>> search = disposal.Search(strategies=["graveyard"], horizon_years=25, min_success=0, effort=0.01)
        >>> result = disposal.optimise(disposal.Scenario(galileo.orbit, galileo.spacecraft, search))
        >>> result.recommended.strategy
        'graveyard'
    """
    require_range("seed", seed, 0, 2**63)
    if not callable(algorithm):
        raise InputError(f"algorithm: give the class, such as NSGA2, not an instance of {type(algorithm).__name__}")
    mean_table(scenario.orbit)  # says which angles were left out
    families, chosen = searched_strategies(scenario, strategies), given_by_user(scenario, strategies or ())
    for design in scenario.designs:
        if (number := design.name.rpartition("-"))[2].isdigit() and any(number[0] == own.name for own in families):
            raise InputError(f"design {design.name!r}: the front names its own designs so; give yours another name")
    journal = Journal(checkpoint, resume, ("optimise", scenario, seed, algorithm, list(map(type, families))))
    tell = progress or (lambda share, label: None)
    searches, nominal, front, notes = _find_front(families, seed, algorithm, journal, tell)
    if not front:
        raise _no_design(searches, nominal, notes, seed, algorithm)

    limits, space = scenario.search, Space(goals_of(scenario.search).objectives)
    baselines = write_out(given_baselines(scenario), None) + write_out(chosen, seed)
    ideal = []
    if limits.min_success:
        exact = [trials.feasible for trials in nominal]
        for source, x in by_source(exact, choose(space, exact, Room(_front_size(families)), {})).items():
            ideal += summaries(fly_decisions(families[source], x), families[source].name)
    choice, reason = recommend(front, baselines, scenario)
    return result_of(
        scenario,
        seed,
        front,
        evaluations=sum(search.evaluations for search in searches),
        nominal=sorted(ideal, key=lambda design: design.mass_kg),
        baselines=baselines,
        recommended_name=choice.name,
        reason=" ".join([reason, *_on_a_bound(choice, families)]),
        notes=notes,
        ranges={f.label(): {v.name: (v.low, v.high) for v in f.all_variables if v.low or v.high} for f in families},
    )


def _front_size(families: list[Strategy]) -> int:
    effort = min(families[0].scenario.search.effort, 1)
    return max(round((_FRONT_SIZE + _MORE_PER_STRATEGY * len(families)) * effort**0.5), _SMALLEST_FRONT)


def _find_front(
    families: list[Strategy], seed: int, algorithm: AlgorithmKind, journal: Journal, progress: Progress
) -> tuple[list[StrategySearch], list[Trials], list[Design], list[str]]:
    """The searches, their nominal trials, the front, and why each strategy that is not on it is not."""
    searches, nominal, robust = _search(families, seed, algorithm, journal, progress)
    feasible = [trials.feasible for trials in robust]
    ladders = [Ladder(k, *ladder) for k, search in enumerate(searches) for ladder in search.ladders]
    room = Room(_front_size(families), usual_budget_kg(families[0].scenario))
    front = judged_front(families, feasible, ladders, room, seed, journal, _after_the_search(progress))
    notes = []
    for name in dict.fromkeys(f.name for f in families if all(d.strategy != f.name for d in front)):
        own = [k for k, family in enumerate(families) if family.name == name]
        if any(len(feasible[k]) for k in own) or any(len(ladder.rungs) for ladder in ladders if ladder.source in own):
            beaten = "were beaten by others, or " * bool(front)
            notes.append(f"{name}: its designs {beaten}failed on fresh draws of errors.")
        else:
            notes.append(why_infeasible([searches[k] for k in own], [nominal[k] for k in own], thorough=not front))
    return searches, nominal, front, notes


def _no_design(
    searches: list[StrategySearch], nominal: list[Trials], notes: list[str], seed: int, algorithm: AlgorithmKind
) -> NoFeasibleDesign:
    scenario, enough = searches[0].strategy.scenario, None
    if is_capped(scenario):  # only a search without the cap can tell whether it is the limit that binds
        free = uncapped(scenario)
        families = [type(search.strategy)(free) for search in searches]
        if front := _find_front(families, seed, algorithm, Journal(), lambda share, label: None)[2]:
            enough = enough_for(scenario, front)
        notes = [*notes, *what_would_do(scenario, enough)]
    error = NoFeasibleDesign("no design meets the limits. " + " ".join(notes))
    error.best_effort = best_effort(searches, nominal, enough, seed, notes)
    return error


def _after_the_search(progress: Progress) -> Progress:
    return lambda share, label: progress(_SEARCH_SHARE + (1 - _SEARCH_SHARE) * share, label)


def _on_a_bound(design: Design, families: list[Strategy]) -> Iterator[str]:
    """Say where a design is held by the end of a range that the user did not set, and could widen."""
    family = next(own for own in families if (own.name, own.variant) == (design.strategy, design.variant))
    for v in family.variables:
        for end, utmost in ((v.low, v.least), (v.high, v.most)):
            if design.variables[v.name] == end != utmost and not v.periodic and v.name not in family.bounded:
                yield f"Its {v.name} is at {end:g}, an end of the range searched, which search.bounds can widen."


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
