import sys

from tabukit.cli import run_process

sys.exit(run_process())
