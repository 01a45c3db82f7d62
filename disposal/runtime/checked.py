"""The base of every user-facing record: frozen, finite, and with one readable error."""

from collections.abc import Mapping
from inspect import cleandoc
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from disposal.runtime.errors import InputError, hint
from disposal.runtime.quantities import plain


class Checked(BaseModel):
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
