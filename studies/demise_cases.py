"""Compare the demise model with the results of NASA's DAS and ESA's SESAM, part by part and for whole satellites.

    python studies/demise_cases.py

Nothing in the model is fitted to these cases.
"""

import numpy as np
import pandas as pd
from common import options, publish, shared

import disposal

RELEASE = [f"release_{key}" for key in ("altitude_m", "speed_m_s", "angle_deg", "latitude_deg", "heading_deg")]
EXAMPLE_INCLINATION_DEG = 10.0  # the table gives it for two of the five sizes
OURS = ["row", "fate", "demise_alt_km", "casualty_area_m2", "range_km", "impact_speed_m_s"]


def given(**values):
    return {key: value for key, value in values.items() if not pd.isna(value)}


def dramas_materials(folder):
    table = pd.read_csv(folder / "materials.csv").query("set != 'DAS 3'")
    table = table.rename(columns={"cp_mean_j_kg_k": "specific_heat_j_kg_k", "emissivity_near_melting": "emissivity"})
    rows = table[list(disposal.Material.model_fields)].to_dict("records")
    return {row["name"]: disposal.Material(**given(**row)) for row in rows}


def parts_of(rows, materials, outside=False):
    """A row whose parent is not among the rows has none."""
    parts = []
    for row in rows.itertuples():
        parent = row.parent_row if row.parent_row in set(rows.row) else None
        keys = "name", "row", "shape", "quantity", "mass_kg", "width_m", "length_m", "height_m", "inner_diameter_m"
        fields = given(temperature_k=row.start_temperature_k, heat_scale=row.heat_scale)
        fields |= given(**{key: getattr(row, key) for key in keys})
        material = materials.get(row.material, row.material)
        parts.append(disposal.Part(material=material, parent=parent, outside=outside and parent is None, **fields))
    return parts


def whole_satellite(rows, materials):
    """From a decay, with no release state given."""
    if rows.fate.iloc[0] == "whole_body":
        (whole,) = parts_of(rows[:1], materials)
        sizes = {"whole_mass_kg": whole.mass_kg, "whole_area_m2": whole.surface_m2 / 4}
        parts = disposal.PartsList(parts=parts_of(rows[1:], materials), **sizes)
    else:
        parts = disposal.PartsList(parts=parts_of(rows, materials, outside=True))
    return disposal.demise(parts, rows.inclination_deg.fillna(EXAMPLE_INCLINATION_DEG).iloc[0])


def from_release_states(rows, materials):
    """Each part from the state in which the reference freed it, with all that lies in it."""
    found = []
    for (altitude_m, speed_m_s, angle_deg, latitude_deg, heading_deg), freed in rows.groupby(RELEASE):
        release = disposal.Release(
            alt_km=altitude_m / 1e3,
            speed_km_s=speed_m_s / 1e3,
            angle_deg=angle_deg,
            latitude_deg=latitude_deg,
            heading_deg=heading_deg,
        )
        inside = rows[rows.parent_row.isin(freed.row)]
        parts = disposal.PartsList(parts=parts_of(pd.concat([freed, inside]), materials))
        inclination_deg = np.degrees(np.arccos(np.cos(np.radians(latitude_deg)) * np.sin(np.radians(heading_deg))))
        found.append(disposal.demise(parts, inclination_deg, release=release).parts)
    return pd.concat(found)


def beside(rows, ours):
    """The reference's rows, with our results under names that start with our_."""
    return rows.merge(ours[OURS].add_prefix("our_"), left_on="row", right_on="our_row")


def part_by_part(cases, materials):
    """The rows of DAS, whose release is at 78 km, and those of SESAM that have a release state."""
    found = []
    for _, rows in cases.groupby("case", sort=False):
        if rows.fate.iloc[0] == "whole_body":
            found.append(beside(rows, whole_satellite(rows, materials).parts))
        elif rows.release_altitude_m.notna().any():
            found.append(beside(rows, from_release_states(rows, materials)))
    return pd.concat(found, ignore_index=True)


def scores(rows):
    theirs, ours = rows.fate == "survives", rows.our_fate == "lands"
    miss_km = (rows.our_demise_alt_km - rows.demise_altitude_m / 1e3).abs()
    has_altitude = rows.demise_altitude_m.notna()
    return {
        "rows": len(rows),
        "same_verdict": (theirs == ours).sum(),
        "survivors": theirs.sum(),
        "found": (theirs & ours).sum(),
        "false_survivors": (ours & ~theirs).sum(),
        "altitudes": has_altitude.sum(),
        "within_1.5_km": (miss_km <= 1.5).sum(),  # a part that we do not melt is a miss
        "median_miss_km": miss_km.dropna().median(),
        "their_area_m2": (rows.casualty_area_m2 * rows.quantity)[theirs].sum(skipna=False),
        "our_area_m2": rows.our_casualty_area_m2.sum(),
        "median_range_ratio": (1e3 * rows.our_range_km / rows.downrange_m)[theirs & ours].dropna().median(),
    }


def whole_satellites(cases, materials):
    """DRAMA's example at five sizes, with its solar array and without."""
    found = []
    for case, rows in cases[cases.case.str.startswith("drama-example")].groupby("case", sort=False):
        ours = whole_satellite(rows, materials)
        counts = scores(beside(rows, ours.parts))
        found.append(
            {
                "case": case,
                **{key: counts[key] for key in ("rows", "same_verdict", "survivors", "found", "their_area_m2")},
                **ours.summary.filter(like="casualty_area").iloc[0],
                "ratio": ours.casualty_area_m2 / counts["their_area_m2"],
                "without_array_m2": whole_satellite(rows[rows.name != "SolarP"], materials).casualty_area_m2,
            }
        )
    return pd.DataFrame(found)


def main():
    chosen = options(__doc__, "demise")
    if (folder := shared("data/demise")) is None:
        return
    cases, materials = pd.read_csv(folder / "demise-cases.csv"), dramas_materials(folder)
    rows = part_by_part(cases, materials)
    rows.to_csv(chosen.out / "parts.csv", index=False)
    groups = rows.groupby(rows.case.mask(rows.case.str.startswith("das"), "das"), sort=False)
    table = pd.DataFrame([{"case": case} | scores(group) for case, group in [*groups, ("all", rows)]])
    publish(table, chosen.out, "part_by_part")
    publish(whole_satellites(cases, materials), chosen.out, "whole_satellites")


if __name__ == "__main__":
    main()
