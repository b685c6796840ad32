"""From a scenario file's bytes to its tables, however an editor saved it."""

import codecs
import re
import tomllib
import warnings
from pathlib import Path
from typing import Any

from experiments.files import read_bytes
from sim import InputError

MOST_BYTES = 20 * 10**6
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def decode(content: bytes, file: str) -> str:
    """Text in the encoding that the file marks; else UTF-8, else Notepad's "ANSI"."""
    encoding = next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    if encoding is None and b"\0" in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding or b"\0" in content:
            raise InputError("is not a text file, or is cut short", file=file) from None
    warnings.warn(f"{file} is not UTF-8, and was read as Windows-1252", stacklevel=2)
    return content.decode("cp1252", errors="replace")


def read_tables(path: Path, file: str) -> dict[str, Any]:
    """The TOML document at `path`. Errors call it `file`."""
    text = re.sub(r"\r+\n?", "\n", decode(read_bytes(path, MOST_BYTES), file)).lstrip("\ufeff")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("is nested too deeply", file=file) from None
    except ValueError as error:
        raise _syntax_error(str(error), text, file) from None


def _syntax_error(message: str, text: str, file: str) -> InputError:
    found = re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", message, re.DOTALL)
    if not found:
        return InputError(f"is not valid TOML: {message}", file=file)
    line = text.split("\n")[int(found[2]) - 1].strip()
    hint = ""
    if re.search("[\u2018\u2019\u201c\u201d]", line):
        hint = "; use straight quotes"
    elif re.search(r"= *-?\d+,\d+ *($|#|[,}])", line):
        hint = "; write numbers with a decimal point and no separators"
    elif "\xa0" in line:
        hint = "; the line holds a non-breaking space"
    cause = f"is not valid TOML: {found[1].lower()} in {line[:60]!r}{hint}"
    return InputError(cause, f"line {found[2]}, column {found[3]}", file)
