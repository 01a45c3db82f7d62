"""How much memory is to be had, so that what cannot fit is refused before the work and not after it."""

import sys
from contextlib import suppress

import psutil

from disposal.runtime.errors import CouldNotFinish
from disposal.runtime.parallel import containers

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
        rooms.append(containers.free_bytes())
    return max(min(rooms), 0)


def _swap_bytes() -> int:
    with suppress(OSError, RuntimeError):  # Windows may have its counters switched off
        return int(psutil.swap_memory().free)
    return 0


def _size(size_bytes: float) -> str:
    return f"{size_bytes / 1e9:,.1f} GB" if size_bytes >= 1e9 else f"{size_bytes / 1e6:.0f} MB"
