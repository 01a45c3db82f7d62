"""No NaN, diverged or escaping orbit becomes an index."""

import subprocess
import sys
from pathlib import Path


def test_no_decision_within_a_strategys_bounds_leads_out_of_an_array():
    script = Path(__file__).with_name("random_decisions.py")
    ended = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    assert ended.stdout.endswith("No index was out of bounds.\n")
