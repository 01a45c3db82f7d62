"""Write problem-keys.md from the descriptions of the records' fields."""

import json
from pathlib import Path
from typing import Literal, get_args, get_origin

import disposal
from disposal.files.problems.satellites import Selection
from disposal.missions.presets import PRESETS
from disposal.missions.settings.search import OwnConstellation

PAGE = Path(__file__).with_name("problem-keys.md")
_INTRODUCTION = """\
<!-- problem_keys.py writes this page from the code. -->

# Problem keys

These are all the keys of a [problem file](problem-files.md). A key's unit ends its name. In Python, they are
the fields of the record that each section names.
"""
_SECTIONS = {
    "`[orbit]`": disposal.Orbit,
    "`[orbit]`, from a file": Selection,
    "`[mission]`": disposal.Mission,
    "`[spacecraft]`": disposal.Spacecraft,
    "`[spacecraft.chemical]`": disposal.Chemical,
    "`[spacecraft.electric]`": disposal.Electric,
    "`[spacecraft.sail]`": disposal.Sail,
    "`[search]`": disposal.Search,
    "`[[search.keep_out]]`": disposal.KeepOut,
    "`[search.constellation]`": OwnConstellation,
    "`[forces]`": disposal.Forces,
    "`[dispersion]`": disposal.Dispersion,
    "`[[design]]`": disposal.ChosenDesign,
}
_PYTHON_ONLY = {"cr_area_mass_m2_kg", "solar_series"}
# The reader turns these into other things, so they are no record's fields.
_FILE_ONLY = {
    disposal.Spacecraft: (
        "materials",
        "",
        "A file of your own materials for `parts`. In Python, `read_parts` takes it.",
    ),
    disposal.Orbit: ("preset", ", ".join(f'`"{name}"`' for name in PRESETS), "A typical satellite to start from."),
    disposal.Forces: ("solar_file", "", "A file of your own solar activity. In Python, give `solar_series`."),
}
_PLANNERS = [
    "| `perigee_alt_km`, `apogee_alt_km` |  |  | The altitudes of the apsides, in place of `a_km` and `e`. |",
    '| `ltan` |  |  | The mean local time of the ascending node, such as `"10:30"`, in place of `raan_deg`. |',
]
_POPULATION = """
## `[population]`

Its one key, `file`, names a catalogue to use in place of the built-in population.
"""
_BOUNDS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


def _default(field):
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if value in (None, "", (), {}):
        return ""
    return f"{value:g}" if isinstance(value, float) else f"`{json.dumps(value)}`"


def _allowed(field):
    kinds = [kind for kind in (field.annotation, *get_args(field.annotation)) if get_origin(kind) is Literal]
    choices = [f'`"{choice}"`' for kind in kinds for choice in get_args(kind)]
    ends = [
        (sign, getattr(rule, key)) for rule in field.metadata for key, sign in _BOUNDS.items() if hasattr(rule, key)
    ]
    return ", ".join(choices + [f"{sign} {end:.10g}" for sign, end in sorted(ends, key=lambda pair: pair[1])])


def _section(title, record):
    rows = [
        f"| `{name}` | {_default(field)} | {_allowed(field)} | {field.description} |"
        for name, field in record.model_fields.items()
        if name not in _PYTHON_ONLY
    ]
    if undescribed := [name for name, field in record.model_fields.items() if not field.description]:
        raise ValueError(f"{record.__name__} has no description of {', '.join(undescribed)}")
    if record is disposal.Orbit:
        rows = [row.replace("| required |", "| random |") if "`raan_deg`" in row else row for row in rows] + _PLANNERS
    if record in _FILE_ONLY:
        rows.append("| `{}` |  | {} | {} |".format(*_FILE_ONLY[record]))
    named = f"In Python: `{record.__name__}`.\n\n" if record.__name__ in disposal.__all__ else ""
    header = "| Key | Default | Allowed | Meaning |\n| --- | --- | --- | --- |\n"
    return f"\n## {title}\n\n{named}{header}" + "\n".join(rows) + "\n"


def page():
    return _INTRODUCTION + "".join(_section(*each) for each in _SECTIONS.items()) + _POPULATION


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
