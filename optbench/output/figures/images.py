"""Turns a finished figure into a PDF, EPS, SVG or PNG file."""

import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.figure
import numpy as np
from PIL import Image

from optbench.common.errors import InputError
from optbench.common.garbage import collection_paused
from optbench.common.textfile import write_whole
from optbench.output.figures import eps, fonts
from optbench.study.table_request import IMAGE_FORMATS

_POINTS_PER_INCH = 72
_DOTS_PER_INCH = 300


def image(figure: matplotlib.figure.Figure, format: str, dots_per_inch: int = _DOTS_PER_INCH) -> bytes:
    """Gives the content of a file in that format."""
    if format == "eps":
        with fonts.without_typesetting_tables(), fonts.stated_bounds():
            return eps.with_packed_pictures(_as_matplotlib_writes(figure, format, dots_per_inch))
    if format == "pdf":
        with fonts.without_typesetting_tables():
            return _as_matplotlib_writes(figure, format, dots_per_inch)
    return _as_matplotlib_writes(figure, format, dots_per_inch)


def _as_matplotlib_writes(figure: matplotlib.figure.Figure, format: str, dots_per_inch: int) -> bytes:
    output = io.BytesIO()
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(format)
    with _drawing():
        figure.savefig(output, format=format, dpi=dots_per_inch, metadata=undated)
    return output.getvalue()


@contextmanager
def _drawing() -> Iterator[None]:
    settings: Any = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.hashsalt": "optbench"}
    # Embedding a font makes a great many small objects.
    with matplotlib.rc_context(settings), warnings.catch_warnings(), collection_paused():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _fix_layout(figure: matplotlib.figure.Figure) -> None:
    """Lays the figure out as for PDF, once. Otherwise each file would take a layout and a dry run."""
    from matplotlib.backends.backend_pdf import FigureCanvasPdf

    if engine := figure.get_layout_engine():
        FigureCanvasPdf(figure)
        figure.set_dpi(_POINTS_PER_INCH)
        with _drawing():
            engine.execute(figure)
        figure.set_layout_engine(None)


def _shrink_pictures(figure: matplotlib.figure.Figure) -> None:
    """Brings each picture down to the resolution of the page, once. Matplotlib would do so for each file."""
    for axes in figure.axes:
        for picture in axes.images:
            axes.apply_aspect()
            box = picture.get_window_extent()
            width, height = (
                math.ceil(abs(side) * _DOTS_PER_INCH / figure.dpi) for side in (box.width, box.height)
            )
            pixels = Image.fromarray(np.asarray(picture.get_array()))
            if pixels.width > width:  # Matplotlib must enlarge a small one, or a viewer would blur it
                shrunk = pixels.resize((width, height), Image.Resampling.HAMMING)
                picture.set(data=np.asarray(shrunk), interpolation="none")


def save_as_pdf_and_eps(figure: matplotlib.figure.Figure, folder: Path, name: str) -> None:
    """The two share their layout, pictures and fonts. The figure keeps that layout and those pictures."""
    _fix_layout(figure)
    _shrink_pictures(figure)
    with fonts.shared_subsets():
        for format in ("pdf", "eps"):
            save(figure, folder / f"{name}.{format}")


def format_of(path: Path, allowed: Sequence[str] = IMAGE_FORMATS) -> str:
    if (format := path.suffix.lower().lstrip(".")) not in allowed:
        raise InputError(f"{path}: the name must end in {', '.join('.' + suffix for suffix in allowed)}")
    return format


def save(figure: matplotlib.figure.Figure, path: Path) -> None:
    write_whole(path, image(figure, format_of(path)))
