"""A file's bytes, out of any gzip, bzip2, xz or zip around them."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from experiments.files import read_bytes, touching
from experiments.records import limits
from sim.errors import InputError

ZIP = b"PK\x03\x04"
STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
MOST_LAYERS = 3


def load(path: Path) -> bytes:
    """The file as it is on the disk."""
    with touching(path, "read"):
        limits.check_bytes(path.stat().st_size, "holds")
    return read_bytes(path, limits.BYTES)


def unpack(content: bytes) -> bytes:
    """The content within any compression. A workbook, although it is a zip, stays whole."""
    for _ in range(MOST_LAYERS + 1):
        with unpacking():
            opener = _opener(content)
            if opener is None:
                return content
            size = _measure(opener)
            with opener() as stream:
                content = stream.read(size)
    raise InputError("is compressed too many times over; unpack it first")


@contextmanager
def unpacking() -> Iterator[None]:
    """Turn the failures of the standard library's unpackers into an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
        raise InputError("cannot be unpacked: it is damaged or cut short") from None
    except RuntimeError:
        raise InputError("has a password or an unusual compression; unpack it first") from None


def _opener(content: bytes) -> Callable[[], Any] | None:
    for mark, open_stream in STREAMS.items():
        if content.startswith(mark):
            return lambda: open_stream(io.BytesIO(content))
    if not content.startswith(ZIP):
        return None
    archive = zipfile.ZipFile(io.BytesIO(content))
    limits.check_bytes(sum(member.file_size for member in archive.infolist()))
    if WORKBOOK_PARTS.intersection(archive.namelist()):
        for member in archive.infolist():
            # Python stops at the size that a member declares, and fails if there was more.
            _measure(partial(archive.open, member))
        return None
    names = [
        name
        for name in archive.namelist()
        if not name.endswith("/") and not Path(name).name.lower().startswith((".", "readme"))
    ]
    if len(names) != 1:
        listed = ", ".join(names[:5]) + (", ..." if len(names) > 5 else "")
        raise InputError(f"holds {len(names)} files, not one ({listed}); unpack the one to read")
    return partial(archive.open, names[0])


def _measure(opener: Callable[[], Any]) -> int:
    """The unpacked size, found without keeping anything: a stream's own word cannot be trusted."""
    size = 0
    with opener() as stream:
        while block := stream.read(2**20):
            size += len(block)
            limits.check_bytes(size)
    return size
