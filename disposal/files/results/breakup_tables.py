"""The tables that a cloud, a survivability and an impact geometry are saved as."""

import pandas as pd

from disposal.breakup.cloud import Cloud
from disposal.breakup.constellations.survivability import Survivability
from disposal.breakup.models.release import IN_ORBIT
from disposal.files.tables import csv_bytes
from disposal.orbits.orbit import ELEMENT_COLUMNS
from disposal.risk.impacts import Impacts


def _files(**tables: pd.DataFrame | None) -> dict[str, bytes]:
    return {f"{name}.csv": csv_bytes(table) for name, table in tables.items() if table is not None}


def cloud_tables(cloud: Cloud) -> dict[str, bytes]:
    """`fragments.csv` holds only closed orbits, so that every command can read it; the rest are in `lost.csv`."""
    table, source = cloud.fragments, cloud.source
    stays = table.fate == IN_ORBIT
    balance = {"removed": source.removed, "mass_kg": source.mass_kg, "available_kg": source.event.available_kg}
    return _files(
        fragments=table[stays].drop(columns="fate"),
        lost=table[~stays].drop(columns=ELEMENT_COLUMNS),
        balance=pd.DataFrame([cloud.counts | balance]),
        census=cloud.census,
        flux=cloud.flux,
        summary=cloud.summary,
        matrix=cloud.matrix,
    )


def survivability_tables(result: Survivability) -> dict[str, bytes]:
    fields = vars(result).items()
    summary = pd.DataFrame([{name: value for name, value in fields if isinstance(value, float)}])
    return _files(summary=summary, **{name: value for name, value in fields if isinstance(value, pd.DataFrame)})


def impacts_tables(result: Impacts) -> dict[str, bytes]:
    return _files(approaches=result.approaches, bands=result.bands)
