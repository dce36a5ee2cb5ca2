"""An experiment as a DataFrame, with a row for each run. Every table and figure is made from such a frame.

A user may filter a frame, add columns to it, or join it with another. So whatever decides how runs may be
compared is a column, and not an attribute of the whole: the set-up, the family and the line search.
"""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from optbench.common.errors import InputError
from optbench.engine.metrics import BUILT_IN, F_GAP, FIELDS, cost
from optbench.engine.status import ARITHMETIC, NOISE, Ending
from optbench.engine.verdict import F_ROUNDING
from optbench.results.experiment import Experiment
from optbench.results.frame_facts import FrameFacts
from optbench.results.manifest import Manifest
from optbench.results.record import COUNTS, REALS, Record, under_rounding
from optbench.results.setup import Setup
from optbench.results.stored_study import Origin, StoredFunction, StoredMethod
from optbench.study.labels import OWN_SEARCH, search_text
from testfuncs.families import family_of
from testfuncs.registry import CUTEST_FIXED

PYTHON = "Python"
OCTAVE = "Octave"
_THROUGH_S2MPJ = {problem.name for problem in CUTEST_FIXED}
_BUILT_IN = {metric.name for metric in BUILT_IN}


def cost_of(frame: pd.DataFrame, gradient_weight: float) -> pd.Series:
    counts = frame.reindex(columns=["evaluations", "gradient_evaluations"]).astype(float)
    return cost(counts["evaluations"], counts["gradient_evaluations"], gradient_weight)


def setups_of(frame: pd.DataFrame) -> dict[Setup, list[str]]:
    """Gives each set-up with its methods. A frame has several after `pd.concat`."""
    if "setup" not in frame:  # the user has made it
        return {FrameFacts.of(frame).setup: frame["method"].unique().tolist()}
    is_imported = frame.get("imported", pd.Series(False, frame.index)).eq(True).to_numpy()
    found: dict[Setup, list[str]] = {}
    for text, methods in frame[~is_imported].groupby("setup", sort=False, dropna=False)["method"]:
        found.setdefault(_parsed_setup(text), []).extend(methods.unique())
    for text in frame["setup"][is_imported].unique():  # only the weight in their cost is that of the folder
        setup = _parsed_setup(text)
        found.setdefault(Setup(None, setup.gradient_weight) if found else setup, [])
    return found


def _parsed_setup(text: object) -> Setup:
    try:
        return Setup.of(json.loads(text)) if isinstance(text, str) else Setup()
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"the column `setup` is optbench's, but holds {text!r:.60}; rename it") from None


def with_gradient_weight(frame: pd.DataFrame, weight: float | None) -> pd.DataFrame:
    """Gives the frame with another weight of a gradient in `cost`, if one is given."""
    if weight is None:
        return frame
    if not 0 <= weight < np.inf:
        raise InputError(f"the gradient weight should be a finite number, 0 or more, not {weight}")
    weighted = frame.assign(cost=cost_of(frame, weight))
    facts = FrameFacts.of(frame)
    replace(facts, setup=replace(facts.setup, gradient_weight=weight)).attach_to(weighted)
    if "setup" in frame:
        texts = {t: replace(_parsed_setup(t), gradient_weight=weight).as_text() for t in set(frame["setup"])}
        weighted["setup"] = frame["setup"].map(texts)
    return weighted


def with_text_labels(frame: pd.DataFrame, column: str) -> pd.DataFrame:
    """A frame that was made by hand may number its functions or methods."""
    if column in frame and not all(isinstance(name, str) for name in frame[column].unique()):
        return frame.assign(**{column: frame[column].astype(str)})
    return frame


def _counts(values: list) -> pd.api.extensions.ExtensionArray:
    kind = float if float in set(map(type, values)) else np.int64
    is_missing = np.array([value is None for value in values], dtype=bool)
    numbers = np.array([value or 0 for value in values], dtype=kind)
    return (pd.arrays.FloatingArray if kind is float else pd.arrays.IntegerArray)(numbers, is_missing)


def _reals(values: list) -> np.ndarray:
    """NumPy reads None as NaN, and the texts "inf" and "nan" as numbers."""
    return np.array(values, dtype=float)


def as_frame(experiment: Experiment) -> pd.DataFrame:
    return frame_of(experiment.records, experiment.manifest, Path(os.path.abspath(experiment.folder)))


