"""The orbits of `propagate` and `check`: from a file of them, or from a problem."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from disposal.cli.terminal import say
from disposal.runtime.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from disposal.designs.result import Result
    from disposal.dynamics.forces import Forces
    from disposal.missions.scenario import Scenario

_MOST_RATIOS_SHOWN = 10
_BODY_OPTIONS = {
    "cr_area_mass": "cr_area_mass_m2_kg",
    "cd_area_mass": "cd_area_mass_m2_kg",
    "mass_kg": "mass_kg",
    "area_m2": "area_m2",
}


class GivenOrbits(NamedTuple):
    table: "pd.DataFrame"
    forces: "Forces"
    scenario: "Scenario | None"
    result: "Result | None"
    """The result whose table of designs the orbits are, if it is stored beside them."""


def given_orbits(path: Path, options: dict[str, Any]) -> GivenOrbits:
    """Read them as a command's `options` say. Options on the forces override those of a problem or a result."""
    import pandas as pd

    from disposal import api
    from disposal.files.problems.problem_files import is_problem

    skip_bad_rows, scenarios = options["skip_bad_rows"], []
    if is_problem(path):
        for key in (*_BODY_OPTIONS, "osculating", "drag_from"):
            if options[key] is not None and options[key] is not False:
                flag = f"--{key.replace('_', '-')}"
                raise InputError(f"{flag}: is for a file of orbits; a problem has its own spacecraft")
        scenarios = api.read_fleet(str(path), skip_bad_rows=skip_bad_rows)
        table = pd.concat([scenario.table for scenario in scenarios], ignore_index=True)
        if scenarios[0].designs:
            say("note: this is of the orbit as it is; disposal evaluate flies the problem's designs", err=True)
    else:
        body = {name: options[key] for key, name in _BODY_OPTIONS.items()}
        table = api.read_orbits(path, osculating=options["osculating"], skip_bad_rows=skip_bad_rows, **body)
    result = _result_beside(path)
    source = scenarios[0] if scenarios else result
    forces = (source.forces if source else api.Forces()).replace(**_force_changes(options))
    if options["drag_from"]:
        table = api.estimate_drag(table, options["drag_from"], forces=forces, skip_bad_rows=skip_bad_rows)
        for name, ratio in table[["name", "cd_area_mass_m2_kg"]].head(_MOST_RATIOS_SHOWN).itertuples(index=False):
            say(f"{name}: Cd·A/m is {ratio:.3g} m²/kg")
    return GivenOrbits(table, forces, scenarios[0] if scenarios else None, result)


def _result_beside(path: Path) -> "Result | None":
    from disposal import api

    if path.name not in ("front.csv", "best_effort.csv") or not (saved := path.with_name("result.json")).is_file():
        return None
    if not isinstance(result := api.read_result(saved), api.Result):
        return None
    say(f"The settings that no option gives are those of {saved}.")
    return result


def _force_changes(options: dict[str, Any]) -> dict[str, Any]:
    from disposal import api

    changes = {force: False for force in ("drag", "shadow") if options.get(f"no_{force}")}
    sun = {"f107_sfu": options["f107_sfu"], "ap": options["ap"]}
    sun["solar_series"] = options["solar_file"] and api.read_solar_activity(options["solar_file"])
    level = {"solar_activity": options["solar_activity"]} if options["solar_activity"] else {}
    return changes | level | (sun if any(value is not None for value in sun.values()) else {})
