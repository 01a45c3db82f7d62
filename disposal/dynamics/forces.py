"""Which forces act."""

from typing import Literal

from disposal.runtime.checked import Checked


class Forces(Checked):
    """The force model. `paper` is that of Rossi et al., section 6: J2, and sunlight from a Sun on a
    circle, on an area-to-mass ratio that propellant does not change; no Sun's or Moon's pull."""

    model: Literal["complete", "paper"] = "complete"
    drag: bool = True
    shadow: bool = True
    solar_activity: Literal["low", "mean", "high"] = "mean"


PAPER_FORCES = Forces(model="paper", drag=False, shadow=False)
