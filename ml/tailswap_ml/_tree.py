"""A decision tree as plain data."""

from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from tailswap_ml._features import Array, Examples
from tailswap_solver.internal import Amount, Count, Name, Record

MAX_NODES = 2047
EVEN = 0.5


class Node(Record):
    score: Annotated[Amount, Field(ge=0, le=1)]
    """The share of yes among the examples that came here, both classes weighing the same."""
    feature: Name | None = None
    """None in a leaf."""
    threshold: Amount | None = None
    left: Count | None = None
    """The node for a feature that is at most the threshold."""
    right: Count | None = None


class Tree(Record):
    nodes: Annotated[tuple[Node, ...], Field(min_length=1, max_length=MAX_NODES)]
    """The root comes first, and every node before its children."""

    @model_validator(mode="after")
    def _is_a_tree(self) -> Self:
        children = []
        for number, node in enumerate(self.nodes):
            split = node.feature, node.threshold, node.left, node.right
            if split == (None,) * 4:
                continue
            if None in split or min(node.left or 0, node.right or 0) <= number:
                raise ValueError(f"has a broken split at node {number}. Train the model again")
            children += [node.left or 0, node.right or 0]
        if sorted(children) != list(range(1, len(self.nodes))):
            raise ValueError("is not a tree. Train the model again")
        return self

    @property
    def leaves(self) -> int:
        return (len(self.nodes) + 1) // 2

    def scores(self, features: dict[str, Array]) -> Array:
        size = len(next(iter(features.values())))
        scores = np.empty(size)
        waiting = [(0, np.arange(size))]
        while waiting:
            number, rows = waiting.pop()
            node = self.nodes[number]
            if node.feature is None or not len(rows):
                scores[rows] = node.score
            else:
                left = features[node.feature][rows] <= node.threshold
                waiting += [(node.left or 0, rows[left]), (node.right or 0, rows[~left])]
        return scores

    def says_yes(self, examples: Examples) -> Array:
        return self.scores(examples.features) > EVEN

    def drawn(self, number: int = 0, indent: str = "") -> Iterator[str]:
        node = self.nodes[number]
        if node.feature is None:
            yield f"{indent}{'yes' if node.score > EVEN else 'no'} ({node.score:.2f})"
            return
        for sign, child in (("<=", node.left or 0), (">", node.right or 0)):
            question = f"{indent}{node.feature} {sign} {node.threshold:.4g}"
            if self.nodes[child].feature is None:
                yield f"{question}: {next(self.drawn(child))}"
            else:
                yield question
                yield from self.drawn(child, indent + "|   ")
