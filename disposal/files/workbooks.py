"""The cells of an .xlsx workbook, as text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from disposal.files.text import MAX_FILE_BYTES, is_bomb
from disposal.orbits.reading.cells import UNCALCULATED, cell_text
from disposal.runtime.errors import InputError

_MOST_ROWS = 2**20  # as in Excel
_MOST_CELLS = 10_000_000
_FORMULA = re.compile(rb"<(\w+:)?f[ />]")
# A program that writes formulas without calculating them asks the spreadsheet to do so, and stores 0 or nothing.
_ASKS_FOR_CALCULATION = re.compile(rb"fullCalcOnLoad=.(1|true)")


def read_sheets(content: bytes) -> dict[str, list[list[str]]]:
    """The rows of each visible sheet that holds anything.

    A formula gives the value that was last saved with it. One that was never calculated gives `UNCALCULATED`, which
    is refused wherever it is read as a number or a date.
    """
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # The archive never yields more of a member than the size that it declares.
            sizes = {member.filename: member.file_size for member in archive.infolist()}
            if "xl/workbook.xml" not in sizes:
                raise InputError("is a zip archive, and no .xlsx workbook; unpack it, or save it as .xlsx or CSV")
            if (size := sum(sizes.values())) > MAX_FILE_BYTES // 4 or is_bomb(size, len(content)):
                raise InputError(f"would unpack to {size // 2**20:,} MiB, which is too much for a workbook of orbits")
            has_formulas = any(_FORMULA.search(archive.read(name)) for name in sizes if "worksheets/" in name)
            is_stale = _ASKS_FOR_CALCULATION.search(archive.read("xl/workbook.xml")) is not None
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            options = {"read_only": True, "keep_links": False}
            values = openpyxl.load_workbook(io.BytesIO(content), data_only=True, **options)
            formulas = openpyxl.load_workbook(io.BytesIO(content), **options) if has_formulas else None
            sheets = {
                sheet.title: _rows(sheet, formulas[sheet.title] if formulas else None, is_stale)
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            }
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged part fails in whichever of openpyxl's parsers meets it
        raise InputError(f"the workbook is damaged ({' '.join(str(error).split())[:100]})") from None
    return {title: rows for title, rows in sheets.items() if any(map(any, rows))}


def _cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs state them wrongly, which would cut rows off
    return sheet.iter_rows()


def _rows(sheet: Any, formulas: Any, is_stale: bool) -> list[list[str]]:
    """A sheet's values as text. `formulas` is the same sheet with its formulas, if the workbook has any."""
    rows: list[list[str]] = []
    count = 0
    for row, written in zip(_cells(sheet), repeat(()) if formulas is None else _cells(formulas)):
        count += len(row)
        if count > _MOST_CELLS or len(rows) == _MOST_ROWS:
            raise InputError(f"the sheet {sheet.title} spans over {_MOST_CELLS:,} cells or {_MOST_ROWS:,} rows")
        rows.append([cell_text(cell.value) for cell in row])
        for place, (cell, source) in enumerate(zip(row, written)):
            # A formula that gave an empty text is stored with the type of a text.
            has_no_value = cell.value is None and cell.data_type == "n"
            if source.data_type == "f" and (has_no_value or (is_stale and cell.value == 0)):
                rows[-1][place] = UNCALCULATED
    return rows
