"""The speed and memory of fragment clouds, against their targets for two cores."""

import argparse
import resource
import sys
import time
from pathlib import Path

import pandas as pd

import disposal

NAVIGATION = ("gps", "glonass", "galileo", "beidou")


def explosion(count):
    return disposal.Breakup(kind="explosion", mass_kg=2000, min_size_m=(6 / (count + 0.5)) ** (1 / 1.6))


def measure(label, target_s, work):
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return {"case": label, "wall_s": wall, "cpu_s": cpu, "target_s": target_s, "peak_so_far_mb": peak_mb}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a hundredth of the fragments")
    parser.add_argument("--out", type=Path, default=Path("results/benchmarks"))
    chosen = parser.parse_args()
    followed, drawn = (700, 10_000) if chosen.quick else (70_000, 1_000_000)

    def follow(name, count):
        disposal.follow_cloud(explosion(count), disposal.read_problem(name).orbit, constellations=NAVIGATION)

    follow("galileo", 100)  # loads the kernels, or compiles them
    rows = [
        measure(f"{followed:,} from {name}: 20 years, 15 planes", 30, lambda name=name: follow(name, followed))
        for name in ("galileo", "gps")
    ]
    rows.append(measure(f"{drawn:,} fragments drawn", 1, lambda: disposal.fragment(explosion(drawn))))
    table = pd.DataFrame(rows)
    chosen.out.mkdir(parents=True, exist_ok=True)
    table.to_csv(chosen.out / "breakup.csv", index=False)
    print(table.to_string(index=False, float_format="{:.2f}".format))


if __name__ == "__main__":
    main()
