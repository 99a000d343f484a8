"""Sphinx settings."""

from importlib.metadata import version as installed_version

project = "rsasm_dsl"
author = "the rsasm_dsl maintainers"
release = installed_version("rsasm-dsl")

extensions = ["myst_parser", "sphinx.ext.autodoc"]
exclude_patterns = ["_build"]
default_role = "literal"
myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_typehints = "none"

html_theme = "furo"
html_title = "rsasm_dsl"
html_show_copyright = False
