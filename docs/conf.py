"""Sphinx's settings for the manual."""

import sys
from importlib.metadata import version as installed_version
from pathlib import Path

from sphinx.util import logging

sys.path.insert(0, str(Path(__file__).parent))
import problem_keys

project, release = "disposal", installed_version("disposal")
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_title, html_show_copyright = "furo", f"disposal {release}", False
myst_heading_anchors = 3
smartquotes = False  # they would turn a flag's two hyphens into a dash
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = False  # so that like parameters can share a line

if problem_keys.PAGE.read_text(encoding="utf-8") != problem_keys.page():
    logging.getLogger(__name__).warning("problem-keys.md is out of date; run python docs/problem_keys.py")


def _skip_pydantic(app, what, name, member, skip, options):
    return True if name.startswith("model_") else None


def setup(app):
    app.connect("autodoc-skip-member", _skip_pydantic)
