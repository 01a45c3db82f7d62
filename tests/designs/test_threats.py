from dataclasses import replace

import pandas as pd
import pytest

import disposal


def test_the_objects_in_a_designs_way_are_named_in_order_and_stored(tmp_path):
    orbit = disposal.Orbit(epoch="2030-01-01", a_km=15000, e=0.0, i_deg=30, raan_deg=0)
    objects = pd.DataFrame(
        {"name": ["FAR", "SMALL DEB", "NEAR R/B"], "norad": [1, 2, 3], "a_km": [18000, 15000, 15000]}
    )
    objects = objects.assign(epoch="2030-01-01", e=0.005, i_deg=40.0, raan_deg=0.0)
    craft, search = disposal.read_problem("galileo").spacecraft, disposal.Search(horizon_years=10, min_success=0)
    scenario = disposal.Scenario(orbit, craft, search, population=objects)
    result = disposal.evaluate(scenario)
    stage, fragment = result.threats[result.recommended_name]
    assert (stage.name, stage.norad, fragment.name) == ("NEAR R/B", 3, "SMALL DEB")
    assert stage.share / fragment.share == pytest.approx(((craft.radius_m + 1.25) / (craft.radius_m + 0.28)) ** 2)
    both = stage.collision_probability + fragment.collision_probability
    assert both == pytest.approx(result.recommended.collision_probability, rel=0.05)
    assert disposal.Result.model_validate_json(result.model_dump_json()).threats == result.threats
    assert disposal.evaluate(replace(scenario, population=None)).threats == {}
