"""A run as an HTML report, a rule as LaTeX and a tree as Graphviz DOT. Each gives a string."""

from ._views.exports import dot, html, latex

__all__ = ["dot", "html", "latex"]
