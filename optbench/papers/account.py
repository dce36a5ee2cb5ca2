"""What is said of a reproduction: in brief for a terminal, and whole for a page."""

from dataclasses import replace
from pathlib import Path

from optbench.analysis.conditions import warnings
from optbench.analysis.notes import Kind, Note
from optbench.common.prose import Text
from optbench.output.tables.model import Block, Bullets, Heading
from optbench.papers import claims, summary
from optbench.papers.reproduction import Reproduction

LIMITS_TITLE = "What cannot be reproduced, and how the paper was read"


def brief(reproduction: Reproduction, whole_account: Path) -> list[Block]:
    blocks: list[Block] = [Heading(reproduction.paper.name)]
    if summary.distinct(reproduction.checks):
        blocks += [summary.marked_counts(reproduction.main_checks), *summary.tallies(reproduction)]
    elif judged := claims.judged(reproduction.findings.claims):
        blocks.append(claims.claims_table(judged))
    blocks.append(summary.endings_table(reproduction))
    blocks += [note for note in _conditions(reproduction) if note.is_warning]
    blocks.append(Note(Kind.ELSEWHERE, f"Our own counts and all the details are in {whole_account}."))
    return [*blocks, summary.answer(reproduction)]


def whole(reproduction: Reproduction) -> list[Block]:
    paper = reproduction.paper
    blocks: list[Block] = [Heading(paper.name), summary.answer(reproduction)]
    if paper.citation:
        blocks.append(f"{paper.citation}.")
    blocks += [*summary.tallies(reproduction), summary.endings_table(reproduction)]
    if paper.limits:
        blocks += [f"{LIMITS_TITLE}:", Bullets(paper.limits)]
    return [*blocks, *reproduction.conclusions, *reproduction.tables, *_conditions(reproduction)]


def _conditions(reproduction: Reproduction) -> list[Note]:
    has_several = len(reproduction.as_stated) > 1
    return [
        replace(note, text=Text(f"{manifest.name}: " if has_several else "", note.text))
        for manifest, comparison in reproduction.as_stated
        for note in warnings(comparison)
    ]
