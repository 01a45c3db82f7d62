"""Users' input, checked: the base of every public record, and astropy quantities turned into plain numbers."""

from collections.abc import Callable, Mapping
from functools import wraps
from inspect import cleandoc, signature
from typing import Any, Self, TypeVar, cast

from pydantic import BaseModel, ConfigDict, ValidationError

from disposal.runtime.errors import InputError, hint

Function = TypeVar("Function", bound=Callable[..., Any])
# Longer endings come first.
_UNITS = {
    "_m2_kg": "m2/kg", "_kg_m2": "kg/m2", "_m_s": "m/s", "_km_s": "km/s", "years": "yr", "_deg": "deg",
    "_km": "km", "_kg": "kg", "_m2": "m2", "_m": "m", "_n": "N", "_s": "s",
}  # fmt: skip


class Checked(BaseModel):
    """A record that is frozen and finite, and that refuses bad input with one readable error."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        """Add the fields' descriptions to the docstring, where `help` and the API reference look for them."""
        lines = [f"    {name}: {field.description}" for name, field in cls.model_fields.items() if field.description]
        if lines:
            head, title, example = cleandoc(cls.__doc__ or "").partition("\n\nExample:")
            cls.__doc__ = "\n".join([head, "", "Args:", *lines]) + title + example

    def __init__(self, /, **fields: Any) -> None:
        known = type(self).model_fields
        for key, value in fields.items():
            if key not in known:
                raise InputError(f"{key}: unknown key; {hint(key, known)}")
            if isinstance(value, bool) and known[key].annotation in (float, int, float | None, int | None):
                raise InputError(f"{key}: should be a number, not {str(value).lower()}")
        try:
            super().__init__(**{key: plain(key, value) for key, value in fields.items()})
        except ValidationError as error:
            raise InputError(_describe(error.errors()[0])) from None

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed, checked again."""
        return type(self)(**{**dict(self), **changes})


def _describe(error: Mapping[str, Any]) -> str:
    """One of pydantic's errors as a message that starts with the field's name."""
    field = ".".join(str(part) for part in error["loc"] if isinstance(part, str))
    if error["type"] == "missing":
        return f"{field}: {'has too few values' if isinstance(error['loc'][-1], int) else 'is required'}"
    if error["type"] != "value_error":
        return f"{field}: {error['msg'].removeprefix('Input ')}, not {error['input']!r}"
    cause = error["ctx"]["error"]
    if not field:
        return str(cause)
    # A nested record's message already starts with its own field.
    return f"{field}.{cause}" if isinstance(error["input"], dict) else f"{field}: {cause}"


def plain(name: str, value: Any) -> Any:
    """An astropy quantity as a number in the unit that its name ends with. Anything else is returned as it is."""
    if not hasattr(value, "unit") or not hasattr(value, "to_value"):
        return value
    unit = next((unit for ending, unit in _UNITS.items() if name.endswith(ending)), "")
    try:
        return value.to_value(unit)
    except (TypeError, ValueError):
        raise InputError(f"{name}: {value.unit} cannot be converted to {unit or 'a pure number'}") from None


def accepts_quantities(function: Function) -> Function:
    """Let a function take astropy quantities, each of which is converted by `plain`."""
    names = list(signature(function).parameters)

    @wraps(function)
    def call(*values: Any, **named: Any) -> Any:
        positional = [plain(name, value) for name, value in zip(names, values)] + list(values[len(names) :])
        return function(*positional, **{name: plain(name, value) for name, value in named.items()})

    return cast(Function, call)
