"""Which code and libraries compute a result, so that work from another install is not mixed in unseen."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

_LIBRARIES = ("numba", "numpy", "pyerfa", "pymoo", "scipy", "sgp4")
_PRESENTATION = {"cli", "report"}


def versions() -> dict[str, str]:
    return {name: version(name) for name in ("disposal", *_LIBRARIES)}


@cache
def software() -> dict[str, str]:
    """The versions, and a digest of our code and data, which can change while the version number stays."""
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    for parts in sorted(path.relative_to(root).parts for path in root.rglob("*") if path.is_file()):
        stray = any(part.startswith((".", "__pycache__")) or part.endswith("~") for part in parts)
        if not stray and parts[0] not in _PRESENTATION:
            digest.update(root.joinpath(*parts).read_bytes().replace(b"\r\n", b"\n"))  # git may convert line ends
    return versions() | {"code": digest.hexdigest()[:16]}


def other_release(theirs: dict[str, str]) -> str | None:
    """How another install's `disposal` differs from this one, if it does."""
    ours = software()
    if theirs["disposal"] != ours["disposal"]:
        return f"disposal {theirs['disposal']}, but this is {ours['disposal']}"
    if theirs.get("code") != ours["code"]:
        return f"a copy of disposal {ours['disposal']} whose code differs from this one's"
    return None


def other_libraries(theirs: dict[str, str]) -> str | None:
    """How another install's libraries differ from this one's, if they do."""
    ours = software()
    changed = [
        f"{name} {theirs.get(name)} (here {ours[name]})" for name in _LIBRARIES if theirs.get(name) != ours[name]
    ]
    return f"{', '.join(changed)}, so one seed may not give the same digits again" if changed else None
