"""Spares Matplotlib the work on a font that embedding it does not need.

Fonts stay Type 42 (TrueType), since many journals refuse Type 3. The shortcuts leave the page as it looks,
and do nothing under a Matplotlib that lacks the functions which they replace.
"""

from collections.abc import Collection, Hashable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from typing import Any

# These tables help to choose glyphs and to place them. A page says itself which glyph stands where.
_FOR_TYPESETTING = ["GDEF", "GPOS", "GSUB", "MATH", "kern"]


@contextmanager
def _replaced(module: Any, name: str, value: Any) -> Iterator[None]:
    original = getattr(module, name, None)
    setattr(module, name, value)
    try:
        yield
    finally:
        setattr(module, name, original)


@contextmanager
def without_typesetting_tables() -> Iterator[None]:
    """Cutting those tables down to the glyphs of a figure takes longer than drawing it."""
    from fontTools import subset

    load_font = subset.load_font

    def load_without_them(*arguments: Any, **options: Any) -> Any:
        font = load_font(*arguments, **options)
        for table in _FOR_TYPESETTING:
            if table in font:
                del font[table]
        return font

    with _replaced(subset, "load_font", load_without_them):
        yield


@contextmanager
def shared_subsets() -> Iterator[None]:
    """Cuts a font down once for all the files that have the same glyphs, such as a figure's PDF and EPS."""
    from matplotlib.backends import _backend_pdf_ps

    backend: Any = _backend_pdf_ps
    open_subset: Any = getattr(backend, "get_glyphs_subset", None)
    subsets: dict[Hashable, Any] = {}

    def shared(font: Hashable, glyphs: Collection[Any]) -> nullcontext[Any]:
        key = (font, frozenset(glyphs))
        if key not in subsets:
            subsets[key] = open_fonts.enter_context(open_subset(font, glyphs))
        return nullcontext(subsets[key])

    with ExitStack() as open_fonts, _replaced(backend, "get_glyphs_subset", shared):
        yield


@contextmanager
def stated_bounds() -> Iterator[None]:
    """Takes a font's bounding box for EPS from its header.

    Matplotlib would trace all the glyphs of each font to find it, which takes a second for 6000 glyphs.
    """
    from matplotlib.backends import backend_ps

    with _replaced(backend_ps, "_bounds", _bounds_in_header):
        yield


def _bounds_in_header(font: Any) -> tuple[int, int, int, int]:
    header = font["head"]
    return header.xMin, header.yMin, header.xMax, header.yMax
