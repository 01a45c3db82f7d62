"""The cells of an .xlsx workbook, as text."""

import io
import warnings
import zipfile
from datetime import date, time
from typing import Any

from disposal.files.text import MAX_FILE_BYTES, is_bomb
from disposal.runtime.errors import InputError

_MOST_ROWS = 2**20  # as in Excel
_MOST_CELLS = 10_000_000


def read_sheets(content: bytes) -> dict[str, list[list[str]]]:
    """The rows of each sheet that holds anything. A formula gives the value that was last saved with it."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # The archive never yields more of a member than the size that it declares.
            sizes = {member.filename: member.file_size for member in archive.infolist()}
        if "xl/workbook.xml" not in sizes:
            raise InputError("is a zip archive, and no .xlsx workbook; unpack it, or save it as .xlsx or CSV")
        if (size := sum(sizes.values())) > MAX_FILE_BYTES // 4 or is_bomb(size, len(content)):
            raise InputError(f"would unpack to {size // 2**20:,} MiB, which is too much for a workbook of orbits")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            sheets = {sheet.title: _rows(sheet) for sheet in book.worksheets}
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged part fails in whichever of openpyxl's parsers meets it
        raise InputError(f"the workbook is damaged ({' '.join(str(error).split())[:100]})") from None
    return {title: rows for title, rows in sheets.items() if any(map(any, rows))}


def _rows(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # some programs state them wrongly, which would cut rows off
    rows: list[list[str]] = []
    cells = 0
    for row in sheet.iter_rows(values_only=True):
        cells += len(row)
        if cells > _MOST_CELLS or len(rows) == _MOST_ROWS:
            raise InputError(f"the sheet {sheet.title} spans over {_MOST_CELLS:,} cells or {_MOST_ROWS:,} rows")
        rows.append([_text(value) for value in row])
    return rows


def _text(value: Any) -> str:
    return value.isoformat() if isinstance(value, date | time) else "" if value is None else str(value)
