"""What all figures share: styles that differ in greyscale, legends and files."""

import io
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from optbench.common.errors import InputError
from optbench.common.textfile import write_whole
from optbench.output.figures.palette import COLOURS
from optbench.study.table_request import AXES, IMAGE_FORMATS, STYLES
from testfuncs.naming import unknown

# With the colours, three lengths that share no factor, so that no two methods get the same look.
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^vD<>phd*"
_LEGEND: Any = {"frameon": False, "framealpha": 1, "fontsize": 9, "handlelength": 3}


class Look(NamedTuple):
    is_grey: bool = False
    axis: str | None = None  # "linear" or "log"; by default what suits the figure
    up_to: float | None = None  # where a profile's axis ends

    @classmethod
    def of(cls, style: str | None, axis: str | None, up_to: float | None = None) -> "Look":
        for kind, name, names in (("style", style, STYLES), ("axis", axis, AXES)):
            if name and name not in names:
                raise InputError(unknown(kind, name, names))
        if up_to is not None and not 1 < up_to < 1e300:
            raise InputError(f"the axis should end at a finite number above 1, not at {up_to:g}")
        return cls(style == "bw", axis, up_to)

    def is_log(self) -> bool:
        return self.axis != "linear"


USUAL = Look()


def style(position: int, look: Look = USUAL, **changes: Any) -> dict[str, Any]:
    return {
        "color": "black" if look.is_grey else COLOURS[position % len(COLOURS)],
        "linestyle": _DASHES[position % len(_DASHES)],
        "marker": _MARKERS[position % len(_MARKERS)],
        "markerfacecolor": "white",
        "markersize": 4.5,
        "linewidth": 1.3,
        **changes,
    }


def as_text(text: str) -> str:
    """For a label in which other parts are mathematics."""
    return text.replace("$", r"\$")


def figure_with_legend(width: float, height: float, labels: Sequence[str], look: Look) -> Figure:
    columns = max(1, min(len(labels), int(width / (0.7 + 0.07 * max(map(len, labels))))))
    figure = Figure(figsize=(width, height + 0.2 * math.ceil(len(labels) / columns)), layout="constrained")
    handles = [Line2D([], [], **style(position, look)) for position in range(len(labels))]
    legend = figure.legend(handles, labels, loc="outside lower center", ncols=columns, **_LEGEND)
    for text in legend.get_texts():
        text.set_parse_math(False)  # a $ in a label is a dollar sign
    return figure


def image(figure: Figure, format: str) -> bytes:
    output = io.BytesIO()
    settings: Any = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.hashsalt": "optbench"}
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(format)
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(output, format=format, dpi=300, metadata=undated)
    return output.getvalue()


def format_of(path: Path, allowed: Sequence[str] = IMAGE_FORMATS) -> str:
    if (format := path.suffix.lower().lstrip(".")) not in allowed:
        raise InputError(f"{path}: the name must end in {', '.join('.' + suffix for suffix in allowed)}")
    return format


def save(figure: Figure, path: Path) -> None:
    write_whole(path, image(figure, format_of(path)))
