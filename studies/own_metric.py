"""A problem with a metric of our own: the re-entry from Galileo that spends least time crossing the GPS shell."""

from dataclasses import replace

from common import options, publish

import disposal

GPS_ALTITUDE_KM = 20_182


def years_across_gps(flights):
    history = flights.history
    crosses = (history.perigee_alt_km < GPS_ALTITUDE_KM) & (history.apogee_alt_km > GPS_ALTITUDE_KM)
    return (history.step_years * crosses).sum(axis=1)


def main():
    chosen = options(__doc__, "own-metric")
    metric = disposal.Metric("gps_years", years_across_gps, unit="years", label="Time across the GPS shell")
    search = disposal.Search(
        strategies=["reentry"],
        objectives=["delta_v_m_s", metric],
        limits={"delta_v_m_s": {"max": 400}},
        choose="knee",
        effort=0.05 if chosen.quick else 1,
    )
    result = disposal.optimise(replace(disposal.read_problem("galileo"), search=search))
    disposal.save(result, chosen.out)
    publish(result.front[["name", "delta_v_m_s", "gps_years", "reentry_years"]], chosen.out, "reentries")
    print(result.reason)


if __name__ == "__main__":
    main()
