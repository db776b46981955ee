"""Run the command line as `python -m sdfbench`."""

from sdfbench.cli import main

main()
