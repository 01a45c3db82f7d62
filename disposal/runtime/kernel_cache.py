"""numba's cache on disk, made so that a damaged file or a full disk costs only a compilation."""

import hashlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

_SEAL_BYTES = 32


class _SealedFiles(IndexDataCacheFile):
    """Machine code ends with its own digest, since damaged code could crash the process or give wrong numbers."""

    def _dump(self, content: Any) -> bytes:
        pickled = super()._dump(content)
        return pickled + hashlib.sha256(pickled).digest()  # pickle reads no further than its own end

    def _load_data(self, name: str) -> Any:
        with suppress(OSError):
            stored = Path(self._data_path(name)).read_bytes()
            if hashlib.sha256(stored[:-_SEAL_BYTES]).digest() == stored[-_SEAL_BYTES:]:
                return super()._load_data(name)
        return None

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # a damaged pickle can raise anything
            return {}


class KernelCache(FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _SealedFiles

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)
