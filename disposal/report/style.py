"""The look of every figure, and its way into a file or a page."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

# Okabe and Ito's colours, which the colour-blind can tell apart, and two greys.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
    "#d8c920",
)
INK, GREY = "#222222", "#8a8a8a"
PALETTE = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW, GREY)

_SETTINGS: Any = {
    "font.size": 10,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.prop_cycle": f"cycler(color={PALETTE})",
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "savefig.dpi": 130,
    "svg.hashsalt": "disposal",
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "text.usetex": False,
}
# With the metadata that keeps the date out of each, so that the same result gives the same file.
VECTOR_FORMATS: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


@contextmanager
def drawing(layout: bool = True) -> Iterator[None]:
    """The house style, leaving the user's own settings and pyplot alone. A layout doubles the drawing time."""
    with mpl.rc_context(_SETTINGS | {"figure.constrained_layout.use": layout}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        yield


def literal(text: str) -> str:
    """Users' text as matplotlib must be given it, so that it is never read as a formula."""
    printable = "".join(c if c.isprintable() else " " for c in text)
    return (printable if len(printable) <= 60 else printable[:59] + "…").replace("$", r"\$")


def plain_log(axis: Any, dense: bool = False) -> None:
    """Ticks such as 10, 100 and 1,000 on a logarithmic axis; `dense` adds the twos and fives."""
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if dense else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())


def series_colour(k: int, count: int) -> str:
    """For the k-th of so many cases or satellites."""
    return PALETTE[k] if count <= len(PALETTE) else to_hex(mpl.colormaps["viridis"](0.9 * k / (count - 1)))


class Image(bytes):
    """A PNG file that keeps its figure, so that it can also be written for a paper."""

    figure: Figure

    def as_vectors(self, kind: str) -> bytes:
        with drawing():
            return _written(self.figure, kind)


def image(figure: Figure) -> Image:
    png = Image(_written(figure, "png"))
    png.figure = figure
    return png


def _written(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, metadata=VECTOR_FORMATS.get(kind))
    return buffer.getvalue()


def data_uri(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"
