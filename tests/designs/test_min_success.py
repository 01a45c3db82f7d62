"""`min_success` decides which designs are offered, and flights that the search never saw bear that out."""

from dataclasses import replace

import disposal


def test_the_cheapest_graveyard_works_as_often_as_was_asked(galileo):
    brief = disposal.Search(strategies=["graveyard"], objectives=["delta_v_m_s"], horizon_years=1, effort=0.03)
    rough = disposal.Dispersion(burn_size=0.05)  # so that each level of safety has a clear price
    problems = {
        least: replace(galileo, search=brief.replace(min_success=least), dispersion=rough) for least in (0, 0.5, 0.95)
    }
    found = {least: disposal.optimise(problem, seed=1) for least, problem in problems.items()}
    for least in (0.5, 0.95):
        assert all(design.robustness.lower_bound >= least for design in found[least].designs)

    cheapest = {least: min(result.designs, key=lambda design: design.delta_v_m_s) for least, result in found.items()}
    again = [
        disposal.ChosenDesign(name=str(least), strategy="graveyard", variables=design.variables)
        for least, design in cheapest.items()
    ]
    flown = disposal.evaluate(replace(problems[0], dispersion=rough.replace(draws=200), designs=again), seed=2)
    careless, middling, careful = (flown.design(str(least)).robustness.successes / 200 for least in cheapest)
    assert careless < 0.9 and middling >= 0.5 and careful >= 0.95
    assert cheapest[0].delta_v_m_s < cheapest[0.5].delta_v_m_s < cheapest[0.95].delta_v_m_s
