"""`farelab init` and `farelab examples`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from experiments.cli import options
from experiments.cli.console import print_text, working


def init(
    path: Annotated[Path, Argument(metavar="FILE", help="Where to write.")] = Path("scenario.toml"),
    example: Annotated[str, Option(metavar="NAME", help="The example to start from.")] = "starter",
    force: options.Force = False,
) -> None:
    """Write a commented scenario to start from."""
    with working():
        from experiments.files import check_new, write_whole
        from experiments.scenario.scenario import examples
        from sim import checks

        source = examples()[checks.one_of(example, "example", examples(), "example")]
        check_new(path, force)
        write_whole(path, source.read_bytes())
    print_text(f"Wrote {path}. Edit it, then run: farelab compare {path}")


def examples() -> None:
    """List the bundled examples."""
    from experiments.results.text import table
    from experiments.scenario import scenario

    found = scenario.examples()
    about = [path.read_text("utf-8").partition("\n")[0].lstrip("# ") for path in found.values()]
    print_text(table({"Example": list(found), "What it is": about}, left=2))
