import shlex

import pytest
import typer
from typer.testing import CliRunner

from disposal.cli import app

COMMANDS = {name: command for name, command in typer.main.get_command(app).commands.items() if not command.hidden}


def test_help_lists_every_command_in_a_group_with_its_whole_summary():
    said = " ".join(CliRunner().invoke(app, ["--help"]).output.split())
    assert "Design a disposal: new " in said
    for name, command in COMMANDS.items():
        assert f"{name} {command.help.splitlines()[0]}" in said


@pytest.mark.parametrize("name", COMMANDS)
def test_a_commands_help_ends_with_an_example_that_parses(name):
    program, command, *arguments = shlex.split(CliRunner().invoke(app, [name, "--help"]).output.splitlines()[-1])
    assert (program, command) == ("disposal", name)
    assert not COMMANDS[name].make_context(name, arguments).args
