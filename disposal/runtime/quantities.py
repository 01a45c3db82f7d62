"""astropy quantities, turned into plain numbers in the unit that their name carries."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import Any, TypeVar, cast

from disposal.runtime.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])
# Longer endings come first.
_UNITS = {
    "_m2_kg": "m2/kg", "_kg_m2": "kg/m2", "_m_s": "m/s", "_km_s": "km/s", "years": "yr", "_deg": "deg",
    "_km": "km", "_kg": "kg", "_m2": "m2", "_m": "m", "_n": "N", "_s": "s",
}  # fmt: skip


def plain(name: str, value: Any) -> Any:
    if not hasattr(value, "unit") or not hasattr(value, "to_value"):
        return value
    unit = next((unit for ending, unit in _UNITS.items() if name.endswith(ending)), "")
    try:
        return value.to_value(unit)
    except (TypeError, ValueError):
        raise InputError(f"{name}: {value.unit} cannot be converted to {unit or 'a pure number'}") from None


def accepts_quantities(function: Function) -> Function:
    names = list(signature(function).parameters)

    @wraps(function)
    def call(*values: Any, **named: Any) -> Any:
        positional = [plain(name, value) for name, value in zip(names, values)] + list(values[len(names) :])
        return function(*positional, **{name: plain(name, value) for name, value in named.items()})

    return cast(Function, call)
