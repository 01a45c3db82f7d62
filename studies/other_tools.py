"""Our lifetimes beside those that users of DAS and STELA have published, under our Sun and under other forecasts."""

import warnings

import pandas as pd
from common import options, publish, shared

import disposal

COLUMNS = ["epoch", "a_km", "e", "i_deg", "raan_deg", "argp_deg", "mean_anomaly_deg"]
RATIOS = ["cd_area_mass_m2_kg", "cr_area_mass_m2_kg"]


def ratios(cases, sun=None, **more):
    """Our lifetime over the published one, for each case."""
    forces = disposal.Forces(solar_series=sun and disposal.read_solar_activity(sun))
    flown = disposal.propagate(cases[COLUMNS + RATIOS].assign(**more), 200, forces=forces, every_years=None)
    return pd.Series(flown.summary.reentry_years.to_numpy() / cases.published.astype(float).to_numpy())


def main():
    chosen = options(__doc__, "other_tools")
    if (path := shared("data/other-tools/lifetimes.csv")) is None:
        return
    warnings.simplefilter("ignore", disposal.InputWarning)  # of the gaps and the ends of the solar files
    published = pd.read_csv(path).query("quantity == 'lifetime'")
    years = pd.to_numeric(published.published, errors="coerce")
    is_das, stela = published.tool == "NASA DAS", published[published.tool.str.contains("STELA") & years.notna()]
    esa, celestrak = shared("data/solar/esa_fap_mon.dat"), shared("data/solar/celestrak_SW-All_from2024.csv")
    runs = [
        ("DAS, under 5 years", published[is_das & (years < 5)], "built in", None),
        ("DAS, under 5 years", published[is_das & (years < 5)], "ESA, 2025", esa),
        ("DAS, under 5 years", published[is_das & (years < 5)], "CelesTrak, 2026", celestrak),
        ("DAS, over 7 years", published[is_das & (years > 7)], "built in", None),
        ("STELA", stela, "built in", None),
        ("STELA", stela, "STELA's", path.with_name("stela_solar_activity.gz")),
    ]
    rows = []
    for tool, cases, name, sun in runs[:1] if chosen.quick else runs:
        found = ratios(cases, sun)
        rows.append((tool, len(cases), name, found.median(), found.min(), found.max()))
    publish(pd.DataFrame(rows, columns=["tool", "runs", "sun", "median", "least", "most"]), chosen.out, "ratios")
    if not chosen.quick:
        worst = {"epoch": "2030-01-01", "raan_deg": 90}  # with this node, all of the tilt goes into the inclination
        change = (ratios(stela, frame="MOD", **worst) / ratios(stela, **worst) - 1).abs()
        publish(pd.DataFrame({"median": [change.median()], "most": [change.max()]}), chosen.out, "axes_of_date")


if __name__ == "__main__":
    main()
