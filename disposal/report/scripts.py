"""The plotting library and a page's data, packed so that the page is one small file."""

import base64
import gzip
import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from disposal.runtime.errors import CouldNotFinish


def _packed(content: bytes) -> str:
    return base64.b64encode(gzip.compress(content, compresslevel=3, mtime=0)).decode()


def packed_data(data: Any) -> str:
    """No text of a user's can end the element that holds this."""
    return _packed(json.dumps(data, separators=(",", ":"), allow_nan=False).encode())


@cache
def packed_library() -> str:
    """plotly.js, read from its Python package without the time that importing that takes."""
    spec = find_spec("plotly")
    script = Path(spec.origin).parent / "package_data" / "plotly.min.js" if spec and spec.origin else None
    if script is None or not script.is_file():
        raise CouldNotFinish("the report needs plotly.min.js from the package plotly; install that again")
    return _packed(script.read_bytes())


def rounded(value: float | None, digits: int = 6) -> float | None:
    """A number as JSON can hold it; None where it is not finite."""
    return None if value is None or not abs(value) < float("inf") else float(f"{value:.{digits}g}")
