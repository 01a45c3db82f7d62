"""Numbers as the terminal and the pages both say them."""


def chance(probability: float) -> str:
    return f"{probability:.1e}".replace("e-0", "e-") if probability else "0"


def duration(years: float | None) -> str:
    if years is None or years != years:
        return "stays up"
    if years >= 1:
        return f"{years:.1f} years"
    days = years * 365.25
    return f"{days:.0f} days" if days >= 2 else f"{24 * days:.1f} hours"


def figure(value: float) -> str:
    """About three digits, with a power of ten only for the very small."""
    if value != value or abs(value) >= 100:
        return f"{value:,.0f}"
    return f"{value:.3g}" if abs(value) >= 1e-3 else chance(value)
