"""A project folder of NASA's DAS, whose tables take their date from `das.prj`."""

import re
from pathlib import Path

from disposal.files.tables import Score, flat_records
from disposal.files.text import read_text
from disposal.orbits.planning import is_decimal_year
from disposal.orbits.reading import das
from disposal.orbits.reading.rows import Record
from disposal.runtime.errors import InputError

_LAUNCH_YEAR = re.compile(r"^[ \t]*LaunchYear[ \t]*=(.*)", re.M | re.I)
_TABLES = ("payloads.csv", "rocketbodies.csv")


def is_project(text: str) -> bool:
    return _LAUNCH_YEAR.search(text) is not None


def records(project: str, path: Path, score: Score) -> list[Record]:
    """The payloads and the rocket bodies of the project whose `das.prj` has this text and path."""
    tables = [table for name in _TABLES if (table := _beside(path, name))]
    if not tables:
        raise InputError(f"is a project of DAS, whose orbits are in {' and '.join(_TABLES)}; neither is beside it")
    found = [
        record._replace(where=f"{table.name}, {record.where}")
        for table in tables
        for record in flat_records(read_text(table), score) or []
    ]
    return [_with_date(record, project) if _lacks_date(record) else record for record in found]


def dated(table: list[Record], path: Path) -> list[Record]:
    """A table's records. Those of DAS get the date of the `das.prj` beside their file, if they have none."""
    if not any(map(_lacks_date, table)) or (project_path := _beside(path, "das.prj")) is None:
        return table
    project = read_text(project_path)
    return [_with_date(record, project) if _lacks_date(record) else record for record in table]


def _beside(path: Path, name: str) -> Path | None:
    """The file of that name in the same folder. DAS runs on Windows, where case does not count."""
    return next((other for other in sorted(path.parent.glob("*.*")) if other.name.lower() == name), None)


def _lacks_date(record: Record) -> bool:
    return das.is_das(record.headings) and not das.has_date(record.headings)


def _with_date(record: Record, project: str) -> Record:
    match = _LAUNCH_YEAR.search(project)
    if not is_decimal_year(year := match[1].strip() if match else ""):
        raise InputError(f"das.prj: LaunchYear: must be a year such as 2030.5, not {year[:30]!r}")
    return record._replace(headings=(*record.headings, "epoch"), cells=(*record.cells, year))
