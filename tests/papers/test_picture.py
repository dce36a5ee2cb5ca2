from collections import Counter
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

from optbench.common import shipped
from optbench.papers.picture import picture
from optbench.papers.reproduction import reproductions_in
from optbench.papers.summary import MARKS, distinct
from tests.support import cli, write


def coloured_texts(svg):
    _, _, *drawn = ElementTree.fromstring(svg)
    return [(text.text, box.get("fill")) for box, text in pairwise(drawn) if box.tag.endswith("rect")]


def test_every_published_count_has_the_colour_that_the_legend_gives_its_verdict():
    for reproduction in (found for found in reproductions_in(shipped.REFERENCE) if found.checks):
        checks = distinct(reproduction.checks)
        verdicts = {check.verdict for check in checks}
        texts = coloured_texts(picture(reproduction))
        legend = {text[2:]: colour for text, colour in texts[: len(verdicts)]}
        assert len(set(legend.values())) == len(verdicts)
        expected = [(f"{c.number.text} {MARKS[c.verdict]}", legend[c.verdict]) for c in checks]
        assert Counter(texts[len(verdicts) :]) == Counter(expected)


def test_a_label_stays_text_and_has_room():
    label = "<script>&x" + "法" * 40
    write("t.csv", f"method,function,n,iterations,evaluations\n{label},Hager,10,3,\nGD,Hager,10,3,9")
    write(
        "p.yaml",
        f"methods: [{{method: SM, label: '{label}'}}, GD]\nfunctions: "
        "Hager\ndimensions: 10\npublished: t.csv",
    )
    cli("reproduce", "p.yaml", "--rounding", "0")
    (reproduction,) = reproductions_in(Path("results"), "p.yaml")
    svg = ElementTree.fromstring(picture(reproduction))
    assert [element.text for element in svg].count(label) == 2  # it has no column of evaluations
    assert float(svg.get("width")) > 2 * 40 * float(svg.get("font-size")) + 300
