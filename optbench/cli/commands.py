"""The kinds of command: one that reads an experiment, and the group that lists them all by job."""

import os
from itertools import pairwise
from typing import Any

import click

from optbench.common.garbage import skip_collection_at_exit
from optbench.common.prose import listed

JOBS = {
    "Make runs": ("rank", "init", "run", "solve"),
    "Check a paper": ("reproduce", "diff"),
    "Show the results": ("table", "profile", "plot", "report", "export"),
    "Add results made elsewhere": ("import",),
    "Find your way": ("list", "completion"),
}


class GroupedByJob(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for job, names in JOBS.items():
            with formatter.section(job):
                room = formatter.width - width - 6
                formatter.write_dl(
                    [(n.ljust(width), self.commands[n].get_short_help_str(room)) for n in names]
                )


class ResultsCommand(click.Command):
    """Takes `--compare A B` for `--compare A --compare B`, and a folder without `--results` before it."""

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return [*super().collect_usage_pieces(ctx), "[DIR]"]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with_values = {
            spelling
            for option in self.params
            if isinstance(option, click.Option) and not option.is_flag
            for spelling in option.opts
        }
        spelled_out: list[str] = []
        is_listing = False
        for argument in args:
            if spelled_out and spelled_out[-1] in with_values:
                pass  # it is that option's value
            elif argument.startswith("-"):
                is_listing = argument.partition("=")[0] == "--compare"
            elif is_listing and not (os.sep in os.path.normpath(argument) and os.path.isdir(argument)):
                spelled_out.append("--compare")
            elif not self._is_own_argument(argument):
                spelled_out.append("--results")
            spelled_out.append(argument)
        if spelled_out.count("--results") > max(args.count("--results"), 1) and not ctx.resilient_parsing:
            folders = [word for option, word in pairwise(spelled_out) if option == "--results"]
            raise click.UsageError(f"Give one experiment's folder, not {listed(folders)}.", ctx)
        return super().parse_args(ctx, spelled_out)

    def invoke(self, ctx: click.Context) -> Any:
        skip_collection_at_exit()
        return super().invoke(ctx)

    def _is_own_argument(self, word: str) -> bool:
        """A word that is no folder is left to the command's own argument, which can then report a typo."""
        arguments = [parameter for parameter in self.params if isinstance(parameter, click.Argument)]
        is_choice = any(word.casefold() in getattr(argument.type, "choices", ()) for argument in arguments)
        return is_choice or (
            bool(arguments) and not os.path.isdir(word) and os.sep not in os.path.normpath(word)
        )
