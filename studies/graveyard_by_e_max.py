"""The Galileo graveyard whose eccentricity stays least for 200 years, against what it costs."""

from dataclasses import replace

from common import options, publish

import disposal


def main():
    chosen = options(__doc__, "graveyard-by-e-max")
    search = disposal.Search(
        strategies=["graveyard"],
        objectives=["delta_v_m_s", "e_max"],
        bounds={"delta_a_km": [300, 700]},
        choose="e_max",
        min_success=0,  # as in the GNSS paper, the burns are exact
        effort=0.02 if chosen.quick else 1,
    )
    result = disposal.optimise(replace(disposal.read_problem("galileo"), search=search))
    disposal.save(result, chosen.out)
    publish(result.front[["name", "delta_v_m_s", "a_km", "e", "argp_deg", "e_max"]], chosen.out, "graveyards")
    print(result.reason)


if __name__ == "__main__":
    main()
