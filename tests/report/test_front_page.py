import re
from html import escape

from disposal.report.front_page import front_report, robustness_prices


def test_the_page_needs_no_other_file_and_shows_every_design(galileo_result):
    name = r"<script>alert(1)</script> $\frac{ 衛星"
    page = front_report(galileo_result.replace(orbit=galileo_result.orbit.replace(name=name)))["report.html"].decode()
    assert "<script" not in page
    assert escape(name) in page
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)', page))
    assert page.count("<details>") == len(galileo_result.designs) + 2
    assert all(f"{burn.epoch:%Y-%m-%d %H:%M}" in page for design in galileo_result.designs for burn in design.burns)


def test_the_price_of_robustness_is_that_of_a_design_sure_of_the_same_goal(galileo_result):
    template = next(design for design in galileo_result.designs if design.reentry_years)

    def design(name, kg, years, sure):
        tested = template.robustness.replace(sure_reentry_years=sure)
        return template.replace(name=name, propellant_kg=kg, reentry_years=years, robustness=tested)

    designs = [design("often late", 10, 95, 140), design("in time", 30, 60, 90)]
    prices = robustness_prices(galileo_result.replace(designs=designs, nominal=[]))
    assert [(goal, nominal.name, robust.name) for goal, nominal, robust in prices] == [
        ("down in 150 years", "often late", "often late"),
        ("down in 100 years", "often late", "in time"),
    ]
