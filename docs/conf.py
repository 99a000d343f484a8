"""Sphinx settings."""

from importlib.metadata import version as installed_version

project = "rsasm_dsl"
author = "the rsasm_dsl maintainers"
release = installed_version("rsasm-dsl")

extensions = ["myst_parser"]
exclude_patterns = ["_build"]
myst_heading_anchors = 3

html_theme = "furo"
html_title = "rsasm_dsl"
html_show_copyright = False
html_static_path = ["manual.css"]
html_css_files = ["manual.css"]
