"""A user's file as text, however it was saved."""

import codecs
import gzip
import re
import tomllib
import warnings
import zlib
from pathlib import Path
from typing import Any

from disposal.runtime.errors import InputError, InputWarning

MAX_FILE_BYTES = 512 * 2**20
"""Before and after decompression. The whole public catalogue as XML is a tenth of it."""

_STRAY = re.compile("[\udc80-\udcff]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The file's text, unzipped and decoded, with "\\n" for every line end."""
    text = _decode(_read_bytes(path), path)
    if "\0" in text:
        raise InputError(f"{path}: is not a text file; save a spreadsheet as CSV first")
    text = re.sub(r"\r+\n|\r", "\n", text).replace("\ufeff", "").rstrip("\x1a")
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    return text


def _read_bytes(path: Path) -> bytes:
    too_large = f"{path}: holds more than the limit of {MAX_FILE_BYTES // 2**20} MiB"
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(too_large)
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
            content = bytearray()
            while piece := stream.read(2**22):
                content += piece
                if len(content) > MAX_FILE_BYTES:
                    raise InputError(f"{too_large} once decompressed")
            return bytes(content)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzip file is damaged ({error})") from None
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None


def _decode(content: bytes, path: Path) -> str:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: is a workbook or a zip archive; save it as CSV, or unpack it")
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:200]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", head)
    for attempt in [encoding] if encoding else ["utf-8", *([declared[1].decode()] if declared else [])]:
        try:
            return content.decode(attempt)
        except (UnicodeError, LookupError):
            continue
    if encoding:
        raise InputError(f"{path}: is not a text file, or is cut short")
    # Numbers read alike in every code page, so only a name can come out wrong.
    warnings.warn(
        f"{path}: is not all UTF-8, so the rest was read as Windows-1252; save it as UTF-8 if names look wrong",
        InputWarning,
        stacklevel=2,
    )
    # A stray byte in a UTF-8 file must not spoil the other names.
    mixed = content.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY.findall(mixed))
    if len(re.findall(r"[^\0-\x7f]", mixed)) > 3 * strays:
        return _STRAY.sub(lambda byte: bytes([ord(byte[0]) & 255]).decode("cp1252", errors="replace"), mixed)
    return content.decode("cp1252", errors="replace")


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: is not valid TOML: {error}") from None
