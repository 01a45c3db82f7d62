"""Which form of orbit a set of headings gives, which column holds what, and which are left over."""

import re
from dataclasses import dataclass

from disposal.orbits.orbit import ELEMENT_COLUMNS
from disposal.orbits.reading.columns import ANOMALIES, NODES, Column, column_named, field_key
from disposal.runtime.errors import InputError

STATE_COLUMNS = ["x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s"]
HISTORY_COLUMNS = [
    "active_years", "active_hits", "active_leo_years", "active_gps_years", "active_geo_years", "from_leo",
    "mission_a_km", "mission_e", "mission_i_deg",
]  # fmt: skip
"""What a front says of the time before each of its orbits."""
MISSION_COLUMNS = [
    "years_to_disposal", "holds_orbit", "can_manoeuvre", "reliability", "failures_per_year", "drag_fitted",
    "satellites", "mission_years",
]  # fmt: skip
KEPT_COLUMNS = [
    "cr_area_mass_m2_kg", "cd_area_mass_m2_kg", "radius_m", "weight", "suborbital", *HISTORY_COLUMNS,
    "mass_kg", "area_m2", "casualty_area_m2", "drag_coefficient", "reflectivity", "bstar", "dry_mass_kg", "entry_mjd",
    "drag_area_m2", "solar_area_m2", "random_node", "dodges", *MISSION_COLUMNS,
    "casualty_area_m2_low", "casualty_area_m2_high",
]  # fmt: skip
"""What a table of orbits that has been read may hold beside its elements."""
FLAGS = ("suborbital", "from_leo", "random_node", "dodges", "holds_orbit", "can_manoeuvre", "drag_fitted")
AMOUNTS = [*KEPT_COLUMNS, "area_mass_m2_kg", "propellant_kg"]
"""The numbers that any form of orbit may come with."""
PERIGEES = ("perigee_alt_km", "perigee_radius_km", "perigee_km")
APOGEES = ("apogee_alt_km", "apogee_radius_km", "apogee_km")
EPOCHS = ("epoch", "jd", "mjd", "mjd2000", "date", "time")

_COMMON = {"name", "norad", "decay_date", "mission_end", "time_system", "frame", "frame_epoch", "centre", *AMOUNTS}
_OMM = {*ELEMENT_COLUMNS[1:], "mean_motion", "mean_element_theory", "ephemeris_type"}
_EXACT = {"tle_line1", "tle_line2", "mean_element_theory", "ephemeris_type", "osculating", *KEPT_COLUMNS} - {"weight"}
# Catalogues and messages carry these as a matter of course. None changes the orbit or the satellite.
_BOOKKEEPING = re.compile(
    r"ccsds_\w+_vers|comment|creation_date|originator|message_id|classification(_type)?|object_(id|type)"
    r"|element_set_no|rev_at_epoch|mean_motion_d?dot(_.*)?|semi_?major_axis(_km)?|period|apoapsis|periapsis|rcs_size"
    r"|country_code|launch_date|site|file|gp_id|tle_line\d|gm(_.*)?|cov_ref_frame|c[xyz](_dot)?_[xyz].*|data_source|rms"
    r"|user_defined_(semimajor_axis|period|apoapsis|periapsis|object_type|rcs_size|country_code|launch_date|site|file"
    r"|gp_id)|(useable_)?(start|stop)_time|interpolation(_degree)?"
)
# By these a table is known as one that we wrote: a front, or a cloud's fragments. Its other columns are results.
_OUR_TABLES = ({"strategy", "variant", "delta_v_m_s"}, {"size_m", "delta_v_m_s", "cd_area_mass_m2_kg"})


@dataclass(frozen=True)
class Layout:
    """What the headings of a table mean."""

    form: str
    """tle, omm, state or elements."""
    places: dict[str, int]
    """Where each key that is used stands among the cells."""
    columns: dict[str, Column]
    headings: tuple[str, ...]
    unused: tuple[str, ...]
    amounts: tuple[str, ...]
    frame: str | None
    """The frame that the headings name, as `x_ecef_km` does."""
    is_standard: bool
    """Whether it is a catalogue's or a message's, whose keywords are fixed."""
    is_ours: bool
    """Whether it is a table of results that we wrote, whose other columns need no mention."""

    def first(self, keys: tuple[str, ...]) -> str | None:
        """The first of some keys that the table has, if it has any."""
        return next(filter(self.places.__contains__, keys), None)


