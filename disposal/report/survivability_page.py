"""The report on a constellation's survivability."""

from matplotlib.figure import Figure

from disposal.breakup.survivability import Survivability
from disposal.report.pages import page
from disposal.report.style import BLUE, INK, ORANGE, drawing, image


def survivability_report(result: Survivability) -> dict[str, bytes]:
    with drawing():
        figures = {"short_term.png": image(_short_term(result)), "long_term.png": image(_long_term(result))}
    return figures | {"report.html": page("survivability.html", result=result, figures=figures)}


def _short_term(result: Survivability) -> Figure:
    table, figure = result.short_term, Figure(figsize=(10.5, 3.5))
    growth, volume, hits = figure.subplots(1, 3, sharex=True)
    for limb, colour in (("leading", BLUE), ("trailing", ORANGE)):
        growth.plot(table.minutes, table[f"{limb}_growth_deg"], color=colour, label=limb)
        volume.plot(table.minutes, table[f"{limb}_volume_km3"] / 1e9, color=colour)
    growth.axhline(result.window_deg, color=INK, linestyle=":", label="window")
    growth.set(title="Limb growth", ylabel="Degrees from the parent")
    growth.legend()
    volume.set(title="Limb volume", ylabel="10⁹ km³")
    hits.plot(table.minutes, table.hits_per_km2)
    hits.plot(result.first_encounter_min, 0, "^", color=INK, clip_on=False, label="first encounter")
    hits.set(title="One passage", ylabel="Hits per km²", ylim=(0, None))
    hits.legend()
    figure.supxlabel("Minutes after the breakup", fontsize=10)
    return figure


def _long_term(result: Survivability) -> Figure:
    table, figure = result.long_term, Figure(figsize=(10.5, 3.5))
    panels = {
        "fragments": "Lethal fragments left",
        "hits_per_km2_orbit": "Hits per km² in a revolution",
        "hit_probability": "Chance of a hit so far",
    }
    for axes, (column, title) in zip(figure.subplots(1, 3), panels.items()):
        axes.plot(table.year, table[column], marker="o" * (len(table) == 1))
        axes.set(title=title, ylim=(0, 1.05 * table[column].max() or 1))
    figure.supxlabel("Years after the breakup", fontsize=10)
    return figure
