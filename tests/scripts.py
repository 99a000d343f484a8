"""Runs a script in a process of its own, for what could kill one or depends on how it starts."""

import os
import subprocess
import sys
import textwrap


def output_of(source, *arguments, stdout=subprocess.PIPE, **variables):
    """What the script prints. It starts with the library imported, and must end well."""
    command = [sys.executable, "-c", "from rsasm_dsl import *\n" + textwrap.dedent(source)]
    done = subprocess.run(
        [*command, *arguments],
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        timeout=120,
        env=os.environ | variables,
    )
    assert done.returncode == 0, done.stderr
    return (done.stdout or "").strip()
