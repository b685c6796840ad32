"""What every command does around its work: notices and errors on stderr, results on stdout."""

import json
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any

import typer

from experiments.cli.interrupts import interruptible

if TYPE_CHECKING:
    from experiments.results.result import Result


def say(message: str) -> None:
    """A line on standard error."""
    from experiments.results.text import printable

    print(printable(message), file=sys.stderr, flush=True)


@contextmanager
def working() -> Iterator[None]:
    """Run a command's work. Bad input ends in one line and status 2, with no traceback."""
    from numba.core import event

    from sim.errors import InputError, describe

    class FirstRun(event.Listener):  # type: ignore[misc]
        told = False

        def on_start(self, _: object) -> None:
            if not self.told:
                self.told = True
                say(
                    "Compiling kernels that are needed for the first time. This takes some seconds."
                )

        def on_end(self, _: object) -> None:
            pass

    try:
        with (
            interruptible(),
            warnings.catch_warnings(),
            redirect_stdout(sys.stderr),  # A user's policy may print.
            event.install_listener("numba:compile", FirstRun()),
        ):
            warnings.showwarning = lambda message, *_, **__: say(f"WARNING: {message}")
            yield
    except InputError as error:
        say(f"Error: {error}")
        raise typer.Exit(2) from None
    except SystemExit as error:  # Only a user's code does this, and it must not look like success.
        say(f"Error: your code ended the run with {describe(error)}")
        raise typer.Exit(2) from None
    except KeyboardInterrupt:
        say("Interrupted.")
        raise typer.Exit(130) from None


def print_json(document: Any) -> None:
    """The one document of `--json`."""
    print(json.dumps(document, indent=2, allow_nan=False))


def print_text(text: str) -> None:
    """Print even where the terminal cannot show a user's characters."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))


def show(result: "Result", as_json: bool, out: object = None) -> None:
    """Print a result, and say where it was saved."""
    if as_json:
        print_json(result.to_dict())
    else:
        print_text(result.text())
    if out is not None:
        sys.stdout.flush()
        say(f"Saved in {out}")
