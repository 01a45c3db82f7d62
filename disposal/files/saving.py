"""Results written to a folder: their numbers from `files`, their figures and page from `report`."""

from functools import singledispatch
from os import PathLike
from pathlib import Path

from disposal.analyses.fleet import Fleet
from disposal.analyses.maps import OrbitMap
from disposal.analyses.trades import Trades
from disposal.breakup.cloud import Cloud
from disposal.breakup.survivability import Survivability
from disposal.designs.records import Result
from disposal.environment.result import SimulationResult
from disposal.files.breakup_tables import cloud_tables, impacts_tables, survivability_tables
from disposal.files.results import result_bytes
from disposal.files.simulation_results import simulation_files
from disposal.files.tables import csv_bytes
from disposal.report.breakup_page import breakup_report
from disposal.report.fleet_page import fleet_report, member_folders
from disposal.report.front_page import front_report
from disposal.report.impacts_page import impacts_report
from disposal.report.map_figure import map_png
from disposal.report.simulation_page import simulation_report
from disposal.report.survivability_page import survivability_report
from disposal.report.trade_figures import trade_figures
from disposal.risk.impacts import Impacts
from disposal.runtime.errors import InputError
from disposal.runtime.writing import write_files


def save(result: object, folder: str | PathLike[str]) -> None:
    """Write a result's tables, figures and page as its command would: all of them, or none."""
    write_files({Path(folder) / name: content for name, content in _contents(result).items()})


@singledispatch
def _contents(result: object) -> dict[str, bytes]:
    raise InputError(f"result: a {type(result).__name__} cannot be saved")


@_contents.register
def _front(result: Result) -> dict[str, bytes]:
    return {"front.csv": csv_bytes(result.front), "result.json": result_bytes(result), **front_report(result)}


@_contents.register
def _fleet(result: Fleet) -> dict[str, bytes]:
    contents = {"fleet.csv": csv_bytes(result.table), "result.json": result_bytes(result), **fleet_report(result)}
    for member, folder in zip(result.members, member_folders(result)):
        if member.result:
            contents |= {f"{folder}/{name}": content for name, content in _front(member.result).items()}
    return contents


@_contents.register
def _map(result: OrbitMap) -> dict[str, bytes]:
    return {"map.csv": csv_bytes(result.table), "result.json": result_bytes(result), "map.png": map_png(result)}


@_contents.register
def _trades(result: Trades) -> dict[str, bytes]:
    tables = {f"{name}.csv": csv_bytes(table) for name, table in result.studies.items()}
    return tables | {"result.json": result_bytes(result)} | trade_figures(result)


@_contents.register
def _cloud(result: Cloud) -> dict[str, bytes]:
    return cloud_tables(result) | breakup_report(result)


@_contents.register
def _survivability(result: Survivability) -> dict[str, bytes]:
    return survivability_tables(result) | survivability_report(result)


@_contents.register
def _impacts(result: Impacts) -> dict[str, bytes]:
    return impacts_tables(result) | impacts_report(result)


@_contents.register
def _simulation(result: SimulationResult) -> dict[str, bytes]:
    return simulation_files(result) | simulation_report(result)
