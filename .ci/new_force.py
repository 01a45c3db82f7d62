"""Follow the page "Adding a force" on a copy of the package, and run its test."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
page = (ROOT / "docs/adding-a-force.md").read_text(encoding="utf-8")
module, entry, test = re.findall(r"^```python\n(.*?)^```", page, re.M | re.S)
module_path, list_path = re.findall(r"`(disposal/\S+\.py)`", page)

with tempfile.TemporaryDirectory() as name:
    copy = Path(name)
    shutil.copytree(ROOT / "disposal", copy / "disposal")
    (copy / module_path).write_text(module, encoding="utf-8")
    listed, count = re.subn(r"^PERTURBATIONS\b.*\n", entry, (copy / list_path).read_text(encoding="utf-8"), flags=re.M)
    if count != 1:
        sys.exit(f"{list_path} should define PERTURBATIONS once")
    (copy / list_path).write_text(listed, encoding="utf-8")
    environment = os.environ | {"DISPOSAL_CACHE_DIR": str(copy / "kernels"), "PYTHONPATH": name}
    subprocess.run([sys.executable, "-c", test], cwd=copy, env=environment, check=True)
