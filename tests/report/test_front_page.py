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


def test_robustness_never_comes_out_cheaper(galileo_result):
    extra = [robust.mass_kg - nominal.mass_kg for _, nominal, robust in robustness_prices(galileo_result) if robust]
    assert min(extra) >= 0
    assert max(extra) > 0
