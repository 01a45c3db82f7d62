"""Run the examples of the manual's pages and of the public docstrings, and check their types."""

import argparse
import dataclasses
import doctest
import inspect
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir, contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


@contextmanager
def empty_folder():
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "problems").symlink_to(ROOT / "problems")
        yield Path(name)


def code_of(page, language):
    blocks = re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
    # The README's commands that install are CI's own first steps.
    return "".join(code for code in blocks if "pip install" not in code)


def run(page, keep_pictures):
    """The shell examples come first. A how-to must draw the picture of its own name."""
    with empty_folder() as folder:
        subprocess.run(["bash", "-ec", code_of(page, "sh")], cwd=folder, check=True)
        subprocess.run([sys.executable, "-c", code_of(page, "python")], cwd=folder, check=True)
        if page.parent.name == "how-to":
            picture = folder / f"{page.stem}.png"
            if not picture.is_file():
                sys.exit(f"{page} does not draw {picture.name}")
            if keep_pictures:
                shutil.copy(picture, page.parent)


def check_types(pages):
    """As in a user's project, with none of our settings. A misspelt name must be the only error."""
    scripts = {f"{page.stem.replace('-', '_')}_page.py": code_of(page, "python") for page in pages}
    scripts["misspelt.py"] = "import disposal\ndisposal.optimize\n"
    cache = ROOT / ".mypy_cache/examples"
    command = [sys.executable, "-m", "mypy", "--ignore-missing-imports", "--cache-dir", cache, *scripts]
    with empty_folder() as folder:
        for name, code in scripts.items():
            (folder / name).write_text(code, encoding="utf-8")
        environment = os.environ | {"MYPYPATH": str(ROOT)}
        said = subprocess.run(command, cwd=folder, capture_output=True, text=True, env=environment).stdout
    errors = [line for line in said.splitlines() if line.startswith(tuple(scripts)) and ": error:" in line]
    if len(errors) != 1 or "optimize" not in errors[0]:
        sys.exit(f"mypy should find the misspelt name and nothing else:\n{said}")


def parameters_of(public):
    if inspect.isfunction(public):
        return list(inspect.signature(public).parameters)
    if dataclasses.is_dataclass(public):
        return [field.name for field in dataclasses.fields(public)]
    return list(getattr(public, "model_fields", getattr(public, "_fields", ())))


def check_docstrings():
    """Each public name must describe all its parameters or fields, and its examples must give what they show."""
    import disposal

    runner, faults = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS), []
    for name in disposal.__all__:
        public = getattr(disposal, name)
        text = inspect.getdoc(public) or ""
        described = re.findall(r"\w+", " ".join(re.findall(r"^    ([\w, ]+): \S", text, re.M)))
        if missing := [each for each in parameters_of(public) if each not in described]:
            faults.append(f"{name} does not describe {', '.join(missing)}")
        with empty_folder() as folder, chdir(folder):
            example = doctest.DocTestParser().get_doctest(text, {"disposal": disposal}, name, None, None)
            if runner.run(example).failed:
                faults.append(f"the example of {name} fails")
    if faults:
        sys.exit("\n".join(faults))


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("pages", nargs="*", type=Path)
parser.add_argument("--docstrings", action="store_true", help="also check the docstrings of the public names")
parser.add_argument("--keep-pictures", action="store_true", help="replace the how-tos' pictures with the new ones")
chosen = parser.parse_args()
for each in chosen.pages:
    print(f"Examples of {each}", flush=True)
    run(each, chosen.keep_pictures)
if chosen.pages and not chosen.keep_pictures:
    check_types(chosen.pages)
if chosen.docstrings:
    print("Examples of the docstrings", flush=True)
    check_docstrings()
