"""Commands for finding one's way."""

from __future__ import annotations

from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from optbench.cli import options
from optbench.cli.options import EXAMPLES, PATH
from optbench.cli.output import note, show, terminal_width
from optbench.common.errors import InputError, OptbenchError
from optbench.engine.protocol import PROTOCOLS

if TYPE_CHECKING:
    from optbench.engine.run import Run
    from testfuncs.kernels import Vector

_KINDS = ("methods", "functions", "configs", "papers")


@click.command(
    "list",
    epilog=EXAMPLES
    + """
    optbench list methods""",
)
@click.argument("kind", type=options.choice(_KINDS), required=False)
def list_(kind: str | None) -> None:
    """List the methods, functions, configs or papers."""
    from optbench.cli import listings
    from optbench.output.tables.formats import render

    tables = [table for name in ([kind] if kind else _KINDS) for table in getattr(listings, name)()]
    show(render(tables, "text", terminal_width()))


@click.command(
    epilog=EXAMPLES
    + """
    optbench init
    optbench init my-study.yaml"""
)
@click.argument("file", type=PATH, default="study.yaml")
def init(file: Path) -> None:
    """Write a commented starter config.

    FILE defaults to study.yaml. An existing file is never overwritten.
    """
    if file.exists():
        raise InputError(f"{file} exists already; give another name")
    show(files(__package__).joinpath("starter.yaml").read_text("utf-8"), file)
    note(f"next: optbench run {file}")


def _method_names() -> list[str]:
    from optbench.methods.catalog import BUILT_IN

    return [kind.name for kind in BUILT_IN]


class _IterationPrinter:
    def __init__(self, every: int) -> None:
        self._every = every
        self._previous: tuple[Vector, float] | None = None  # x and the gradient norm

    def __call__(self, run: Run) -> None:
        if run.iterations == 0:
            show("iteration evaluations                 f gradient norm        step       gamma\n")
        if run.iterations % self._every == 0:
            counts = f"{run.iterations:9} {run.evaluations:11}"
            show(f"{counts} {run.f:17.9e} {run.tested_norm:13.4e} {self._step(run):>11} {run.gamma:11.3e}\n")
        self._previous = (run.x, run.grad_norm)

    def _step(self, run: Run) -> str:
        if self._previous is None:
            return ""
        x, grad_norm = self._previous
        scaled = (run.x - x) / grad_norm
        return f"{run.dot(scaled, scaled) ** 0.5:.3e}"


@click.command(
    epilog=EXAMPLES
    + """
    optbench solve ADSS "Diagonal 7" -n 1000 --protocol papers
    optbench solve TADSS raydan-1 -n 1000 --set safeguard=true --every 100"""
)
@click.argument("method", shell_complete=options.completing(_method_names))
@click.argument("function", shell_complete=options.completing(options.function_names))
@click.option("-n", metavar="N", help="The dimension. Default: 1000, or the smallest in the config.")
@click.option("--protocol", type=options.choice(list(PROTOCOLS)), help="Default: strict.")
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="A parameter of the method, or a key of `stop` such as gtol.",
)
@click.option(
    "--plugin",
    "plugins",
    multiple=True,
    metavar="FILE",
    type=PATH,
    help="A Python file with your method, line search or function.",
)
@click.option(
    "--every", type=click.IntRange(min=1), default=1, metavar="K", help="Print every K-th iteration only."
)
@click.option(
    "--config", metavar="CONFIG", help="Repeat a run of this study. METHOD and FUNCTION are its labels."
)
@click.option("--pdb", "debugs", is_flag=True, help="If the run raises, stop there in Python's debugger.")
@options.time_limit
def solve(
    method: str,
    function: str,
    n: str | None,
    settings: tuple[str, ...],
    every: int,
    debugs: bool,
    **keys: Any,
) -> None:
    """Follow one run, iteration by iteration.

    The step is the distance moved over the gradient norm, which is phi for a step to x - phi g.
    Gamma is the curvature along that step.
    """
    from optbench.running.single_run import observe, single_task, task_in
    from optbench.study.loading import load_study

    if malformed := [setting for setting in settings if "=" not in setting]:
        raise InputError(f"--set takes KEY=VALUE, not '{malformed[0]}'")
    if (config := keys.pop("config")) is None:
        task = single_task(method, function, n or 1000, dict(text.split("=", 1) for text in settings), keys)
    elif settings or keys["plugins"] or keys["protocol"]:
        raise InputError("with --config, the study gives the settings, the plugins and the protocol")
    else:
        task = task_in(load_study(config, keys["time_limit"]), method, function, n)
    try:
        outcome = observe(task, _IterationPrinter(every))
    except OptbenchError as error:
        if not (debugs and error.__cause__):
            raise
        import pdb

        note(f"error: {error}")
        pdb.post_mortem(error.__cause__.__traceback__)
        raise click.exceptions.Exit(error.exit_code) from None
    status = f"{outcome.status} ({outcome.message})" if outcome.message else outcome.status
    show(
        f"{task.method.label} on {task.function.label}, n = {task.n}: {status}, "
        f"{'solved' if outcome.solved else 'not solved'}\n"
        f"{outcome.iterations} iterations, {outcome.evaluations} evaluations, "
        f"{outcome.gradient_evaluations} gradient evaluations, "
        f"f = {outcome.point.f:.9g}, gradient norm = {outcome.grad_norm:.3g}\n"
    )


@click.command(
    epilog=EXAMPLES
    + """
    eval "$(optbench completion bash)"
    optbench completion fish > ~/.config/fish/completions/optbench.fish"""
)
@click.argument("shell", type=options.choice(("bash", "zsh", "fish")))
@click.pass_context
def completion(ctx: click.Context, shell: str) -> None:
    """Print the script that turns on tab completion."""
    from click.shell_completion import get_completion_class

    script = get_completion_class(shell)
    assert script
    show(script(ctx.find_root().command, {}, "optbench", "_OPTBENCH_COMPLETE").source())


COMMANDS = (list_, init, solve, completion)
