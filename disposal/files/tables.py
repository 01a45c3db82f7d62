"""Tables as CSV that a spreadsheet can open safely."""

import re

import pandas as pd

_FORMULA = re.compile(r"'*[=+\-@\t\r\n]")


def guard(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Numbers keep every digit: a chaotic orbit read back must be the same orbit."""
    words = [column for column in table if table[column].dtype.kind == "O"]
    safe = table.assign(**{c: table[c].map(lambda x: guard(x) if isinstance(x, str) else x) for c in words})
    return safe.to_csv(index=False, date_format="%Y-%m-%dT%H:%M:%S.%f", lineterminator="\n").encode()
