"""Figure 1 of Rossi et al.: the largest eccentricity of a GLONASS orbit in 200 years, over e0 and ω0.

The paper states neither the epoch nor the node, so the preset's are used.
"""

import numpy as np
from common import options

import disposal


def main():
    chosen = options(__doc__, "glonass-map")
    count = 20 if chosen.quick else 200
    axes = ("argp0_deg", np.linspace(0, 360, count)), ("e0", np.linspace(0, 0.02, count))
    found = disposal.map_orbits(disposal.read_problem("glonass"), *axes)
    disposal.save(found, chosen.out)
    middle = found.table[found.table.e0 == axes[1][1][count // 2]].set_index("argp0_deg").e_max
    print(f"From e0 = 0.01, e_max runs from {middle.min():.3f} at ω0 = {middle.idxmin():.0f}° to {middle.max():.3f}.")


if __name__ == "__main__":
    main()
