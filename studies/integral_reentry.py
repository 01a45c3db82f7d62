"""INTEGRAL's re-entry, predicted at `full` from its last element set. ESA planned it for February 2029."""

import pandas as pd
from common import options, publish, read_element_sets, shared

import disposal

NORAD = 27540
CR_AREA_MASS_M2_KG = 0.012  # assumed: 1.3 × 30 m² on 3,300 kg


def main():
    chosen = options(__doc__, "integral")
    if (path := shared("data/history/high_tle_series.csv.gz")) is None:
        return
    own = pd.read_csv(path).query(f"norad == {NORAD}")
    # Earlier sets show how much the date owes to any one of them.
    sets = (
        read_element_sets(own.line1, own.line2, chosen.out / "scratch.tle")
        .sort_values("epoch")
        .tail(1 if chosen.quick else 4)
    )
    years = disposal.propagate(
        sets, 15, fidelity="full", cr_area_mass_m2_kg=CR_AREA_MASS_M2_KG, every_years=None
    ).summary.reentry_years
    dates = sets.epoch + pd.to_timedelta(365.25 * years.to_numpy(), "D")
    publish(pd.DataFrame({"elements_of": sets.epoch.dt.date, "reentry": dates.dt.date}), chosen.out, "reentry")


if __name__ == "__main__":
    main()
