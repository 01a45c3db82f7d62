"""One orbit as a checked record, and many as a table with the same columns."""

import warnings
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeAlias

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field, model_validator

from disposal.orbits.constants import EARTH_RADIUS
from disposal.orbits.elements import ANGLES, ECC, SMA
from disposal.orbits.epochs import FIRST_YEAR, LAST_YEAR, to_seconds, to_utc
from disposal.orbits.planning import as_epoch, drawn_nodes, local_hours, node_at_local_time, size_and_eccentricity
from disposal.orbits.poliastro import is_poliastro, osculating_elements
from disposal.runtime.checked import Checked, plain
from disposal.runtime.compiler.jit import Array, floats
from disposal.runtime.errors import AssumptionWarning, InputError, require_range

ELEMENT_COLUMNS = ["a_km", "e", "i_deg", "raan_deg", "argp_deg", "mean_anomaly_deg"]
ORBIT_COLUMNS = ["name", "epoch", *ELEMENT_COLUMNS, "cr_area_mass_m2_kg"]
_HILL_RADIUS = 1.5e6
MAX_CR_AREA_MASS = 1000.0
# An intact satellite: about 1.3 × 15 m² for each tonne.
TYPICAL_CR_AREA_MASS = 0.02
TYPICAL_REFLECTIVITY, TYPICAL_DRAG = 1.3, 2.2

Epoch = Annotated[datetime, BeforeValidator(as_epoch)]
_APSIDES = ("perigee_alt_km", "apogee_alt_km")
_FLAGS = ("suborbital", "random_node")


class Orbit(Checked):
    """An Earth orbit, given by its mean Keplerian elements in GCRS at a UTC epoch.

    `perigee_alt_km` and `apogee_alt_km` may stand in place of `a_km` and `e`. `ltan`, the mean local time of the
    ascending node such as "10:30", may stand in place of `raan_deg`. With neither, the node is drawn at random.

    Example:
        >>> orbit = disposal.Orbit(epoch="2030-01-01", a_km=7078.137, e=0, i_deg=98.2, raan_deg=0)
        >>> round(orbit.replace(e=0.01).perigee_alt_km)
        629
    """

    name: str = Field(default="satellite", description="The name by which results and messages call the satellite.")
    epoch: Epoch = Field(description="The date and time of the elements, in UTC, or a decimal year.")
    a_km: float = Field(description="The semi-major axis.")
    e: float = Field(ge=0, lt=1, description="The eccentricity.")
    i_deg: float = Field(ge=0, le=180, description="The inclination.")
    raan_deg: float = Field(description="The right ascension of the ascending node.")
    argp_deg: float = Field(default=0.0, description="The argument of perigee.")
    mean_anomaly_deg: float = Field(default=0.0, description="The mean anomaly.")
    cr_area_mass_m2_kg: float | None = Field(
        default=None,
        ge=0,
        le=MAX_CR_AREA_MASS,
        description="Cr·A/m, which sets the solar radiation pressure. A scenario takes it from its spacecraft.",
    )
    suborbital: bool = Field(
        default=False, description="Whether the perigee may lie inside the Earth, as it does after a direct de-orbit."
    )

    random_node: bool = Field(
        default=False,
        description="Whether the node is unknown, so that verdicts count every node and not only this one.",
    )

    if TYPE_CHECKING:  # a type checker would otherwise take only a datetime for the epoch

        def __init__(
            self,
            *,
            name: str = ...,
            epoch: Any,
            a_km: float = ...,
            e: float = ...,
            perigee_alt_km: float = ...,
            apogee_alt_km: float = ...,
            i_deg: float,
            raan_deg: float = ...,
            ltan: Any = ...,
            argp_deg: float = ...,
            mean_anomaly_deg: float = ...,
            cr_area_mass_m2_kg: float | None = ...,
            suborbital: bool = ...,
            random_node: bool = ...,
        ) -> None: ...

    else:

        def __init__(self, /, **fields: Any) -> None:
            if fields.pop("bstar", None) is not None:  # a row that was read from an element set has one
                text = "bstar: is not used, since an Orbit holds no drag; estimate_drag takes it from a table"
                warnings.warn(text, AssumptionWarning, stacklevel=2)
            super().__init__(**_with_node(_with_size(fields)))

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed, checked again. A new altitude of one apsis leaves the other where it is."""
        kept = dict(self)
        if changes.keys() & _APSIDES:
            del kept["a_km"], kept["e"]
            kept |= {key: getattr(self, key) for key in _APSIDES}
        if changes.keys() & {"ltan", "raan_deg"}:
            del kept["raan_deg"], kept["random_node"]
        return type(self)(**kept | changes)

    @property
    def perigee_alt_km(self) -> float:
        return self.a_km * (1 - self.e) - EARTH_RADIUS

    @property
    def apogee_alt_km(self) -> float:
        return self.a_km * (1 + self.e) - EARTH_RADIUS

    @model_validator(mode="after")
    def _is_an_earth_orbit(self) -> Self:
        if self.a_km < EARTH_RADIUS * (0.5 if self.suborbital else 1):
            slip = f"; if it is an altitude, give {self.a_km + EARTH_RADIUS:.3f}" if self.a_km > 0 else ""
            raise ValueError(f"a_km: {self.a_km:g} is inside the Earth (radius {EARTH_RADIUS} km){slip}")
        if self.perigee_alt_km < 0 and not self.suborbital:
            raise ValueError(
                f"a_km and e: {self.a_km:g} and {self.e:g} put the perigee "
                f"{-self.perigee_alt_km:,.0f} km inside the Earth"
            )
        if self.a_km > _HILL_RADIUS:
            slip = f"; if it is in metres, give {self.a_km / 1e3:g}" if self.a_km > 1e3 * EARTH_RADIUS else ""
            raise ValueError(f"a_km: {self.a_km:,.0f} is beyond the Earth's hold{slip}")
        return self


def _with_size(fields: dict[str, Any]) -> dict[str, Any]:
    """An orbit's fields, with `a_km` and `e` in place of the altitudes of perigee and apogee."""
    given = [key for key in _APSIDES if key in fields]
    if not given:
        return fields
    if len(given) == 1 or fields.keys() & {"a_km", "e"}:
        raise InputError(f"{given[0]}: give perigee_alt_km with apogee_alt_km, or else a_km with e")
    try:
        perigee, apogee = (EARTH_RADIUS + float(plain(key, fields.pop(key))) for key in _APSIDES)
    except (TypeError, ValueError):
        raise InputError("perigee_alt_km and apogee_alt_km: should be numbers of km") from None
    if not 0 < perigee <= apogee:
        raise InputError("perigee_alt_km: must not be above apogee_alt_km, nor below the Earth's centre")
    return fields | dict(zip(("a_km", "e"), size_and_eccentricity(perigee, apogee)))


