"""Run a program quietly, and stop with all that it said if it fails."""

import os
import subprocess
import sys
from pathlib import Path


def run(*command: str | Path, **variables: str) -> None:
    done = subprocess.run(
        command, env=os.environ | variables, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    if done.returncode:
        sys.exit(f"{done.stdout}\n{Path(command[0]).name} exited with {done.returncode}.")
