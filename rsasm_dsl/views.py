"""Runs, rules, trees and state graphs as strings: HTML, ASM text, Python, LaTeX and DOT."""

from ._views.exports import dot, html, latex, python, text

__all__ = ["dot", "html", "latex", "python", "text"]
