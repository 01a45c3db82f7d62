"""What a container or a batch job allows this process, from Linux's control groups in either of their versions.

A limit may be set on the process's own group or on any above it, and each counts all that its members use.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_GROUPS, _MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def free_bytes() -> float:
    """The memory that is left under the tightest limit. It is infinite if there is none."""
    rooms = [math.inf]
    for group in _groups("memory"):
        for limit, usage in (("memory.max", "memory.current"), ("memory.limit_in_bytes", "memory.usage_in_bytes")):
            with suppress(OSError, ValueError):  # absent, or "max"
                rooms.append(int((group / limit).read_text()) - _bytes_in_use(group, usage))
    return min(rooms)


def _bytes_in_use(group: Path, usage: str) -> int:
    """What the group holds, less its cache of files, which the system gives up when memory is asked for."""
    held = cached = 0
    with suppress(OSError, ValueError):
        held = int((group / usage).read_text())
        counts = dict(line.split() for line in (group / "memory.stat").read_text().splitlines())
        # The first version counts the groups below only under "total_".
        cached = sum(int(counts.get(f"total_{key}", counts.get(key, 0))) for key in ("active_file", "inactive_file"))
    return max(held - cached, 0)


def cpu_quota() -> float:
    """The number of cores' worth of time under the tightest quota. It is infinite if there is none."""
    quotas = [math.inf]
    for group in _groups("cpu"):
        for files in (("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us")):
            with suppress(OSError, ValueError):  # absent, or "max"
                quota_us, period_us = map(int, " ".join((group / name).read_text() for name in files).split())
                if quota_us > 0:
                    quotas.append(quota_us / period_us)
    return min(quotas)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of the process's group and of those above it. In a container, the top one is its own."""
    with suppress(OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(path.lstrip("/"))
                yield from (_GROUPS / controllers / place for place in (own, *own.parents))
