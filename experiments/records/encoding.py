"""From text in any common encoding to UTF-8 with plain line ends."""

import codecs
import io
import re
from collections.abc import Iterator
from itertools import islice

from experiments.records import limits
from experiments.records.words import quoted
from experiments.scenario.text import MARKS
from sim.errors import InputError

BLOCK = 2**22
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp874"]
CODE_PAGES += ["cp932", "gb18030", "cp949", "big5", "euc_jp", "koi8_r", "cp850", "mac_roman"]
# Western text has its accents one or two at a time, and few signs.
_NOT_WESTERN = re.compile(
    rb"[\xa1-\xff]{4}|[\x81-\x83\x86-\x89\x8d\x8f\x90\x98\x9b\x9d\x9f\xb9\xbc-\xbf]\w"
)
_HIGH = re.compile(rb"[\x80-\xff][^\r\n,;\t]{0,200}")
_STRAYS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def to_utf8(content: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """The same text in UTF-8. A guessed code page is noted."""
    marked = next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    encoding = marked or encoding or _wide(content)
    return _recode(content, encoding) if encoding else _guess(content, notes)


def plain_lines(text: bytes) -> bytes:
    """UTF-8 text in which every line ends in a line feed."""
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # DOS ends a file with Ctrl-Z, and files that were joined keep their byte-order marks.
    text = text.replace(b"\0", b"").replace(codecs.BOM_UTF8, b"").removesuffix(b"\x1a")
    return text if text.endswith(b"\n") else text + b"\n"


def _wide(content: bytes) -> str | None:
    """UTF-16 without its mark, in which the high byte of most characters is zero."""
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", head)) > len(head) / 50:
        raise InputError("is not a CSV, Excel or Parquet file")
    return None


def _blocks(content: bytes, encoding: str, errors: str = "strict") -> Iterator[str]:
    blocks = (content[start : start + BLOCK] for start in range(0, len(content), BLOCK))
    return codecs.iterdecode(blocks, encoding, errors)


def _recode(content: bytes, encoding: str) -> bytes:
    text = io.BytesIO()
    try:
        for block in _blocks(content, encoding):
            text.write(block.encode())
            limits.check_bytes(text.tell())
    except UnicodeError:
        raise InputError(
            f"is not {encoding} text, or is cut short; name its encoding with --encoding",
            _first_bad_line(content, encoding),
        ) from None
    return text.getvalue()


def _first_bad_line(content: bytes, encoding: str) -> str:
    line = 1
    try:
        for block in _blocks(content, encoding, "replace"):
            before, bad, _ = block.partition("\ufffd")
            line += before.count("\n")
            if bad:
                return f"line {line}"
    except UnicodeError:
        pass
    return ""


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        for _ in _blocks(content, encoding):
            pass
    except UnicodeError:
        return False
    return True


def _guess(content: bytes, notes: list[str]) -> bytes:
    if content.isascii() or _decodes(content, "utf-8"):
        return content
    found = islice(_HIGH.finditer(content), 5000)
    sample = b"\n".join(dict.fromkeys(_with_its_start(content, each) for each in found))
    as_utf8 = sample.decode(errors="replace")
    if 2 * as_utf8.count("\ufffd") <= sum(not letter.isascii() for letter in as_utf8):
        line = _first_bad_line(content, "utf-8")
        notes.append(f"The file is UTF-8, but stray bytes from {line} on were read as cp1252.")
        blocks = _blocks(content, "utf-8", "surrogateescape")
        return b"".join(block.translate(_STRAYS).encode() for block in blocks)
    encoding = next((name for name in _code_pages(sample) if _decodes(content, name)), None)
    if encoding is None:
        cause = "is not UTF-8; name its encoding, as in --encoding cp1252 or --encoding gbk"
        raise InputError(cause, _first_bad_line(content, "utf-8"))
    example = sample.partition(b"\n")[0].decode(encoding, "replace").strip('" ')
    notes.append(
        f"The file does not state its encoding, and was read as {encoding}, which gives "
        f"{quoted(example)}. If that is wrong, pass --encoding."
    )
    return _recode(content, encoding)


def _with_its_start(content: bytes, found: re.Match[bytes]) -> bytes:
    before = content[max(0, found.start() - 30) : found.start()]
    return re.split(rb"[\r\n,;\t\x80-\xff]", before)[-1] + found[0]


def _code_pages(sample: bytes) -> Iterator[str]:
    """The likeliest first. Statistics do badly on a few accents, so those mean cp1252."""
    lines = sample.split(b"\n")
    if 5 * sum(bool(_NOT_WESTERN.search(line)) for line in lines) < len(lines):
        yield "cp1252"
    from charset_normalizer import from_bytes

    yield from (match.encoding for match in from_bytes(sample, cp_isolation=CODE_PAGES))