def _with_node(fields: dict[str, Any]) -> dict[str, Any]:
    """An orbit's fields, with `raan_deg` from the node's local time, or else drawn at random."""
    if "ltan" not in fields:
        return fields if "raan_deg" in fields else fields | {"raan_deg": drawn_nodes(1)[0], "random_node": True}
    if "raan_deg" in fields:
        raise InputError("ltan: give either ltan or raan_deg, not both")
    try:
        hours = local_hours(fields.pop("ltan"))
    except ValueError as error:
        raise InputError(f"ltan: {error}") from None
    try:
        return fields | {"raan_deg": node_at_local_time(hours, as_epoch(fields.get("epoch")))}
    except ValueError as error:
        raise InputError(f"epoch: {error}") from None


Orbits: TypeAlias = Orbit | Iterable[Orbit] | pd.DataFrame | Mapping[str, Any] | Iterable[Mapping[str, Any]]


def as_table(orbits: Orbits) -> pd.DataFrame:
    """`Orbit`s, or a table under our own names, as a checked table. Extra columns are kept; an unknown Cr·A/m is NaN.

    Orbits of poliastro's family keep their osculating elements, marked in the column `osculating`.
    """
    if not isinstance(orbits, pd.DataFrame):
        records = [orbits] if isinstance(orbits, Orbit) or is_poliastro(orbits) else orbits
        if isinstance(records, str) or not isinstance(records, Iterable):
            raise InputError(f"orbits: expected an Orbit, several, or a table, not {orbits!r}")
        rows = [_row(record) for record in records]
        orbits = pd.DataFrame(rows, columns=None if rows else ORBIT_COLUMNS)
    table = orbits.reset_index(drop=True)
    for column in ORBIT_COLUMNS:
        if column not in table:
            if (field := Orbit.model_fields[column]).is_required():
                raise InputError(f"{column}: the orbit table has no such column")
            table[column] = [f"orbit {row + 1}" for row in table.index] if column == "name" else field.default
    table["name"] = table["name"].astype(str)
    if not _is_plainly_valid(table):
        checked = pd.DataFrame([dict(orbit_at(table, row)) for row in table.index], columns=ORBIT_COLUMNS)
        table[ORBIT_COLUMNS] = checked
    return table.astype({"epoch": "datetime64[us]"} | dict.fromkeys(ORBIT_COLUMNS[2:], float))


