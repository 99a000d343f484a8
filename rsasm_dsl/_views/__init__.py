"""Rules, trees and runs as HTML, LaTeX and DOT."""
