"""Runs, rules, trees and state graphs as HTML, ASM text, LaTeX and DOT. Each gives a string."""

from ._views.exports import dot, html, latex, text

__all__ = ["dot", "html", "latex", "text"]
