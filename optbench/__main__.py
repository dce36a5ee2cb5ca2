"""Lets `python -m optbench` stand in for `optbench`."""

from optbench.cli import main

main()