def _row(record: Any) -> dict[str, Any]:
    """One `Orbit`, or one of poliastro's family, as a row of a table."""
    if is_poliastro(record):
        elements = {key: value[0] for key, value in element_columns(osculating_elements(record)).items()}
        return dict(Orbit(epoch=record.epoch, **elements), osculating=True)
    if not isinstance(record, Orbit):
        raise InputError(f"orbits: expected an Orbit, not {record!r}")
    return {key: value for key, value in record if key not in _FLAGS or value}


def orbit_at(table: pd.DataFrame, row: int) -> Orbit:
    """A row of a table as a checked `Orbit`. An error names the satellite."""
    fields: dict[str, Any] = {column: table[column].iloc[row] for column in ORBIT_COLUMNS}
    fields = {key: value.item() if isinstance(value, np.number) else value for key, value in fields.items()}
    if pd.isna(fields["cr_area_mass_m2_kg"]):
        del fields["cr_area_mass_m2_kg"]
    for flag in _FLAGS:
        if flag in table:
            fields[flag] = bool(flagged(table.iloc[row : row + 1], flag)[0])
    try:
        return Orbit(**fields)
    except InputError as error:
        raise InputError(f"{fields['name']}: {error}") from None


def flagged(table: pd.DataFrame, column: str) -> Array:
    """The rows in which a column of flags is set. An empty cell, or a table without the column, counts as not set."""
    if column not in table:
        return np.zeros(len(table), bool)
    return table[column].eq(True).fillna(False).to_numpy(bool)


def _is_plainly_valid(table: pd.DataFrame) -> bool:
    """A quick pass for large tables; `Orbit` has the last word on any that fail it."""
    if table["epoch"].dtype.kind != "M" or table["epoch"].dt.tz is not None:
        return False
    try:
        numbers = table[ORBIT_COLUMNS[2:]].astype(float).fillna({"cr_area_mass_m2_kg": 0.0})
    except (TypeError, ValueError):
        return False
    return bool(
        np.isfinite(numbers).all(axis=None)
        and table["epoch"].dt.year.between(FIRST_YEAR, LAST_YEAR).all()
        and numbers.e.between(0, 1, inclusive="left").all()
        and numbers.i_deg.between(0, 180).all()
        and (numbers.a_km * (1 - numbers.e) >= EARTH_RADIUS).all()
        and (numbers.a_km <= _HILL_RADIUS).all()
        and numbers.cr_area_mass_m2_kg.between(0, MAX_CR_AREA_MASS).all()
    )


def elements_of(table: pd.DataFrame) -> Array:
    """The table's Keplerian elements as an array, in km and rad."""
    elements = floats(table[ELEMENT_COLUMNS])
    elements[:, ANGLES] = np.radians(elements[:, ANGLES])
    return elements


def seconds_of(table: pd.DataFrame) -> Array:
    """The table's epochs in seconds of TT since J2000."""
    return to_seconds(table["epoch"].to_numpy())


def cr_area_mass_of(table: pd.DataFrame, default: float | None) -> Array:
    """Each orbit's Cr·A/m, with `default` where it has none."""
    values = table["cr_area_mass_m2_kg"]
    if default is not None:
        require_range("cr_area_mass_m2_kg", default, 0, MAX_CR_AREA_MASS)
    return floats(values.fillna(TYPICAL_CR_AREA_MASS if default is None else default))


def cd_area_mass_of(table: pd.DataFrame, cr_area_mass: Array) -> Array:
    """Each orbit's Cd·A/m: its column `cd_area_mass_m2_kg`, or else what its Cr·A/m implies."""
    return optional_column(table, "cd_area_mass_m2_kg", cr_area_mass * TYPICAL_DRAG / TYPICAL_REFLECTIVITY)


def optional_column(table: pd.DataFrame, column: str, default: Array) -> Array:
    """A column of amounts, with the `default` in its gaps or in place of it. A negative or infinite one is refused."""
    if column not in table:
        return default
    values = floats(table[column])
    if (wrong := (values < 0) | np.isinf(values)).any():
        raise InputError(f"{table['name'][wrong].iloc[0]}: {column}: must be finite and not negative")
    return np.where(np.isnan(values), default, values)


def element_columns(elements: Array) -> dict[str, Array]:
    """Five or six elements under their public names."""
    values = [elements[:, SMA], elements[:, ECC], *np.degrees(elements[:, ANGLES]).T]
    return dict(zip(ELEMENT_COLUMNS, values))


def table_from(names: Any, seconds: Array, elements: Array, cr_area_mass: Any = np.nan) -> pd.DataFrame:
    """The table of orbits with those names, epochs in seconds since J2000, and elements in km and rad."""
    columns = {"name": names, "epoch": to_utc(seconds), **element_columns(elements)}
    return pd.DataFrame({**columns, "cr_area_mass_m2_kg": cr_area_mass})
