"""What the parts that `benchmark.py` runs in a process of their own share."""

import resource
import sys
import time
from pathlib import Path

import pandas as pd

# A part runs as a script, so the studies' folder is not on its path.
sys.path.append(str(Path(__file__).resolve().parents[1]))
from common import options, publish


def measured(case, work):
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return {"case": case, "wall_s": wall, "cpu_s": cpu, "peak_so_far_mib": peak}


def run_part(name, rows):
    """Publish `rows(quick)`, under the options that `benchmark.py` passes on."""
    chosen = options(f"The {name} part of benchmark.py.", "benchmarks")
    publish(pd.DataFrame(rows(chosen.quick)), chosen.out, name)