def with_history(frame: pd.DataFrame, experiment: Experiment | None = None) -> pd.DataFrame:
    """Adds the columns `f0` and `lows`, which are too slow to read for every table."""
    if "lows" in frame or "f0" in frame:
        return frame
    if not experiment:
        if not (folder := FrameFacts.of(frame).folder):
            return frame
        experiment = Experiment.open(folder)
    runs = zip(frame["method"].tolist(), frame["function"].tolist(), frame["n"].tolist(), strict=True)
    lines = [experiment.trace_lines.get(run, {}) for run in runs]
    return frame.assign(
        f0=[float(line["trace"][0][1]) if line else np.nan for line in lines],
        lows=pd.Series([line.get("lows") for line in lines], frame.index, dtype=object),
    )


def _own_columns(records: list[Record], stored: list[dict], manifest: Manifest) -> dict[str, Any]:
    """Gives what the methods counted and recorded, and the functions' metrics. The config may name more."""
    names = dict.fromkeys(name for values in stored for name in values)
    names |= dict.fromkeys(metric.name for metric in manifest.setup.metrics)
    names |= dict.fromkeys(
        name for table in manifest.tables for name in table.metrics if name not in _BUILT_IN
    )
    columns: dict[str, Any] = {}
    for name in names:
        values = [found.get(name) for found in stored]
        if {type(value) for value in values} - {int, type(None)}:
            columns[name] = _reals(values)
            continue
        # A method that keeps a counter has 0 in the runs where it had nothing to count.
        keepers = {r["method"] for r, value in zip(records, values, strict=True) if value is not None}
        is_kept = [record["method"] in keepers and record["evaluations"] is not None for record in records]
        columns[name] = _counts(
            [(value or 0) if kept else None for value, kept in zip(values, is_kept, strict=True)]
        )
    return columns


def _endings(frame: pd.DataFrame, trends: list[str]) -> list[str]:
    """The best known f is the least of the solved runs: an unsolved run cannot vouch for itself."""
    best = frame["f"].where(frame["solved"]).groupby([frame["function"], frame["n"]]).transform("min")
    is_at_best = ~frame["solved"] & ((frame["f"] - best).abs() <= F_ROUNDING * best.abs().clip(lower=1))
    return [
        trend or (str(Ending.AT_BEST) if at_best else "")
        for trend, at_best in zip(trends, is_at_best, strict=True)
    ]


def _searches(records: list[Record], manifest: Manifest) -> dict[str, str]:
    """Names each method's line searches: those that its runs recorded, or else the one that it declares."""
    recorded: dict[str, dict[str, None]] = {}
    for record in records:
        if "searches" in record and record["iterations"] != 0:
            recorded.setdefault(record["method"], {}).update(
                dict.fromkeys(map(search_text, record["searches"]))
            )
    declared = {label: method.declared_search for label, method in manifest.methods.items()}
    return declared | {label: " and ".join(texts) or OWN_SEARCH for label, texts in recorded.items()}


def _comparability(frame: pd.DataFrame, manifest: Manifest) -> dict[str, Any]:
    """Gives the columns that say which problems are alike, and which methods and CPU times are."""
    families = {label: function.family for label, function in manifest.functions.items()}
    groups = dict(zip(frame["function"].tolist(), frame["group"].tolist(), strict=True))
    families = {label: families.get(label) or family_of(group) for label, group in groups.items()}
    stems = {label: method.stem for label, method in manifest.methods.items()}
    languages = {m.label: OCTAVE if m.origin == Origin.OCTAVE else PYTHON for m in manifest.methods.values()}
    methods = frame["method"].unique()
    return {
        "family": frame["function"].map(families),
        "setting_of": frame["method"].map({method: stems.get(method, method) for method in methods}),
        "language": frame["method"].map({method: languages.get(method, "") for method in methods}),
    }


def _gaps(frame: pd.DataFrame, manifest: Manifest) -> pd.Series:
    """Gives f - f*, but no less than the rounding error of f. It is negative only if f* is clearly wrong."""
    f_stars = {
        (f.label, n): f.constants(n).get("f_star") for f in manifest.functions.values() for n in f.known
    }
    problems = zip(frame["function"], frame["n"], strict=True)
    f_star = pd.Series([f_stars.get(problem) for problem in problems], frame.index, dtype=float)
    gaps = frame["f"] - f_star
    is_rounding = gaps >= -F_ROUNDING * f_star.abs().clip(lower=1)
    return gaps.mask(is_rounding, gaps.clip(lower=smallest_gap(f_star)))


