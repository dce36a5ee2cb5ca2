"""The conditions under which some runs were made, as notes.

`caveats` are those that can change which method seems best, so a figure carries them too. `warnings` adds
those about where the runs and their times come from. `conditions` has them all. A rule that decided no run
is not mentioned: the stored set-up has it.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any

from optbench.analysis.advantages import constants_given
from optbench.analysis.comparison import Comparison, once
from optbench.analysis.notes import MOST_LISTED, Kind, Note
from optbench.analysis.tally import Row, RunSummary, Tally
from optbench.common.prose import Text, counted, joined, label, labels, listed, say
from optbench.engine.metrics import EVALUATIONS, FALLBACKS, GRAD_NORM, GRADIENTS, ITERATIONS, Metric
from optbench.engine.rules import Rules
from optbench.engine.status import Status
from optbench.results.setup import Setup

LARGE_SHARE = 0.2  # of a method's steps
_MOST_NAMED = 2


@once
def conditions(comparison: Comparison) -> list[Note]:
    stated = [note for setup in comparison.setups for note in _rules_notes(comparison, setup)]
    return [
        *dict.fromkeys(stated),
        *_references(comparison),
        *_inferences(comparison),
        *_fallbacks(comparison),
        *warnings(comparison),
    ]


@once
def warnings(comparison: Comparison) -> list[Note]:
    return [*caveats(comparison), *_origins(comparison)]


@once
def caveats(comparison: Comparison) -> list[Note]:
    notes = [*mixture_notes(comparison.setups), *fitted_notes(comparison.variants_tried)]
    own = Tally.of(tally for method, tally in comparison.overall.items() if method not in comparison.imported)
    if comparison.protocol.guards_by_time and (cut := own.unsolved[Status.TIME_LIMIT]):
        text = f"The time limit cut or skipped {counted(cut, 'run')}, so these results depend on the machine."
        notes.append(Note(Kind.CUT_BY_TIME, text, "Raise time_limit.", is_warning=True))
    if wrong := dict.fromkeys(function for function, _ in comparison.below_f_star):
        text = say("Some runs ended below the stated $f^*$ of <functions>.", functions=labels(wrong))
        notes.append(Note(Kind.BELOW_F_STAR, text, "Correct f_star.", is_warning=True))
    if not comparison.is_fixed_budget:
        notes += _short_of_the_test(comparison)
    return [*notes, *_unequal_work(comparison)]


def _references(comparison: Comparison) -> Iterator[Note]:
    found = [
        (name, norm)
        for name, n, norm in comparison.facts.references
        if n in comparison.dimensions.get(name, ())
    ]
    is_used = comparison.is_fixed_budget or any(rules.target for rules in comparison.rules_by_method.values())
    if found and (is_used or any("f_star" in names for names in constants_given(comparison).values())):
        names = list(dict.fromkeys(name for name, _ in found))
        text = say(
            r"The $f^*$ of <functions> comes from a reference solve by L-BFGS, to $\|g\|_2 \le <norm>$.",
            functions=labels(names) if len(names) <= _MOST_NAMED else f"{len(names)} functions",
            norm=_rounded_up(max(norm for _, norm in found)),
        )
        yield Note(Kind.REFERENCE_SOLVE, text)


def _rounded_up(norm: float) -> float:
    return 10.0 ** math.ceil(math.log10(norm)) if norm else 0


def bearing_on(metrics: Collection[Metric | None], notes: Iterable[Note]) -> list[Note]:
    """Leaves out the caveat on NF where NF is not shown."""
    return [note for note in notes if note.kind != Kind.MANY_GRADIENTS or EVALUATIONS in metrics]


def solved_note(comparison: Comparison) -> Note:
    shares = (label(m) + f" {tally.solved} of {len(tally.runs)}" for m, tally in comparison.overall.items())
    return Note(Kind.SOLVED, "Solved: " + joined("; ", shares) + ".")


def fitted_text(variants_tried: int) -> str:
    return f"fitted to the published numbers, with {counted(variants_tried, 'variant')} tried"


def fitted_notes(variants_tried: int) -> list[Note]:
    """Runs as stated have no such note."""
    text = f"As inferred, and not as the paper states it: {fitted_text(variants_tried)}."
    return [Note(Kind.FITTED, text)] if variants_tried else []


def _rules_notes(comparison: Comparison, setup: Setup) -> Iterator[Note]:
    if not (rules := setup.rules):
        return
    tallies = [comparison.overall[method] for method in comparison.setups[setup]]
    yield Note(Kind.PROTOCOL, _protocol_text(rules))
    if comparison.facts.may_want_papers:
        text = "These are not the published counts."
        yield Note(Kind.OTHER_PROTOCOL_MEANT, text, "`protocol: papers` gives those.")
    runs = [run for tally in tallies for run in tally.runs]
    if limits := limits_reached(rules, ended_short(rules, runs)).values():
        yield Note(
            Kind.LIMITS_REACHED,
            joined("; ", (counted(count, "run") + " " + text for count, text in limits)) + ".",
        )
    if setup.known_fault:
        yield outdated_note(setup)


def ended_short(rules: Rules, runs: Sequence[RunSummary]) -> list[RunSummary]:
    """Gives the runs that were not solved; under a fixed budget, those that did not use it up."""
    return [run for run in runs if (run.status != rules.budget if rules.budget else not run.solved)]


def outdated_note(setup: Setup) -> Note:
    name = setup.rules.protocol.name if setup.rules else ""
    text = f"These runs were made under the protocol {name} {setup.known_fault}."
    return Note(Kind.OUTDATED, text, "`optbench run` does again those that this may have changed.")


def _protocol_text(rules: Rules) -> Text:
    """Names what decides most runs: the time limit where it is meant to cut them, and else the test."""
    name = rules.protocol.name
    parts = [say("Protocol <name>", name=name)]
    if rules.budget:
        return joined("; ", [*parts, "each run has a budget of " + rules.causes_of(rules.budget)]) + "."
    if not rules.protocol.guards_by_time:
        parts.append(say("$t_e = <seconds>$ s per run", seconds=rules.time_limit))
    usual = Rules.of(name)
    keys = ("gtol", "rtol", "norm", "solved_by", "target", "scale")
    if rules.protocol.guards_by_time or any(rules.stop[key] != usual.stop[key] for key in keys):
        tests = {"gtol": rules.gradient_test, "ftol": say("the test on $f$"), "target": rules.target_test}
        parts.append("solved means " + listed((tests[test] for test in rules.tests), "or"))
    return joined("; ", parts) + "."


def limits_reached(rules: Rules, unsolved: Sequence[RunSummary]) -> dict[str, tuple[int, str]]:
    """Gives, for each status that a rule caused, the number of runs and what is to be said of them."""
    found: dict[str, tuple[int, str]] = {}
    for status in (Status.STALLED, Status.ITERATION_LIMIT, Status.EVALUATION_LIMIT, Status.TIME_LIMIT):
        if runs := [run for run in unsolved if run.status == status]:
            verb = "stalled after " if status == Status.STALLED else "reached the limit of "
            found[status] = len(runs), verb + rules.causes_of(status, {run.cause for run in runs})
    return found


def _setting(value: Any) -> str:
    if isinstance(value, tuple):
        return " and ".join(value)
    return "off" if value is None else str(value)


def mixture_notes(methods: Mapping[Setup, list[str]]) -> list[Note]:
    """Says what differs between the set-ups in one frame, each of which comes with its methods."""
    notes = []
    first = next(iter(methods))
    if any(setup.gradient_weight != first.gradient_weight for setup in methods):
        text = f"The runs come with different gradient weights; here it is {first.gradient_weight:g} for all."
        notes.append(Note(Kind.MIXED_WEIGHTS, text))
    settings = {
        setup: {"protocol": rules.protocol.name, "time_limit": rules.time_limit}
        | rules.stop
        | {"rules": "old" if setup.known_fault else "current"}
        for setup in methods
        if (rules := setup.rules)
    }
    keys = next(iter(settings.values()), ())
    if differing := [key for key in keys if len({values[key] for values in settings.values()}) > 1]:
        parts = [
            labels(methods[setup])
            + " with "
            + ", ".join(f"{key} = {_setting(values[key])}" for key in differing)
            for setup, values in settings.items()
        ]
        text = "These runs have different set-ups: " + joined("; ", parts) + "."
        notes.append(Note(Kind.MIXED_SETUPS, text, is_warning=True))
    if settings and (unknown := [m for setup in methods if not setup.rules for m in methods[setup]]):
        text = say("The set-up of <methods> is not known.", methods=labels(unknown))
        notes.append(Note(Kind.UNKNOWN_SETUP, text, is_warning=True))
    return notes


def _inferences(comparison: Comparison) -> Iterator[Note]:
    by_evidence = defaultdict(list)
    for one in comparison.facts.inferences:
        methods = [method for method in comparison.methods if method in one.methods or not one.methods]
        if methods and one.function in (None, *comparison.dimensions):
            details = joined(", ", map(label, methods)) + f"; {one.tried} tried"
            by_evidence[one.evidence].append(f"{one.name} (" + details + ")")
    for evidence, parts in by_evidence.items():
        yield Note(Kind.INFERENCES, f"Inferred on {evidence} evidence: " + joined("; ", parts) + ".")


def _short_of_the_test(comparison: Comparison) -> Iterator[Note]:
    """Tells of the runs that count as solved although their gradient is above the tolerance."""
    overall = comparison.overall
    rules = comparison.rules_by_method

    def short_runs(status: Status, methods: list[str]) -> dict[str, list[RunSummary]]:
        found = {
            method: [
                run
                for run in overall[method].runs
                if run.solved and run.status == status and not run.value(GRAD_NORM.name) <= rules[method].gtol
            ]
            for method in methods
        }
        return {method: runs for method, runs in found.items() if runs}

    def counts(short: dict[str, list[RunSummary]]) -> Text:
        return joined("; ", (label(m) + f" {len(runs)} of {overall[m].solved}" for m, runs in short.items()))

    def worst(short: dict[str, list[RunSummary]]) -> Text:
        norm = max(run.value(GRAD_NORM.name) for runs in short.values() for run in runs)
        return say("gradient norms of up to $<norm>$", norm=float(f"{norm:.2g}"))

    if short := short_runs(Status.STALLED, list(rules)):
        yield Note(
            Kind.STALLED_SHORT, "Solved by a stall above the gradient tolerance: " + counts(short) + "."
        )
    if by_f := [method for method in rules if "ftol" in rules[method].solved_by]:
        text = say(
            "A run counts as solved once a step changes $f$ by at most $<ftol> (1 + |f|)$.",
            ftol=rules[by_f[0]].ftol,
        )
        if short := short_runs(Status.CONVERGED, by_f):
            text += " That accepted " + worst(short) + " (" + counts(short) + ")."
        yield Note(Kind.SOLVED_BY_F, text)
    relative = [m for m, own in rules.items() if own.rtol and m not in by_f and not (own.target or own.scale)]
    if short := short_runs(Status.CONVERGED, relative):
        text = "The relative tolerance accepted " + worst(short) + " (" + counts(short) + ")."
        yield Note(Kind.LOOSENED_BY_RTOL, text)


def _unequal_work(comparison: Comparison) -> Iterator[Note]:
    if silent := comparison.silent:
        text = say(
            "No iterates were reported by <methods>, so iterations were not counted", methods=labels(silent)
        )
        limits = {
            comparison.rules_by_method[m].max_iterations for m in silent if m in comparison.rules_by_method
        }
        if chosen := limits - {Rules.max_iterations}:
            text += f", and the limit of {counted(min(chosen), 'iteration')} did not apply"
        advice = "Set max_evaluations, or report the iterates." if chosen else ""
        yield Note(Kind.NO_ITERATES, text + ".", advice, is_warning=bool(chosen))
    if heavy := mostly_gradients(comparison) if not comparison.is_fixed_budget else []:
        text = say("NF understates the work of <methods>: NG is over twice as large.", methods=labels(heavy))
        yield Note(Kind.MANY_GRADIENTS, text, "The metric `cost` counts both.")
    if often := _often_fallen_back(comparison):
        shares = joined("; ", (label(method) + f" {share:.0%}" for method, share in often.items()))
        text = say("Many steps fell back to $-g$, on average over the runs: <shares>.", shares=shares)
        yield Note(Kind.MANY_FALLBACKS, text, is_warning=True)


def mostly_gradients(comparison: Comparison) -> list[str]:
    """Names the methods whose NG is over twice their NF."""
    if not comparison.is_measured(GRADIENTS):
        return []
    return [
        method
        for method, tally in comparison.overall.items()
        if tally.at_least(GRADIENTS) > 2 * tally.at_least(EVALUATIONS)
        and not all(map(math.isnan, tally.values(EVALUATIONS)))
    ]


def _fallen_back(comparison: Comparison) -> Row:
    if not comparison.is_measured(FALLBACKS):
        return {}
    return {method: tally for method, tally in comparison.overall.items() if tally.at_least(FALLBACKS)}


def _fallback_share(tally: Tally) -> float:
    """Each run has the same weight, so that one long run neither hides the others nor speaks for them."""
    steps = zip(tally.values(FALLBACKS), tally.values(ITERATIONS), strict=True)
    shares = [fallbacks / max(total, 1) for fallbacks, total in steps if not math.isnan(fallbacks + total)]
    return fmean(shares) if shares else 0


@once
def _often_fallen_back(comparison: Comparison) -> dict[str, float]:
    """Gives the share of each method for which it is large."""
    shares = {method: _fallback_share(tally) for method, tally in _fallen_back(comparison).items()}
    return {method: share for method, share in shares.items() if share >= LARGE_SHARE}


def _fallbacks(comparison: Comparison) -> Iterator[Note]:
    """The methods that fell back often have a warning instead."""
    often = _often_fallen_back(comparison)
    seldom = {method: tally for method, tally in _fallen_back(comparison).items() if method not in often}
    if len(seldom) > MOST_LISTED:
        most = max(seldom, key=lambda method: seldom[method].at_least(FALLBACKS))
        text = say(
            "Fallbacks to $-g$ in <count> methods; the most: <counts>.",
            count=len(seldom),
            counts=_fallback_counts({most: seldom[most]}),
        )
        yield Note(Kind.FALLBACKS, text, "The metric `fallbacks` has all.")
    elif seldom:
        yield Note(Kind.FALLBACKS, say("Fallbacks to $-g$: <counts>.", counts=_fallback_counts(seldom)))


def _fallback_counts(overall: Row) -> Text:
    return joined(
        "; ",
        (
            label(method) + f" {tally.at_least(FALLBACKS):.0f} of {tally.at_least(ITERATIONS):.0f} steps"
            for method, tally in overall.items()
        ),
    )


def reuse_notes(comparison: Comparison) -> list[Note]:
    if not (methods := comparison.reused):
        return []
    count = methods.total()
    text = say(
        "For <methods>, <runs> that came with optbench <were> reused, without CPU times.",
        runs=counted(count, "run"),
        were="were" if count > 1 else "was",
        methods=labels(methods) if len(methods) <= _MOST_NAMED else f"{len(methods)} methods",
    )
    return [Note(Kind.REUSED, text)]


def _origins(comparison: Comparison) -> Iterator[Note]:
    if pending := sum(tally.unsolved[Status.PENDING] for tally in comparison.overall.values()):
        text = f"There is no result for {counted(pending, 'run')}, so sums with a missing run are left out."
        yield Note(Kind.INCOMPLETE, text)
    if errors := sum(
        tally.unsolved[Status.ERROR]
        for m, tally in comparison.overall.items()
        if m not in comparison.imported
    ):
        text = f"{counted(errors, 'run')} ended in an error, which counts as a failure."
        yield Note(Kind.ERRORS, text, is_warning=True)
    if comparison.imported:
        text = say(
            "Imported and unverified, with CPU times from elsewhere: <methods>.",
            methods=labels(comparison.imported),
        )
        yield Note(Kind.IMPORTED, text)
    yield from reuse_notes(comparison)
    if not set(comparison.facts.interpreted).isdisjoint(comparison.frame["function"].unique()):
        text = "CUTEst's problems of fixed size are evaluated by S2MPJ in Python, which makes them slow."
        yield Note(Kind.INTERPRETED, text)
    functions = [function for function in comparison.facts.in_octave if function in comparison.dimensions]
    if in_octave := [*comparison.in_octave, *functions]:
        text = say("Run in Octave, so with CPU times unlike Python's: <names>.", names=labels(in_octave))
        yield Note(Kind.IN_OCTAVE, text)
    if len(comparison.cpus) > 1:
        text = (
            f"The CPU times come from different processors, and do not compare: {'; '.join(comparison.cpus)}."
        )
        yield Note(Kind.MIXED_CPUS, text, is_warning=True)
