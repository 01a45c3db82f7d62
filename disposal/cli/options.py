"""The arguments and options that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

OrbitsFile = Annotated[
    Path, typer.Argument(metavar="ORBITS", help="TLE, OMM, OPM, OEM, CSV, .xlsx, or an input of DAS, DRAMA or STELA.")
]
OrbitsOrProblem = Annotated[
    Path, typer.Argument(metavar="ORBITS|PROBLEM", help="A file of orbits, a TOML file or a preset.")
]
Problem = Annotated[
    str, typer.Argument(metavar="PROBLEM", help="A TOML file, or a preset such as galileo, gps, glonass, beidou, geo.")
]
Saved = Annotated[Path, typer.Argument(metavar="RESULT", help="A result.json, or the folder that holds it.")]
Population = Annotated[Path | None, typer.Option(help="A catalogue, in place of the built-in population.")]
Threads = Annotated[int | None, typer.Option(help="Threads to use; all cores by default.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to run the work on.")]
Resume = Annotated[bool, typer.Option("--resume", help="Go on from the checkpoint that a stopped run left.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same result.")]
SkipBadRows = Annotated[bool, typer.Option("--skip-bad-rows", help="Warn of unreadable rows and go on.")]
Osculating = Annotated[bool, typer.Option("--osculating", help="The table's elements are osculating, not mean.")]
CrAreaMass = Annotated[float | None, typer.Option(help="Cr·A/m in m²/kg, where the file has none (else 0.02).")]
CdAreaMass = Annotated[float | None, typer.Option(help="Cd·A/m in m²/kg, where the file has none.")]
MassKg = Annotated[float | None, typer.Option(help="The mass, where the file has none. It needs an area.")]
AreaM2 = Annotated[float | None, typer.Option(help="The mean cross-section, where the file has none.")]
DragFrom = Annotated[
    str | None, typer.Option(metavar="bstar|fit", help="Take Cd·A/m from B*, or fit it to an object's element sets.")
]
SolarActivity = Annotated[str | None, typer.Option(help="The solar cycles to come: low, mean (the default) or high.")]
SolarFile = Annotated[
    Path | None, typer.Option(help="Solar activity from CelesTrak, NOAA, MSAFE, DRAMA, STELA or DAS.")
]
F107 = Annotated[float | None, typer.Option("--f107-sfu", help="A constant solar flux.")]
Ap = Annotated[float | None, typer.Option(help="A constant Ap, with --f107-sfu.")]
Folder = Annotated[Path, typer.Option(help="The folder for the results.")]
ResultsFolder = Annotated[Path | None, typer.Option(help="The folder for the results; under results/ by default.")]