def smallest_gap(f_star: Any) -> Any:
    """Below this, a difference from f* says nothing. It takes a number or a column."""
    return np.maximum(1e-14 * abs(f_star), 1e-30)


def _facts(frame: pd.DataFrame, manifest: Manifest, folder: Path | None) -> FrameFacts:
    functions = manifest.functions.values()
    entries: list[StoredMethod | StoredFunction] = [*manifest.methods.values(), *functions]
    return FrameFacts(
        setup=manifest.setup,
        name=manifest.name,
        folder=folder,
        methods=tuple(frame["method"].unique()),
        latex={entry.label: entry.latex for entry in entries if entry.latex},
        may_want_papers=manifest.may_want_papers,
        tables=manifest.tables,
        inferences=manifest.inferences,
        interpreted=tuple(function.label for function in functions if function.name in _THROUGH_S2MPJ),
        in_octave=tuple(entry.label for entry in entries if entry.origin == Origin.OCTAVE),
        tuned={method.label: len(method.settings) for method in manifest.methods.values() if method.settings},
        references=tuple(
            (f.label, n, known.reference_norm)
            for f in functions
            for n, known in f.known.items()
            if "f_star" in known.solved_for
        ),
        undefined=tuple((f.label, n, why) for f in functions for n, why in f.undefined.items()),
    )


def frame_of(records: list[Record], manifest: Manifest, folder: Path | None = None) -> pd.DataFrame:
    setup = manifest.setup
    groups = {label: function.group for label, function in manifest.functions.items()}

    keys = set().union(*records)

    def column(key: str, default: object = None) -> list:
        return [record.get(key, default) for record in records] if key in keys else [default] * len(records)

    methods = column("method")

    frame = pd.DataFrame(
        {
            "method": methods,
            "function": column("function"),
            "n": np.array(column("n"), dtype=np.int64),
            "status": list(map(str, column("status"))),
            "solved": np.array(column("solved"), dtype=bool),
            **{key: _counts(column(key)) for key in COUNTS},
            **{key: _reals(column(key)) for key in REALS},
            "group": [r.get("group") or groups.get(r["function"]) or r["function"] for r in records],
            "summed": np.array(column("summed", False), dtype=bool),
            "imported": np.array(column("imported", False), dtype=bool),
            **{key: list(map(str, column(key, ""))) for key in ("cpu", "message", "traceback")},
        }
    )
    if count := manifest.rounding:
        wanted = {f"{kind}{seed}" for kind in (ARITHMETIC, NOISE) for seed in range(1, count + 1)}
        kept = [{k: done[k] for k in under_rounding(done) if k in wanted} for done in column("reruns", {})]
        frame["reruns"] = pd.Series(kept, dtype=object)
    costs = pd.Series(_reals(column("cost"))).fillna(cost_of(frame, setup.gradient_weight))
    frame.insert(list(frame).index("cpu_seconds"), "cost", costs)
    for name, values in _own_columns(records, column("metrics", {}), manifest).items():
        if name not in frame and name not in FIELDS:
            frame.insert(list(frame).index("group"), name, values)
    algorithms = {label: method.name for label, method in manifest.methods.items()}
    searches = _searches(records, manifest)
    frame["algorithm"] = [algorithms.get(method, "") for method in methods]
    frame["line_search"] = [searches.get(method, "") for method in methods]
    frame["reached"] = [None if counts is None else json.dumps(counts) for counts in column("reached")]
    is_diagnosed = setup.rules and setup.rules.protocol.explains_failures and setup.revision > 1
    frame.insert(
        list(frame).index("solved") + 1,
        "ending",
        _endings(frame, column("ending", "")) if is_diagnosed else "",
    )
    frame["setup"] = setup.as_text()
    if F_GAP.name not in frame and any(function.known for function in manifest.functions.values()):
        frame[F_GAP.name] = _gaps(frame, manifest)
    # Few experiments need these columns.
    rare = {"reused": column("reused", False), "given": list(map(", ".join, column("given", ())))}
    for name, values in (rare | {"chosen": column("chosen", "")}).items():
        if any(values) and name not in frame:
            frame[name] = values
    for name, texts in (_comparability(frame, manifest) | {"stalled_by": column("stalled_by", "")}).items():
        if name not in frame:  # a user's metric may have had this name first
            frame[name] = texts
    _facts(frame, manifest, folder).attach_to(frame)
    return frame
