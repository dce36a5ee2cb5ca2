"""What Windows does differently, simulated on POSIX."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest

import optbench
from tests.support import (
    COMMAND,
    cli,
    in_every_python,
    is_gone,
    linux_only,
    posix_only,
    start_cli,
    stored_count,
    wait_until,
    write,
)

pytestmark = posix_only
STUDY = "methods: [{method: SM, label: Petrović}, GD]\nfunctions: POWER\ndimensions: 4"
PROCESSES = """
    import os, subprocess, sys

    class Popen(subprocess.Popen):
        def __init__(self, *arguments, start_new_session=False, **options):
            super().__init__(*arguments, **options)

    subprocess.Popen, sys.executable = Popen, os.path.abspath("launcher")
    os.killpg = lambda group, number: None
"""
METHOD = """
    import itertools, os, signal, subprocess, sys, time, numpy as np, optbench

    class Odd(optbench.StepRule):
        def length(self, run):
            open(f"pid-{{os.getpid()}}", "w").close()
            {}
            return 0.5
"""
HELD = """
    import os

    def unless_held(call):
        def checked(*paths, **options):
            if os.path.basename(paths[-1]) in os.environ["HELD"].split():
                raise PermissionError(13, "Access is denied")
            return call(*paths, **options)
        return checked

    os.replace, os.unlink = unless_held(os.replace), unless_held(os.unlink)
"""


def under_a_launcher(action, settings):
    """As in a venv, and with no sessions or process groups."""
    Path(write("launcher", f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?')).chmod(0o755)
    write("odd.py", METHOD.format(action))
    write("s.yaml", f"plugins: odd.py\nmethods: Odd\nfunctions: POWER\ndimensions: 1\n{settings}")
    return in_every_python(PROCESSES)


def worker_pid():
    wait_until(lambda: list(Path().glob("pid-*")))
    return int(next(Path().glob("pid-*")).name.removeprefix("pid-"))


def test_the_memory_of_a_launchers_child_is_limited():
    env = under_a_launcher("[np.ones(10**6) for _ in range(100)] and time.sleep(600)", "memory_limit: 400MB")
    cli("run", "s.yaml", env=env, code=1)
    assert "out of memory" in optbench.load("results/s")["message"][0]
    assert not psutil.pid_exists(worker_pid()) or is_gone(psutil.Process(worker_pid()))


@linux_only
def test_a_launchers_sleep_is_not_charged_to_its_child():
    """The launcher sleeps while the child waits for a processor, which is not to be charged."""
    always_waiting = """
    import psutil

    status = psutil.Process.status
    psutil.Process.status = lambda process: status(process) if process.children() else psutil.STATUS_RUNNING
    """
    under_a_launcher("time.sleep(2)", "t_e: 0.3")
    cli("run", "s.yaml", env=in_every_python(PROCESSES + always_waiting))
    assert optbench.load("results/s")["status"][0] == "converged"


def test_ctrl_c_in_a_shared_console_ends_the_workers_and_stores_no_error():
    env = under_a_launcher("sum(itertools.repeat(0))", "t_e: 1h")
    process = start_cli("run", "s.yaml", env=env, start_new_session=True)
    worker = psutil.Process(worker_pid())
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait(60) == 130
    wait_until(lambda: is_gone(worker))
    assert "Traceback" not in process.communicate()[1]
    assert stored_count("results/s") == 0


def test_a_worker_takes_no_notice_of_ctrl_c():
    cli("run", "s.yaml", env=under_a_launcher("signal.raise_signal(signal.SIGINT)", ""))
    assert optbench.load("results/s")["solved"].all()


def test_redirected_output_is_utf_8_and_csv_files_tell_excel_so():
    legacy = {"PYTHONIOENCODING": "cp1252"}
    assert "Petrović" in cli("run", write("s.yaml", STUDY), env=legacy).stdout
    assert cli("table", "--format", "latex", env=legacy).stdout == Path("results/s/tables.tex").read_text(
        "utf-8"
    )
    with open("redirected.csv", "w") as file:
        subprocess.run(
            [*COMMAND, "table", "--format", "csv"], stdout=file, env=os.environ | legacy, check=True
        )
    cli("profile", "-o", "profile.CSV")
    for name in ("results/s/counts.csv", "redirected.csv", "profile.CSV"):
        assert Path(name).read_bytes().startswith(b"\xef\xbb\xbf")
        assert "Petrović" in "".join(pd.read_csv(name).columns)
    assert optbench.import_runs("redirected.csv", "back")["method"][0] == "Petrović"
    # Neither a pipe nor plain ASCII needs the mark, which some readers take for text.
    assert cli("table", "--format", "csv").stdout.startswith("function")
    cli("table", "--compare", "GD", "--format", "csv", "-o", "plain.csv")
    assert Path("plain.csv").read_bytes().startswith(b"function")


def test_a_table_that_is_open_in_excel_stops_nothing_else():
    write("results/s/counts.csv", "old")
    write("results/s/ranking.csv", "of an earlier config")
    env = in_every_python(HELD) | {"HELD": "counts.csv ranking.csv"}
    done = cli("run", write("s.yaml", STUDY), env=env)
    assert "Number of iterations" in done.stdout
    assert done.stderr.count("is it open in another program? It is out of date") == 2
    assert Path("results/s/counts.csv").read_text() == "old"
    assert "GD" in Path("results/s/wins.csv").read_text("utf-8")
    cli("import", write("t.csv", "method,function,n,NOI\nTheirs,POWER,4,7"), "-o", "results/s", env=env)
    asked_for = cli("table", "--format", "csv", "-o", "results/s/counts.csv", env=env, code=2)
    assert "is it open in another program?" in asked_for.stderr


@pytest.mark.parametrize(("error", "code"), [("EINVAL", 0), ("ENOSPC", 1)])
def test_a_closed_pipe_is_told_from_a_full_disk(error, code):
    failing = f"""
        import errno, io, os, sys

        class Output(io.FileIO):
            def write(self, data):
                if os.path.samestat(os.fstat(1), os.stat(os.devnull)):
                    return len(data)
                raise OSError(errno.{error}, os.strerror(errno.{error}))

        sys.stdout = io.TextIOWrapper(io.BufferedWriter(Output(1, "w", closefd=False)))
    """
    assert bool(cli("list", "configs", env=in_every_python(failing), code=code).stderr) == bool(code)
