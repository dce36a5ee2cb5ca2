"""The figures of a manuscript. One that would show nothing is left out."""

import logging
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from matplotlib.figure import Figure

from optbench.analysis import profiles
from optbench.analysis.comparison import Comparison
from optbench.analysis.conditions import fitted_notes
from optbench.analysis.convergence import Curves, Panel
from optbench.analysis.profiles import Profile
from optbench.common.errors import InputError
from optbench.common.prose import cite, joined, say
from optbench.engine.metrics import Metric
from optbench.output.figures.curve_plot import grid_figure
from optbench.output.figures.drawing import Look
from optbench.output.figures.picture_plot import picture_figures
from optbench.output.figures.profile_plot import profile_figure
from optbench.output.tables.model import numbered
from optbench.results.experiment import Experiment

_log = logging.getLogger(__name__)
_PANELS_OF_A_FIGURE = 6
_FEWEST_PROBLEMS = 3  # with fewer, a share of the problems says less than the table of results


class Plate(NamedTuple):
    name: str
    kind: str  # of its profile, or `convergence` or `pictures`
    caption: str
    draw: Callable[[], Figure]


def plates(
    experiment: Experiment, comparison: Comparison, metrics: Sequence[Metric], look: Look
) -> list[Plate]:
    found = []
    for name, compute in _wanted_profiles(comparison, metrics):
        try:
            profile = compute()
        except InputError as error:
            _log.warning("no figure %s: %s", name, error)
            continue
        if _shows_nothing(profile):
            continue
        comparison.warn_once(profile.source.left_out)
        profile.warn_of_ends()
        texts = [
            _caption(profile),
            *(note.text for note in (*profile.source.left_out, *fitted_notes(comparison.variants_tried))),
        ]
        own_look = look.for_profile(profile.kind)
        found.append(
            Plate(
                name,
                profile.kind,
                joined(" ", texts),
                partial(profile_figure, profile, own_look, has_caveats=False),
            )
        )
    curves = list(_curve_plates(experiment, comparison, look.for_runs(comparison)))
    found = curves + found if comparison.is_fixed_budget else found + curves
    pictures = picture_figures(
        experiment, comparison.dimensions, comparison.methods, look.for_runs(comparison)
    )
    caption = "The original, noisy and restored pictures, with their PSNR."
    return found + [Plate(name, "pictures", caption, draw) for name, draw in pictures.items()]


def _curve_plates(experiment: Experiment, comparison: Comparison, look: Look) -> Iterator[Plate]:
    """Under a fixed budget all are drawn, since they are the result. Otherwise one figure has the first."""
    if comparison.reused:
        _log.warning(
            "no figure convergence: reused runs have no curves; `optbench run --force` makes them here"
        )
        return
    every = Curves(experiment, comparison).usual_panels()
    shown = every if comparison.is_fixed_budget else every[:_PANELS_OF_A_FIGURE]
    for number, first in enumerate(range(0, len(shown), _PANELS_OF_A_FIGURE), 1):
        panels = [panel() for panel in shown[first : first + _PANELS_OF_A_FIGURE]]
        which = f" on the first {len(shown)} of the {len(every)} functions" if len(shown) < len(every) else ""
        texts = [_what_curves_show(panels) + f" along the runs{which}."]
        texts += [note.text for note in fitted_notes(comparison.variants_tried)]
        draw = partial(grid_figure, panels, comparison, look)
        yield Plate(numbered("convergence", number), "convergence", joined(" ", texts), draw)


def _what_curves_show(panels: Sequence[Panel]) -> str:
    if all(panel.knows_f_star for panel in panels):
        return say("The gap $f - f^*$")
    if any(panel.knows_f_star for panel in panels):
        return say("The gap $f - f^*$, or the gradient norm where $f^*$ is not known,")
    return "The gradient norm"


def _wanted_profiles(
    comparison: Comparison, metrics: Sequence[Metric]
) -> Iterator[tuple[str, Callable[[], Profile]]]:
    """The profiles of one kind follow one another, so that the text can refer to them as a range."""
    seen: Counter[str] = Counter()
    names = {}
    for metric in dict.fromkeys(metric for metric in metrics if metric.is_averaged):
        if not comparison.has_best(metric) or (metric.depends_on_machine and len(comparison.cpus) > 1):
            continue  # the set-up says why these do not compare
        name = re.sub(r"[\W_]+", "-", metric.name, flags=re.ASCII).strip("-") or "metric"
        seen[name.casefold()] += 1
        names[metric] = numbered(name, seen[name.casefold()])
    for metric, name in names.items():
        yield f"performance-{name}", partial(profiles.performance_profile, comparison, metric)
    for metric, name in names.items():
        if len(comparison.methods) == len(comparison.comparable(metric)[0]) == 2:
            yield f"log-ratio-{name}", partial(profiles.log_ratios, comparison, metric)
    yield "data", partial(profiles.data_profile, comparison, profiles.data_metric(comparison))
    yield "accuracy", partial(profiles.accuracy_profile, comparison)


def _shows_nothing(profile: Profile) -> bool:
    """Says whether the curves all coincide, or are of too few problems."""
    shares = profile.shares
    if profile.kind == "log-ratio":
        are_alike = bool((shares.fillna(0) == 0).all(axis=None))
    else:
        are_alike = bool((shares.min(axis=1) == shares.max(axis=1)).all())
    return are_alike or profile.problems < _FEWEST_PROBLEMS


def _caption(profile: Profile) -> str:
    metric = profile.metric.in_a_sentence if profile.metric else ""
    match profile.kind:
        case "performance":
            return say(
                "Performance profiles<source> for the <metric>. Higher is better.",
                source=cite("dolan2002"),
                metric=metric,
            )
        case "log-ratio":
            return say(
                "Logarithms of the ratios<source> of the <metric>, one for each problem.",
                source=cite("morales2002"),
                metric=metric,
            )
        case "data":
            return say(
                "Data profiles<source>: the share of the problems on which $f$ came within a tolerance of "
                "the best value found, against the <metric>.",
                source=cite("more2009"),
                metric=metric,
            )
    return say(
        "Accuracy profiles<source>: the share of the problems on which the final $f$ gained at least a given "
        "number of digits.",
        source=cite("beiranvand2017"),
    )
