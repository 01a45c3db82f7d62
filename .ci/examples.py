"""Run the shell and Python examples of Markdown pages, each page in an empty folder of its own."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path


def run(page):
    blocks = re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
    # The README's commands that install are CI's own first steps.
    shell = "".join(code for kind, code in blocks if kind == "sh" and "python3 -m venv" not in code)
    python = "".join(code for kind, code in blocks if kind == "python")
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "problems").symlink_to(Path("problems").resolve())
        subprocess.run(["bash", "-ec", shell], cwd=folder, check=True)
        subprocess.run([sys.executable, "-c", python], cwd=folder, check=True)


for name in sys.argv[1:]:
    print(f"Examples of {name}", flush=True)
    run(Path(name))
