"""What the page and the terminal both say of a design. A figure that an older result lacks is left unsaid."""

from disposal.designs.records import Design
from disposal.designs.result import Result
from disposal.missions.scenario import Scenario
from disposal.runtime.wording import chance, duration, figure


def action(design: Design) -> str:
    """The plan and its outcome in two sentences."""
    steps = []
    if burns := design.burns:
        count = f"{len(burns)} burns, the first" if len(burns) > 1 else "one burn"
        steps.append(f"make {count} on {burns[0].start:%Y-%m-%d}")
    if thrusting := [phase for phase in design.phases if phase.thrust_n and phase.end > phase.start]:
        steps.append(f"thrust from {thrusting[0].start:%Y-%m-%d} to {thrusting[-1].end:%Y-%m-%d}")
    if design.sail_side_m:
        switched = any(phase.sail not in ("furled", "open") for phase in design.phases)
        when = ", switching it as planned" if switched else f" on {design.orbit.epoch:%Y-%m-%d}" * design.sail_left_open
        steps.append(f"open a {figure(design.sail_side_m)} m square sail{when}")
    plan = " and ".join(steps) or "make no manoeuvre"
    if design.reentry_years is None:
        fate = f"then stays between {design.min_perigee_alt_km:,.0f} and {design.max_apogee_alt_km:,.0f} km in altitude"
    else:
        fate = f"re-enters {duration(design.reentry_years)} after the start"
    return f"{plan[0].upper()}{plan[1:]}. The satellite {fate}."


def ground_risk(design: Design) -> str:
    likely, low, high = (design.metrics.get(f"casualty_probability{end}") for end in ("", "_low", "_high"))
    if likely is None or not high:
        return ""
    said = f"The probability of a casualty on the ground is {chance(likely)}"
    said += " if the entry is not aimed" * (design.metrics.get("entry_mjd") is not None)
    if (area := design.metrics.get("casualty_area_m2")) is not None:
        return f"{said}, for your casualty area of {area:g} m²."
    return f"{said}. That is an estimate from the mass, with a range of {chance(low or 0.0)} to {chance(high)}."


def follower_risk(design: Design) -> str:
    followed, usual = (design.metrics.get(f"collision_probability_if_{name}") for name in ("followed", "usual"))
    if followed is None or usual is None or followed == usual:
        return ""
    if chance(followed) == chance(usual):
        return "The collision probability is about the same whether or not later satellites follow this design."
    return (
        f"The collision probability is {chance(followed)} if the constellation's later satellites follow this design, "
        f"and {chance(usual)} if they keep to usual practice."
    )


def followers_assumed(result: Result) -> str:
    search = result.search
    if "collision_probability_if_followed" not in result.recommended.metrics:
        return ""
    rate = Scenario(result.orbit, result.spacecraft, search, result.forces).retirements_per_year
    if not rate and search.constellation:
        return "No later satellites are counted, since the constellation that you gave has none."
    if not rate:
        return "No later satellites are counted, since no constellation is known. Give one as search.constellation."
    how = "follow the same design" if search.followers == "design" else "keep to usual practice"
    return (
        f"The constellation retires {figure(rate)} satellites a year, which are taken to {how}. Those that follow a "
        f"design spread about it by {search.follower_spread_km:g} km (one standard deviation)."
    )


def dodging_risk(design: Design) -> str:
    risk = design.risk_by_source.get("dodging")
    return (
        f"Of the collision probability, {chance(risk)} is from working LEO satellites that fail to dodge."
        if risk
        else ""
    )


def reserves(design: Design) -> str:
    usual, safe, dry, trim = map(
        design.metrics.get, ("reserve_90_kg", "reserve_99_kg", "dry_probability", "trim_reserve_m_s")
    )
    said = [f"The Δv includes {figure(trim)} m/s for trims."] if trim else []
    if usual and safe:
        said.append(
            f"Keep {figure(usual)} kg on board to be 90% sure of finishing this plan, or {figure(safe)} kg for 99%."
        )
    if dry is not None and design.propellant_kg:
        said.append(f"The chance of running dry is {chance(dry) if dry > 1e-6 else 'under one in a million'}.")
    return " ".join(said)


def limits_missed(design: Design, result: Result) -> str:
    """Empty only for a design that meets the limits, with errors too if it was flown with them."""
    tested = design.robustness
    if design.broken_limits:
        return "; ".join(design.broken_limits)
    if tested and tested.lower_bound < result.search.min_success:
        return f"they are met in only {tested.successes} of {tested.draws} flights with errors, too few for min_success"
    return "" if result.feasible else "it has not been shown to meet them despite errors"
