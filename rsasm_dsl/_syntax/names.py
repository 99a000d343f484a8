"""Finding the named parts of a rule."""

from __future__ import annotations

from typing import Any

from .._trees.tree import Path, Tree
from .._values.errors import Fault
from .._values.text import brief
from .scope import facts

_Link = tuple[Any, int] | None  # a path, last index first, so that deep names share their start


class PartIndex:
    """Where each name stands in a tree. A rewrite that moves no name hands it on."""

    def __init__(self, tree: Tree) -> None:
        self._links: dict[str, list[_Link]] = {}
        self._paths: dict[str, Path] = {}
        waiting: list[tuple[Tree, _Link]] = [(tree, None)]
        while waiting:
            node, link = waiting.pop()
            if node.name is not None and link is not None:
                self._links.setdefault(node.name, []).append(link)
            if node.label != "signature" and (node is tree or facts(node).names):
                waiting.extend((child, (link, i)) for i, child in enumerate(node.children))

    def same_as(self, other: PartIndex) -> bool:
        return self._links == other._links

    def path(self, name: str) -> Path:
        path = self._paths.get(name)
        if path is None:
            path = self._paths[name] = self._find(name)
        return path

    def _find(self, name: str) -> Path:
        links = self._links.get(name, [])
        if not links:
            known = ", ".join(brief(known) for known in sorted(self._links)[:12]) or "none"
            raise Fault(
                f"the rule has no part named {brief(name)} (its names: {known})",
                f"name one with rule.named({brief(name)}); a name inside a quote does not count",
            )
        if len(links) > 1:
            raise Fault(
                f"the name {brief(name)} stands {len(links)} times in the rule",
                'give each copy a name of its own, as in unquote(part).named("inner")',
            )
        path, link = [], links[0]
        while link is not None:
            link, index = link
            path.append(index)
        return tuple(reversed(path))


def part_index(tree: Tree) -> PartIndex:
    index: PartIndex | None = tree._memo.parts
    if index is None:
        index = tree._memo.parts = PartIndex(tree)
    return index


def same_names(a: Tree, b: Tree) -> bool:
    """Whether two rules have the same names in the same places."""
    if a.name != b.name:
        return False
    return not (facts(a).names or facts(b).names) or part_index(a).same_as(part_index(b))
