"""The user's file of solar activity, in any of the usual forms, as monthly means."""

import warnings
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from disposal.dynamics.activity import FIRST_YEAR
from disposal.dynamics.solar_series import SolarSeries
from disposal.files.solar.solar_formats import solar_rows
from disposal.files.text import read_text
from disposal.runtime.errors import InputError, InputWarning

# A flare during the day's measurement says nothing of the ultraviolet light that heats the air.
_FLARE_SFU = 150.0
_LONGEST_GAP_MONTHS = 12


def read_solar_activity(path: str | PathLike[str]) -> SolarSeries:
    """Read a file of solar activity, whose form is told from its content.

    Args:
        path: A file of CelesTrak (text or CSV), NOAA (JSON), MSAFE, DRAMA (daily or monthly), STELA, DAS or Schatten,
            or a CSV file with the columns `date`, `f107_sfu` and, if it is known, `ap`.

    Returns:
        The monthly means of F10.7 in sfu and of Ap, for `Forces(solar_series=...)`.
    """
    path = Path(path)
    text = read_text(path)
    try:
        months = _monthly(solar_rows(text), path)
        values = {key: tuple(None if np.isnan(x) else round(x, 2) for x in months[key]) for key in months}
        return SolarSeries(source=path.name, first_month=str(months.index[0]), **values)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _monthly(rows: pd.DataFrame, path: Path) -> pd.DataFrame:
    rows = rows[rows.index.year >= FIRST_YEAR].dropna(axis="columns", how="all")
    if "f107_sfu" not in rows:
        raise InputError(f"holds no F10.7 from {FIRST_YEAR} on")
    if rows.index.has_duplicates:
        raise InputError(f"holds {rows.index[rows.index.duplicated()][0]} twice")
    month = rows.index.asfreq("M")
    usual = rows["f107_sfu"].groupby(month).transform("median")
    means = (
        rows.assign(f107_sfu=rows["f107_sfu"].mask(rows["f107_sfu"] > usual + _FLARE_SFU, usual)).groupby(month).mean()
    )

    gaps = np.diff(means.index.asi8, append=means.index.asi8[-1] + 1) - 1
    if gaps.max() > _LONGEST_GAP_MONTHS:
        raise InputError(f"has nothing for the {gaps.max()} months after {means.index[gaps.argmax()]}")
    if gaps.any():
        first = means.index[np.flatnonzero(gaps)[0]] + 1
        warnings.warn(
            f"{path}: missing months are interpolated: {gaps.sum()}, from {first}", InputWarning, stacklevel=3
        )
    every = means.reindex(pd.period_range(means.index[0], means.index[-1]))
    filled = every.interpolate(limit_area="inside")
    filled.loc[means.index] = means  # an Ap that the file leaves out stays unknown

    if "low_f107_sfu" in filled:
        flux, low, high = filled["f107_sfu"], filled["low_f107_sfu"], filled["high_f107_sfu"]
        # NOAA's own files have such rows.
        if (crossed := (low > flux + 1) | (high < flux - 1)).any():
            note = f"{crossed.sum()} months from {crossed.idxmax()} have a low or high flux on the wrong side"
            warnings.warn(f"{path}: {note} of the middle one, which stands in for it", InputWarning, stacklevel=3)
        filled = filled.assign(low_f107_sfu=np.minimum(low, flux), high_f107_sfu=np.maximum(high, flux))
    return filled
