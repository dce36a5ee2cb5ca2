"""A page has one title: its heading. The site's sidebar takes that by itself."""

import re

import pytest

from docs.conf import CONTENTS
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
LINK = re.compile(
    r"(?P<cue>[Ss]ee |^|\. )?\[(?P<text>[^]]+)\]\((?P<path>[\w./-]+\.(?:md|ipynb))(?P<anchor>#.+?)?\)",
    re.MULTILINE,
)


def headings_of(page):
    if page.suffix == ".ipynb":
        return re.findall(r'"#+ (.+?)\\n"', page.read_text("utf-8"))
    return re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.MULTILINE)


def test_the_readmes_table_has_the_groups_and_titles_of_the_sidebar():
    def link(name):
        (page,) = [*ROOT.glob(f"{name}.md"), *ROOT.glob(f"{name}.ipynb")]
        return f"[{headings_of(page)[0]}]({name}{page.suffix})"

    rows = [f"| {group} | {', '.join(map(link, names))} |" for group, names in CONTENTS.items()]
    table = (ROOT / "README.md").read_text("utf-8").partition("## Documentation")[2]
    assert re.findall(r"^\| .*\]\(.*", table, re.MULTILINE) == rows


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_link_that_names_a_page_has_its_title(page):
    """A link with a capital names its page. One to a section does so after "see", or if it opens a sentence.

    Any other link is a phrase of its sentence, as in "write a [plugin](python.md)".
    """
    wrong = []
    for link in LINK.finditer(page.read_text("utf-8")):
        if link["text"][0].isupper() and (link["cue"] is not None or not link["anchor"]):
            title, *sections = headings_of(page.parent / link["path"])
            if link["text"] not in [title, *(sections if link["anchor"] else [])]:
                wrong.append(f"[{link['text']}]({link['path']}) should be [{title}]")
    assert not wrong, "\n".join(wrong)
