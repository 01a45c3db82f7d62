"""Design how a satellite ends its life. The names in `__all__` are the public API.

They load on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from disposal.runtime.showing import show_with as _show_with

_show_with(lambda: import_module("disposal.report.notebook"))  # on first use, since matplotlib is slow to load

if TYPE_CHECKING:
    from disposal.api import *  # noqa: F403

    __version__: str
else:  # hidden from type checkers, which would otherwise take any misspelt name

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("importlib.metadata").version("disposal")
        if name == "__all__" or not name.startswith("_"):
            api = import_module("disposal.api")
            if name == "__all__" or name in api.__all__:
                return getattr(api, name)
        raise AttributeError(f"module 'disposal' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__getattr__("__all__"))
