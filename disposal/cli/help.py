"""The help's list of commands, in groups, and the example that ends each command's help."""

from typing import Any

from typer.core import TyperGroup

EXAMPLES = {
    "Design a disposal": {
        "new": "galileo --out mine.toml",
        "optimise": "galileo --out results/galileo",
        "evaluate": "problems/gto.toml",
        "sweep": "galileo --vary orbit.raan_deg=0:240:3",
        "deorbit": "problems/leo.toml --years 5 --study sizing",
        "demise": "problems/parts.csv --inclination-deg 98",
        "map": "glonass --x argp0_deg=0:360:100 --y e0=0:0.02:100",
    },
    "Take a result further": {
        "verify": "results/galileo graveyard-1",
        "export": "results/galileo --out plan.opm",
        "replan": "results/galileo --orbit measured.opm --mass-kg 692.5",
        "report": "results/galileo",
    },
    "Examine orbits": {
        "check": "orbits.csv --rules iadc --out verdicts.csv",
        "propagate": "gnss.tle --years 100 --out history.csv",
        "risk": "orbits.csv --min-size-m 0.01 --out flux.csv",
        "conjunction": "problems/conjunction.cdm",
    },
    "Study the debris environment": {
        "simulate": "--scenario usual --scenario stable --runs 5",
        "breakup": "explosion --orbit galileo --out cloud",
        "survivability": "1000:90:40/5 --star --mass-kg 500",
        "impacts": "catalogue.csv --target iss --out impacts",
        "uncatalogued": "catalogue.csv --out population.csv",
    },
}
"""For each group, its commands with the arguments of their examples."""


def example_of(name: str) -> str:
    (arguments,) = [commands[name] for commands in EXAMPLES.values() if name in commands]
    return f"\b\nExample:\n  disposal {name} {arguments}"  # \b keeps the lines from being wrapped


class GroupedCommands(TyperGroup):
    """typer's own list has no groups without rich, and cuts long summaries short."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for title, names in EXAMPLES.items():
            summaries = [(self.commands[name].help or "").split("\n\n")[0] for name in names]
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), summary) for name, summary in zip(names, summaries)])
