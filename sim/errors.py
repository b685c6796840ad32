"""The two errors that users see: input that cannot be used, and their own code failing."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used, printed as ``file: place: cause``."""

    def __init__(self, cause: str, place: str = "", file: str = "") -> None:
        super().__init__(cause, place, file)
        self.cause, self.place, self.file = cause, place, file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)


class PolicyError(InputError):
    """A policy raised, or offered something that is not a fare."""


@contextmanager
def inside(place: str = "", file: str = "") -> Iterator[None]:
    """Put `place` and `file` in front of the place of any `InputError` raised within."""
    try:
        yield
    except InputError as error:
        if error.file:
            raise
        path = ".".join(part for part in (place, error.place) if part)
        raise type(error)(error.cause, path, file) from error.__cause__


def unknown(what: str, word: object, known: Iterable[str]) -> str:
    """Say that `word` is no known `what`, and suggest the nearest spelling."""
    by_lower = {name.lower(): name for name in known}
    nearest = get_close_matches(str(word).lower(), by_lower, n=1)
    if nearest:
        return f"unknown {what} {word!r}; did you mean {by_lower[nearest[0]]!r}?"
    if not by_lower:
        return f"unknown {what} {word!r}; there are none to choose from"
    names = list(by_lower.values())
    listed = ", ".join(names[:30]) + (", ..." if len(names) > 30 else "")
    return f"unknown {what} {word!r}; choose from {listed}"


def describe(error: BaseException) -> str:
    """An exception from a user's code in one line, with the place that raised it."""
    frame = error.__traceback__
    while frame and frame.tb_next:
        frame = frame.tb_next
    where = f" ({frame.tb_frame.f_code.co_filename}, line {frame.tb_lineno})" if frame else ""
    return f"{type(error).__name__}: {error}{where}"
