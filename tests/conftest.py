import os
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import settings
from typer.testing import CliRunner

import disposal
from disposal.cli import app

ROOT = Path(__file__).parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data, which is not part of the project."""
    folder = Path(os.environ.get("DISPOSAL_SHARED", ROOT.parent / "shared"))
    if not (folder / "data").is_dir():
        pytest.skip("needs the reference data in ../shared")
    return folder


@pytest.fixture(scope="session")
def run():
    """Runs the command line. A crash fails the test, whatever status it expects."""

    def run(*arguments):
        done = CliRunner().invoke(app, [str(a) for a in arguments], catch_exceptions=False)
        assert "an unforeseen" not in done.output, done.output
        return done

    return run


@pytest.fixture(scope="session")
def galileo():
    """The preset with a small budget."""
    return replace(disposal.read_problem("galileo"), search=disposal.Search(effort=0.1))


@pytest.fixture(scope="session")
def galileo_result(galileo):
    return disposal.optimise(galileo, seed=1)
