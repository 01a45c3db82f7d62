"""Python in a process of its own, with what it cost."""

import os
import subprocess
import sys
import time
from typing import NamedTuple

# A small launcher starts it, since a child's peak memory includes its parent's size.
LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mib: float


def launch(*arguments, **environment):
    """What it prints, and its `Cost`. The current folder is kept off its path, so PYTHONPATH can choose a release."""
    call, began = [sys.executable, "-c", LAUNCHER, sys.executable, *map(str, arguments)], time.perf_counter()
    if "PYTHONPATH" in environment:
        environment["PYTHONSAFEPATH"] = "1"
    output = subprocess.run(call, stdout=subprocess.PIPE, env=os.environ | environment, check=True, text=True).stdout
    printed, _, used = output.rstrip().rpartition("\n")
    cpu_seconds, peak = map(float, used.split())
    return printed, Cost(
        time.perf_counter() - began, cpu_seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)
    )


def command(*arguments, **environment):
    return launch("-m", "disposal", *arguments, **environment)[1]
