"""Start points other than a function's own."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from testfuncs.function import Objective, repeated
from testfuncs.kernels import Vector


@dataclass(frozen=True)
class Perturbation:
    size: float
    seed: int
    draw: int  # counted from 1

    def of(self, x: Vector) -> Vector:
        # NumPy promises the same raw bits in every release, but not the same uniform().
        bits = np.random.PCG64([self.seed, self.draw]).random_raw(len(x))
        uniform = (bits >> np.uint64(11)) * 2.0**-52 - 1
        return x + self.size * np.maximum(abs(x), 1) * uniform


@dataclass(frozen=True)
class Start:
    pattern: tuple[float, ...] | None = None
    scale: float = 1.0
    perturbation: Perturbation | None = None

    def point(self, function: Objective, n: int) -> Vector:
        x = self.scale * (repeated(self.pattern, n) if self.pattern else function.x0(n))
        return self.perturbation.of(x) if self.perturbation else x

    def label(self, name: str) -> str:
        """The name, with how this start differs from the function's own."""
        parts = []
        if self.pattern:
            shown = ",".join(f"{self.scale * value:g}" for value in self.pattern[:4])
            parts.append(f"x0={shown},..." if len(self.pattern) > 4 else f"x0={shown}")
        elif self.scale != 1:
            parts.append(f"{self.scale:g} x0")
        if self.perturbation:
            parts.append(f"start {self.perturbation.draw}")
        return f"{name} ({', '.join(parts)})" if parts else name

    def as_config(self) -> dict[str, Any]:
        perturb = {"perturb": asdict(self.perturbation)} if self.perturbation else {}
        return {"start": self.pattern, "start_scale": self.scale, **perturb}
