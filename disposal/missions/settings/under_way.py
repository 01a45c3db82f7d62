"""What a disposal that is planned again keeps of its first plan."""

from disposal.orbits.orbit import Epoch, Orbit
from disposal.runtime.checked import Checked


class UnderWay(Checked):
    """The part of a disposal that lies before the orbit from which it is planned again.

    The rules judge the whole disposal, so their clocks and their sums go on from here.

    Attributes:
        orbit: The orbit in which the disposal began.
        years: The time since then.
        hits: The collisions that were to be expected in that time.
        residence_years: The time that was spent in each of the rules' zones.
        wait_years: The time until the first manoeuvre, as it was last planned.
        powered_years: The time until an engine was last used, or 0.
        leo_entry_years: The time until the perigee was first in LEO, or None if it has not been.
        thrust_m_s: The Δv of the first plan's electric thrust, which is the scale of any correction.
        promised_orbit: The orbit in which the first plan left the satellite.
        promised_reentry: The first plan's date of re-entry, or None if it stays up.
    """

    orbit: Orbit
    years: float
    hits: float
    residence_years: tuple[float, ...]
    wait_years: float
    powered_years: float
    leo_entry_years: float | None
    thrust_m_s: float
    promised_orbit: Orbit
    promised_reentry: Epoch | None
