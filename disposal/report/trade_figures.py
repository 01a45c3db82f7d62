"""The figures of the de-orbit trade studies."""

import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from disposal.analyses.trades import Trades
from disposal.report.style import PALETTE, drawing, image, literal, plain_log

_SAIL = "Effective area-to-mass ratio (m²/kg)"


def trade_figures(trades: Trades) -> dict[str, bytes]:
    """A PNG file for each study but the sizing, which is only a table."""
    makers = {"thrust": _thrust, "combined": _thrust, "sail": _sail, "two_phase": _two_phase}
    figures: dict[str, bytes] = {}
    with drawing(layout=False):
        for study in filter(makers.__contains__, trades.studies):
            figure = Figure(figsize=(10.5, 4.6))
            figure.subplots_adjust(left=0.08, right=0.95, bottom=0.19, top=0.86, wspace=0.24)
            figure.suptitle(
                f"{literal(trades.name)}: {makers[study](figure, trades.studies[study])}", x=0.01, ha="left"
            )
            figures[f"{study}.png"] = image(figure)
    return figures


def _thrust(figure: Figure, table: pd.DataFrame) -> str:
    """Draw the thrust and the propellant against the time to re-entry, and return the words for the title."""
    thrust, propellant = figure.subplots(1, 2)
    for k, (arc, own) in enumerate(table.groupby("arc_deg")):
        for sail, rows in own.groupby("sail_m2_kg"):
            look = {"color": PALETTE[k % len(PALETTE)], "linestyle": "--" if sail else "-", "marker": "."}
            thrust.plot(
                rows.years,
                1e3 * rows.thrust_n.where(rows.thrust_n > 0),
                label=None if sail else f"arcs of ±{arc:g}°",
                **look,
            )
            propellant.plot(rows.years, rows.propellant_kg, **look)
    thrust.set(xlabel="Years to re-entry", ylabel="Thrust (mN)")
    if len(needed := table.thrust_n[table.thrust_n > 0]):
        thrust.set_yscale("log")
        plain_log(thrust.yaxis, dense=needed.max() < 300 * needed.min())
    if (table.thrust_n == 0).any():
        thrust.set_title("No thrust is needed where the propellant is zero")
    thrust.sharex(propellant)
    propellant.set(xlabel="Years to re-entry", ylabel="Propellant (kg)", ylim=(0, None))
    figure.legend(loc="lower center", ncols=6)
    sail = table.sail_m2_kg.max()
    return f"low thrust alone (solid) and with a modulated sail of {sail:g} m²/kg (dashed)" if sail else "low thrust"


def _sail(figure: Figure, table: pd.DataFrame) -> str:
    """Draw the least sail by node and Sun, and return the words for the title."""
    for axes, (mode, rows) in zip(figure.subplots(1, 2, sharey=True), table.groupby("mode", sort=False)):
        grid = rows.pivot(index="sun_longitude_deg", columns="raan_deg", values="sail_m2_kg")
        axes.grid(False)
        colours = colormaps["viridis"].with_extremes(bad="#dddddd")
        mesh = axes.pcolormesh(grid.columns, grid.index, grid, cmap=colours, shading="nearest")
        if not rows.sail_m2_kg.max() > 0:
            mesh.set_clim(0, 1)
        figure.colorbar(mesh, label=_SAIL)
        title = mode.capitalize()
        if rows.sail_m2_kg.isna().any():
            title += " (grey: no size will do)"
        if (rows.sail_m2_kg == 0).all():
            title += ": none needed"
        axes.set(title=title, xlabel="Initial node (°)", ylabel="Initial longitude of the Sun (°)")
    return f"the least sail that is down in {table.years.iloc[0]:g} years"


def _two_phase(figure: Figure, table: pd.DataFrame) -> str:
    """Draw the least sail against the thrust that goes before it, and return the words for the title."""
    titles = {"spiral": "Spiralling down first", "pump": "Pumping the eccentricity first"}
    for axes, (scheme, own) in zip(figure.subplots(1, 2, sharey=True), table.groupby("scheme", sort=False)):
        for years, rows in own.groupby("sail_years"):
            axes.plot(1e3 * rows.thrust_n, rows.sail_m2_kg, marker=".", label=f"then {years:g} years of sail")
        title = titles[scheme]
        if (own.sail_m2_kg == 0).all():
            title += ": no sail needed"
        axes.set(title=title, xlabel="Thrust (mN)", ylabel=_SAIL)
    axes.set_ylim(0, None)
    figure.legend(*axes.get_legend_handles_labels(), loc="lower center", ncols=4)
    return f"{table.thrust_years.iloc[0]:g} years of thrust, then a modulated sail"
