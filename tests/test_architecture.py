import ast

import pytest

from tests.support import ROOT

# A part may import only from the lines above its own.
LAYERS = [
    "testfuncs errors status version shipped",
    "textfile provenance table_options",
    "methods",
    "plugins",
    "study",
    "config running results",
    "reporting",
    "papers importing conductor single_run",
    "report reproduction listings api",
    "__init__",
    "cli",
    "__main__",
]
LEVEL = {part: level for level, line in enumerate(LAYERS) for part in line.split()}
SOURCES = sorted(
    path.relative_to(ROOT) for package in ("optbench", "testfuncs") for path in (ROOT / package).rglob("*.py")
)


def part_of(names):
    return "testfuncs" if names[0] == "testfuncs" else names[1].removesuffix(".py")


@pytest.mark.parametrize("path", SOURCES, ids=str)
def test_imports_run_one_way(path):
    imports = [
        node
        for node in ast.walk(ast.parse((ROOT / path).read_text("utf-8")))
        if isinstance(node, ast.ImportFrom)
    ]
    names = [f"{node.module}.{alias.name}".split(".") for node in imports for alias in node.names]
    own, used = part_of(path.parts), {part_of(name) for name in names if name[0] in ("optbench", "testfuncs")}
    assert {part for part in used - {own} if LEVEL[part] >= LEVEL[own]} == set()
