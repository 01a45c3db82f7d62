"""How much memory is to be had, so that what cannot fit is refused before the work and not after it."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from disposal.runtime.errors import CouldNotFinish

_GROUPS, _MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
_LIBRARY_BYTES = 1e9  # of addresses, most of them never touched


def require_memory(size_bytes: float, what: str, remedy: str) -> None:
    """Raise CouldNotFinish unless `size_bytes` more can be had. `what` needs them, and `remedy` is the way out."""
    if size_bytes > (room := available_bytes()):
        raise CouldNotFinish(f"{what} needs about {_size(size_bytes)} of memory, but {_size(room)} is free; {remedy}")


def require_room_to_start() -> None:
    """Under a tight `ulimit -v`, OpenBLAS and LLVM end the process themselves, the first with status 1."""
    if sys.platform == "linux":
        import resource

        if 0 <= (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) < _LIBRARY_BYTES:
            raise CouldNotFinish(f"ulimit -v allows {_size(limit)} of memory, but a run needs {_size(_LIBRARY_BYTES)}")


def available_bytes() -> int:
    """The least of what the machine, `ulimit` and a container or a batch job leave to this process."""
    machine, own = psutil.virtual_memory(), psutil.Process().memory_info()
    rooms = [machine.total if sys.platform == "darwin" else machine.available + _swap_bytes()]  # macOS grows its swap
    if sys.platform == "linux":
        import resource

        for kind, used in ((resource.RLIMIT_AS, own.vms), (resource.RLIMIT_DATA, own.data)):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                rooms.append(limit - used)
        rooms += [limit - own.rss for limit in _group_limits()]
    return max(min(rooms), 0)


def _swap_bytes() -> int:
    with suppress(OSError, RuntimeError):  # Windows may have its counters switched off
        return int(psutil.swap_memory().free)
    return 0


def _group_limits() -> Iterator[int]:
    """The limits of the process's control group and of those above it, in either version of that interface."""
    with suppress(OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controllers in ("", "memory"):
                group, name = Path(path.lstrip("/")), "memory.limit_in_bytes" if controllers else "memory.max"
                for place in (group, *group.parents):
                    with suppress(OSError, ValueError):  # absent, or "max"
                        yield int((_GROUPS / controllers / place / name).read_text())


def _size(size_bytes: float) -> str:
    return f"{size_bytes / 1e9:,.1f} GB" if size_bytes >= 1e9 else f"{size_bytes / 1e6:.0f} MB"