def layout_of(headings: tuple[str, ...], message: str | None = None) -> Layout:
    """What a record's headings mean. `message` is OMM, OPM or OEM, where the record is from one."""
    plain = [field_key(heading) for heading in headings]
    if "tca" in plain:
        raise InputError("is a conjunction message; give it to disposal conjunction")
    is_ours = any(signs <= set(plain) for signs in _OUR_TABLES) and set(ELEMENT_COLUMNS) <= set(plain)
    found: dict[str, tuple[int, Column]] = {}
    # A key's own name comes before any other name for it.
    for place, column in sorted(_columns(headings, plain), key=lambda pair: _rank(plain[pair[0]], pair[1])):
        # The propellant in a front is what a design uses, and not what the tank holds.
        if not is_ours or (column.key == plain[place] and column.key != "propellant_kg"):
            found.setdefault(column.key, (place, column))
    form = _form(set(found), set(plain), message)
    used = {key: found[key] for key in _used(form, set(found), message) if key in found}
    for place, column in used.values():
        if column.scale is None or (message and column.scale != 1):
            name, _, unit = headings[place].partition(" [") if message else (headings[place], "", column.unit)
            rule = f"an {message} must give it in the standard's unit" if message else f"convert it to {column.key}"
            raise InputError(f"{name}: is in [{unit.rstrip(']')}], which is not read; {rule}")
    places = {key: place for key, (place, _) in used.items()}
    is_standard = message is not None or form in ("tle", "omm")
    unused = [
        heading
        for place, heading in enumerate(headings)
        if heading and place not in places.values() and not (is_standard and _BOOKKEEPING.fullmatch(plain[place]))
    ]
    columns = {key: column for key, (_, column) in used.items()}
    frames = {column.frame for column in columns.values()} - {None}
    if len(frames) > 1:
        raise InputError("the headings name more than one frame")
    amounts = tuple(key for key in AMOUNTS if key in places)
    left_over = () if is_ours else tuple(unused)
    return Layout(form, places, columns, headings, left_over, amounts, next(iter(frames), None), is_standard, is_ours)


def _rank(plain: str, column: Column) -> tuple[bool, bool]:
    """Sorts a key's own name first, and then the names that contain its first word."""
    return plain != column.key, column.key.partition("_")[0] not in plain


def _columns(headings: tuple[str, ...], plain: list[str]) -> list[tuple[int, Column]]:
    """Each heading that is known, with its place."""
    named = [Column(key, "ours", 1.0) if key in _EXACT else column_named(name) for name, key in zip(headings, plain)]
    keys = [column.key for column in named if column]
    has_both = keys.count("omega") == 2 and sum(name.startswith("omega") for name in headings) == 1
    found: list[tuple[int, Column]] = []
    for place, column in enumerate(named):
        # Omega is the node and omega the perigee, but a heading's case is trusted only beside the other angle.
        if column and column.key == "omega":
            is_capital = headings[place].startswith("O")
            if "raan_deg" in keys or (has_both and not is_capital):
                column = column._replace(key="argp_deg")
            elif "argp_deg" in keys or has_both:
                column = column._replace(key="raan_deg")
        if column:
            if any(other.key == column.key and plain[at] == plain[place] for at, other in found):
                raise InputError(f"the column {headings[place]} appears twice")
            found.append((place, column))
    return found


def _form(keys: set[str], plain: set[str], message: str | None) -> str:
    """Which form of orbit the keys give: tle, omm, state or elements."""
    if message:
        return "omm" if message == "OMM" else "state"
    if "tle_line2" in keys and "mean_motion" not in keys:
        return "tle"
    has_size = bool(keys & {"a_km", "altitude_km", *PERIGEES})
    is_omm = "mean_element_theory" in keys or ("mean_motion" in keys and ("ra_of_asc_node" in plain or not has_size))
    if is_omm and "a_km" not in plain:
        return "omm"
    return "state" if keys & set(STATE_COLUMNS) and not (has_size and "i_deg" in keys) else "elements"


def _used(form: str, keys: set[str], message: str | None) -> set[str]:
    """The keys that a form of orbit reads. Of several that say the same, it takes the first."""

    def first(choices: tuple[str, ...]) -> set[str]:
        return set([key for key in choices if key in keys][:1])

    if form == "tle":
        return _COMMON | {"tle_line1", "tle_line2"}
    epoch = first(EPOCHS)
    used = _COMMON | epoch | ({"time"} if epoch == {"date"} else set())
    if form == "omm":
        return used | _OMM
    if form == "state":
        # An OPM's elements are checked against its state.
        return used | {*STATE_COLUMNS, *([*ELEMENT_COLUMNS, "true_anomaly_deg"] if message else [])}
    if {"a_km", "e"} <= keys or not first(PERIGEES + APOGEES):
        size = first(("a_km", "altitude_km")) | {"e"}
    elif first(PERIGEES) and first(APOGEES):
        size = first(PERIGEES) | first(APOGEES)
    else:
        size = first(PERIGEES + APOGEES) | first(("e", "a_km"))
    return used | size | {"i_deg", *NODES, "argp_deg", "osculating"} | first(ANOMALIES)
