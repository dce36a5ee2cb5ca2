"""EPS files are drawn by Ghostscript, and compared with what Matplotlib alone would write."""

import io
import os
import re
import shutil
import subprocess
from pathlib import Path

import matplotlib
import numpy as np
import pytest
import skimage
from matplotlib.figure import Figure

from optbench.output.figures import images


@pytest.fixture(scope="module")
def ours_and_plain():
    figure = Figure(figsize=(4, 2))
    grey, colour = figure.subplots(1, 2)
    grey.imshow(skimage.data.camera(), cmap="gray")
    colour.imshow(skimage.data.astronaut())
    colour.set_title("Petrović")
    ours = images.image(figure, "eps")
    with matplotlib.rc_context({"ps.fonttype": 42}):
        figure.savefig(plain := io.BytesIO(), format="eps", dpi=300)
    return ours, plain.getvalue()


def test_files_that_are_saved_together_have_the_layout_and_fonts_of_single_ones():
    single, together = (Figure(layout="constrained") for _ in range(2))
    for figure in (single, together):
        figure.subplots().set(xlabel="Evaluations", ylabel="$f - f^*$", yscale="log")
    images.save_as_pdf_and_eps(together, Path(), "both")
    assert Path("both.pdf").read_bytes() == images.image(single, "pdf")
    assert together.axes[0].get_position().bounds == single.axes[0].get_position().bounds
    files = (Path("both.eps").read_bytes(), images.image(single, "eps"))
    shared, own = (re.findall(rb"/sfnts.*?def", content, re.DOTALL) for content in files)
    assert len(own) == 2 and shared == own


def test_pictures_that_are_saved_together_shrink_to_the_page_and_keep_their_place():
    figure = Figure(figsize=(3, 1))
    pictures = [skimage.data.camera(), skimage.data.astronaut()[:256], skimage.data.camera()[:8, :12]]
    for k, pixels in enumerate(pictures):
        figure.add_axes((k / 3, 0, 1 / 3, 1)).imshow(pixels)
    images.save_as_pdf_and_eps(figure, Path(), "both")
    shown = [axes.images[0] for axes in figure.axes]
    assert [picture.get_array().shape for picture in shown] == [(300, 300), (150, 300, 3), (8, 12)]
    assert [picture.get_extent()[1] for picture in shown] == [511.5, 511.5, 11.5]
    assert re.findall(rb"/Columns (\d+)", Path("both.eps").read_bytes()) == [b"300"] * 3


def test_pictures_are_packed_and_fonts_stay_truetype(ours_and_plain):
    ours, plain = ours_and_plain
    assert len(ours) < len(plain) / 3 and ours.isascii()
    assert re.findall(rb"/FontType (\d+)", ours) == [b"42"]
    assert re.findall(rb"/FontBBox.*", ours) == re.findall(rb"/FontBBox.*", plain)


@pytest.mark.skipif(not shutil.which("gs") and "CI" not in os.environ, reason="needs Ghostscript")
def test_the_page_looks_the_same(ours_and_plain):
    pages = []
    for content in ours_and_plain:
        Path("page.eps").write_bytes(content)
        command = ["gs", "-q", "-dEPSCrop", "-r300", "-sDEVICE=png16m", "-o", "page.png", "page.eps"]
        subprocess.run(command, check=True)
        pages.append(skimage.io.imread("page.png"))
    assert len(np.unique(pages[0])) > 200
    np.testing.assert_array_equal(*pages)
