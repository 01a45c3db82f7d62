"""Run the shell and Python examples of Markdown pages, each page in an empty folder, and check their types."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = str(Path(__file__).resolve().parents[1])
CACHE = f"{ROOT}/.mypy_cache/examples"


def run(page):
    blocks = re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
    # The README's commands that install are CI's own first steps.
    shell = "".join(code for kind, code in blocks if kind == "sh" and "python3 -m venv" not in code)
    python = "".join(code for kind, code in blocks if kind == "python")
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "problems").symlink_to(Path("problems").resolve())
        subprocess.run(["bash", "-ec", shell], cwd=folder, check=True)
        subprocess.run([sys.executable, "-c", python], cwd=folder, check=True)
        if python:
            check_types(python, folder)


def check_types(code, folder):
    """As in a user's project, with none of our settings. The last line must be the only error."""
    (Path(folder) / "example.py").write_text(code + "disposal.optimize\n", encoding="utf-8")
    command = [sys.executable, "-m", "mypy", "--ignore-missing-imports", "--cache-dir", CACHE, "example.py"]
    said = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, env=os.environ | {"MYPYPATH": ROOT}
    ).stdout
    errors = [line for line in said.splitlines() if line.startswith("example.py") and ": error:" in line]
    if len(errors) != 1 or "optimize" not in errors[0]:
        sys.exit(f"mypy should find the misspelt name and nothing else:\n{said}")


for name in sys.argv[1:]:
    print(f"Examples of {name}", flush=True)
    run(Path(name))
