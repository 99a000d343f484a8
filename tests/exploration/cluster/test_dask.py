"""`simulate` on a local Dask cluster."""

import subprocess
import sys
from pathlib import Path


def test_a_cluster_gives_the_same_result_and_a_dead_worker_an_error():
    script = Path(__file__).with_name("script.py")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300)
    assert done.stdout.splitlines() == ["['deep', 'low'] True", "simulate has no result"], (
        done.stderr
    )
    assert done.returncode == 0
