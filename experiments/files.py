"""Read and write files so that a failure is a clear error and leaves nothing half-written."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from sim import InputError

PathLike: TypeAlias = str | os.PathLike[str]


@contextmanager
def touching(path: PathLike, verb: str) -> Iterator[None]:
    """Turn the system's refusal to `verb` a file into an `InputError`."""
    try:
        yield
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"cannot be {verb}: {cause}", file=str(path)) from None


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's content, unless it has more than `limit` bytes."""
    with touching(path, "read"), path.open("rb") as file:
        content = file.read(limit + 1)
    if len(content) > limit:
        raise InputError(f"is larger than the limit of {limit // 10**6:,} MB", file=str(path))
    return content


def write_whole(path: Path, content: str | bytes) -> None:
    """Write beside the file and then rename, so that it is either as it was or complete."""
    draft = path.parent / f".{uuid.uuid4().hex}.partial"
    with touching(path, "written"):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            with suppress(OSError):
                draft.unlink()


def check_new(path: Path, force: bool) -> None:
    """Refuse to replace a file unless the user asked for that."""
    with touching(path, "written"):
        if path.is_dir():
            raise InputError("is a folder; name a file", file=str(path))
        if path.exists() and not force:
            raise InputError("already exists; pass --force to replace it", file=str(path))
