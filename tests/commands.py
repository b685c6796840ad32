"""Run the command line in this process."""

import json
import shlex

from typer.testing import CliRunner

from experiments.cli import app


def farelab(line):
    return CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)


def document(line):
    """What a command prints with --json."""
    result = farelab(f"{line} --json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def refusal(line):
    """The message with which a command refuses its input."""
    result = farelab(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "Traceback" not in result.stderr
    return result.stderr
