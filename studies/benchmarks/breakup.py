"""The speed and memory of fragment clouds, against their targets for two cores."""

from functools import partial

from measuring import measured, run_part

import disposal

NAVIGATION = ("gps", "glonass", "galileo", "beidou")


def explosion(count):
    """One with that many fragments, by the NASA model's law of sizes."""
    return disposal.Breakup(kind="explosion", mass_kg=2000, min_size_m=(6 / (count + 0.5)) ** (1 / 1.6))


def follow(name, count):
    disposal.follow_cloud(explosion(count), disposal.read_problem(name).orbit, constellations=NAVIGATION)


def rows(quick):
    followed, drawn = (700, 10_000) if quick else (70_000, 1_000_000)
    follow("galileo", 100)  # loads the kernels, or compiles them
    for name in ("galileo", "gps"):
        case = f"{followed:,} from {name}: 20 years, 15 planes"
        yield measured(case, partial(follow, name, followed)) | {"target_s": 30}
    yield measured(f"{drawn:,} fragments drawn", partial(disposal.draw_fragments, explosion(drawn))) | {"target_s": 1}


if __name__ == "__main__":
    run_part("breakup", rows)
