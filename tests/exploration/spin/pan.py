"""Has SPIN verify the claims of a model. Anything short of a clear answer is an error."""

import re
import subprocess

SUMMARY = re.compile(r"State-vector \d+ byte, depth reached \d+, errors: (\d+)")
REFUTATION = re.compile(r"pan:1: (acceptance cycle|assertion violated|end state in claim reached)")
CUT_SHORT = re.compile(r"too small|out of memory|reached -DMEMLIM|Interrupted")


def run(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=30)
    assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout + done.stderr


def holds(output):
    summary = SUMMARY.search(output)
    assert summary, f"pan gave no summary:\n{output}"
    assert not CUT_SHORT.search(output), f"pan's search was cut short:\n{output}"
    if summary[1] == "0":
        assert "Search not completed" not in output, f"pan's search was cut short:\n{output}"
        return True
    assert REFUTATION.search(output), f"pan found something other than a refutation:\n{output}"
    return False


def verified(model, claims, folder, *options):
    (folder / "model.pml").write_text(model)
    run(folder, "spin", "-a", "model.pml")
    run(folder, "gcc", "-O0", "-w", "-DNOREDUCE", "-o", "pan", "pan.c")
    search = ["./pan", "-a", "-n", "-w12", "-m20000", *options]
    return [holds(run(folder, *search, "-N", f"q{number}")) for number in range(claims)]
