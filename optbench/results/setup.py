"""The set-up of some runs: what decided their results, and so what every table must state."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from optbench.engine.metrics import GRADIENT_WEIGHT, Metric
from optbench.engine.rules import STOP_KEYS, Rules


@dataclass(frozen=True)
class Setup:
    rules: Rules | None = None  # None for runs that were made elsewhere
    gradient_weight: float = GRADIENT_WEIGHT
    metrics: tuple[Metric, ...] = ()  # those of the functions

    @classmethod
    def of(cls, config: Mapping[Any, Any]) -> Self:
        """From a stored config, or from a frame's `attrs`, which have the same keys."""
        rules = None
        if config.get("protocol"):
            time_limit = config.get("time_limit") or Rules.time_limit
            stop = {key: STOP_KEYS[key]["parse"](value) for key, value in config.get("stop", {}).items()}
            rules = Rules.of(config["protocol"], time_limit=float(time_limit), **stop)
        metrics = tuple(Metric(**described) for described in config.get("metrics", ()))
        return cls(rules, float(config.get("gradient_weight", GRADIENT_WEIGHT)), metrics)

    def as_config(self) -> dict[str, Any]:
        rules = self.rules
        return {
            "protocol": rules and rules.protocol.name,
            "stop": rules.stop if rules else {},
            "time_limit": rules and rules.time_limit,
            "gradient_weight": self.gradient_weight,
            "metrics": [metric.as_config() for metric in self.metrics],
        }

    def as_text(self) -> str:
        """For a frame's column, which unlike its `attrs` survives `pd.concat` and a CSV file."""
        return json.dumps(self.as_config())

    @property
    def cost_text(self) -> str:
        return f"Cost = NF + {self.gradient_weight:g} NG"

    @property
    def notes(self) -> list[str]:
        if not (rules := self.rules):
            return []
        if rules.protocol.accepts_stalls:
            return [f"t_e = {rules.time_limit:g} s of CPU time per run; protocol: {rules.protocol.name}."]
        bound = f"max({rules.gtol:g}, {rules.rtol:g} |g0|)" if rules.rtol else f"{rules.gtol:g}"
        budget = f" within {rules.max_evaluations} evaluations" if rules.max_evaluations else ""
        solved = f"Solved: |g|_{rules.norm} <= {bound}{budget}"
        return [f"Protocol: {rules.protocol.name}. {solved}; t_e = {rules.time_limit:g} s."]


def mixture_notes(methods: Mapping[Setup, list[str]]) -> list[str]:
    """What differs between the set-ups in one frame, each of which comes with its methods."""
    settings = {setup: setup.as_config() | setup.rules.stop for setup in methods if setup.rules}
    notes, first = [], next(iter(methods))
    if any(setup.gradient_weight != first.gradient_weight for setup in methods):
        notes.append(f"The runs come with different gradient weights; here {first.cost_text} for all.")
    keys = [
        key for key in next(iter(settings.values()), ()) if key not in ("stop", "gradient_weight", "metrics")
    ]
    if differing := [key for key in keys if len({values[key] for values in settings.values()}) > 1]:
        parts = [
            f"{', '.join(methods[setup])} with {', '.join(f'{key} = {values[key]}' for key in differing)}"
            for setup, values in settings.items()
        ]
        notes.append(
            f"WARNING: these runs have different set-ups: {'; '.join(parts).replace('None', 'off')}."
        )
    if settings and (unknown := [m for setup in methods if not setup.rules for m in methods[setup]]):
        notes.append(f"WARNING: the set-up of {', '.join(unknown)} is not known.")
    return notes
