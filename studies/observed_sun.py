"""Reduce the daily record of F10.7 and Ap to the monthly means that are built in.

    python studies/observed_sun.py --out disposal/dynamics

The forecast is made from these means, so a longer record renews it too.
"""

import json

import pandas as pd
from common import options, shared

# A flare during the day's measurement says nothing of the ultraviolet light that heats the air.
FLARE_SFU = 150


def main():
    chosen = options(__doc__, "sun")
    if (path := shared("data/solar/solar_observed.csv")) is None:
        return
    days = pd.read_csv(path, parse_dates=["date"], index_col="date")
    days["f107_sfu"] = days.f107_obs.mask(days.f107_obs > days.f107_obs_81d + FLARE_SFU, days.f107_obs_81d)
    months = days.resample("MS")
    means = months.mean()[months.size() == months.size().index.days_in_month].round(1)
    record = {
        "source": "Monthly means of CelesTrak's daily indices, https://celestrak.org/SpaceData/",
        "first_month": f"{means.index[0]:%Y-%m}",
        "f107_sfu": means.f107_sfu.tolist(),
        "ap": means.ap.tolist(),
    }
    (chosen.out / "observed_sun.json").write_text(json.dumps(record).replace(', "', ',\n"') + "\n")
    print(f"{len(means)} months, to {means.index[-1]:%B %Y}, in {chosen.out}")


if __name__ == "__main__":
    main()
