"""Results written to a folder: their numbers from `files`, their figures and page from `report`."""

from os import PathLike
from pathlib import Path

from disposal.files.results import result_bytes
from disposal.files.tables import csv_bytes
from disposal.problems.result import Result
from disposal.report.front_page import front_report
from disposal.runtime.writing import write_files


def save(result: Result, folder: str | PathLike[str]) -> None:
    """Write `front.csv`, `result.json`, `report.html` and the figures: all of them, or none."""
    contents = {"front.csv": csv_bytes(result.front), "result.json": result_bytes(result), **front_report(result)}
    write_files({Path(folder) / name: content for name, content in contents.items()})
