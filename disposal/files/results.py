"""`result.json`: a whole result, under a format version."""

import json
from os import PathLike
from pathlib import Path

from disposal.files.text import read_text
from disposal.problems.result import Result
from disposal.runtime.errors import InputError

FORMAT_VERSION = 1


def result_bytes(result: Result) -> bytes:
    content = {"format_version": FORMAT_VERSION, **result.model_dump(mode="json")}
    return json.dumps(content, ensure_ascii=False, allow_nan=False).encode()


def read_result(path: str | PathLike[str]) -> Result:
    """A saved result, from its `result.json` or from the folder that holds it."""
    file = Path(path) / "result.json" if Path(path).is_dir() else Path(path)
    try:
        content = json.loads(read_text(file))
    except json.JSONDecodeError as error:
        raise InputError(f"{file}: line {error.lineno}: is not valid JSON ({error.msg})") from None
    if not isinstance(content, dict) or "format_version" not in content:
        raise InputError(f"{file}: is not a result of disposal optimise: it has no format_version")
    if (found := content.pop("format_version")) != FORMAT_VERSION:
        raise InputError(
            f"{file}: has format version {found}, but this release reads {FORMAT_VERSION}; upgrade disposal"
        )
    try:
        return Result(**content)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
