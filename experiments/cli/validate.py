"""`farelab validate`."""

from typer import Exit

import experiments
from experiments.cli import options
from experiments.cli.console import show, working


def validate(as_json: options.Json = False) -> None:
    """Recompute published figures; exit 1 on a mismatch."""
    with working():
        result = experiments.validate()
    show(result, as_json)
    if not result.passed:
        raise Exit(1)
