"""What the scripts print while they install."""

import subprocess

from scripts.lib.project import ROOT


def bash(script: str) -> subprocess.CompletedProcess:
    command = ["bash", "-ec", f"source scripts/lib/setup.sh; {script}"]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def test_a_step_that_works_is_one_line():
    result = bash("step Installing seq 120")
    assert (result.returncode, result.stdout) == (0, "")
    assert result.stderr == "==> Installing\n"


def test_a_step_that_fails_stops_there_and_shows_why():
    work = "work() { echo cause; (exit 3); echo went on; }"
    result = bash(f"{work}; step Installing work; echo went on")
    assert (result.returncode, result.stdout) == (3, "")
    assert result.stderr == "==> Installing\ncause\n"


def test_a_long_step_says_that_it_goes_on():
    result = bash("sleep() { command sleep 0.1; }; step Installing command sleep 3")
    assert result.stderr.startswith("==> Installing\n    still working\n")
