"""Cost-sensitive CART, pruned to the size that cross-validation favours.

scikit-learn grows the trees. Its own pruning goes by impurity and needs a new fit for each
penalty, so pruning by misclassification cost, as the paper has it, is done here.
"""

from typing import Any

import numpy as np
from sklearn.model_selection import GroupKFold, StratifiedKFold
from sklearn.tree import DecisionTreeClassifier

from tailswap_ml._features import Array, Examples
from tailswap_ml._tree import Node, Tree

FOLDS = 10

_MOST_LEAVES = 256
_LEAST_IN_A_LEAF = 5
_MOST_OF_A_CLASS = 20_000
# For each leaf, as a share of the whole weight. From the largest, so small trees come first.
_PENALTIES = np.geomspace(0.1, 1e-4, 40)


def fit(examples: Examples, groups: Array | None, seed: int) -> Tree | None:
    """A group stays within one fold. None if there is too little of either class to learn from."""
    random = np.random.default_rng(seed)
    classes = [np.flatnonzero(examples.labels == label) for label in (False, True)]
    if min(map(len, classes)) < FOLDS:
        return None
    rows = np.concatenate([random.permutation(rows)[:_MOST_OF_A_CLASS] for rows in classes])
    table = np.column_stack([column[rows] for column in examples.features.values()])
    labels = examples.labels[rows]
    # A miss costs the imbalance ratio times a false alarm, so each class weighs a half.
    weights = np.eye(2)[labels.astype(int)] / (2 * np.bincount(labels))

    if groups is not None and len(np.unique(groups[rows])) >= FOLDS:
        folds = GroupKFold(FOLDS).split(table, labels, groups[rows])
    else:
        folds = StratifiedKFold(FOLDS).split(table, labels)
    errors = np.array(
        [
            _Grown(table[fitted], weights[fitted], seed).errors(table[tested], weights[tested])
            for fitted, tested in folds
        ]
    )
    tree = _Grown(table, weights, seed).pruned(_smallest_as_good(errors), list(examples.features))
    return tree if tree.leaves > 1 else None


def _smallest_as_good(errors: Array) -> int:
    """The largest penalty within a standard error of the best, which may be best by luck."""
    best = errors.sum(axis=0).argmin()
    excess = errors - errors[:, best, None]
    return int(np.argmax(excess.mean(axis=0) <= excess.std(axis=0, ddof=1) / FOLDS**0.5))


class _Grown:
    """A full tree, and where each penalty would prune it."""

    def __init__(self, table: Array, weights: Array, seed: int) -> None:
        self._model: Any = DecisionTreeClassifier(
            max_leaf_nodes=_MOST_LEAVES, min_samples_leaf=_LEAST_IN_A_LEAF, random_state=seed
        ).fit(table, weights[:, 1] > 0, sample_weight=weights.sum(axis=1))
        self._left = self._model.tree_.children_left
        self._right = self._model.tree_.children_right
        self._weights = self._by_node(table, weights)
        self._splits = np.flatnonzero(self._left >= 0)[::-1]
        costs = self._weights.min(axis=1)[:, None] + _PENALTIES
        self._kept = np.zeros(costs.shape, bool)
        for node in self._splits:
            below = costs[self._left[node]] + costs[self._right[node]]
            self._kept[node] = below < costs[node]
            costs[node] = np.minimum(below, costs[node])

    def errors(self, table: Array, weights: Array) -> Array:
        """By penalty: the pruned tree's misclassification cost on other examples."""
        arrived = self._by_node(table, weights)
        wrong = np.where(self._weights[:, 1] > self._weights[:, 0], arrived[:, 0], arrived[:, 1])
        errors = np.repeat(wrong[:, None], len(_PENALTIES), axis=1)
        for node in self._splits:
            below = errors[self._left[node]] + errors[self._right[node]]
            errors[node] = np.where(self._kept[node], below, errors[node])
        result: Array = errors[0]
        return result

    def pruned(self, penalty: int, names: list[str]) -> Tree:
        grown = self._model.tree_
        order = [0]
        nodes = []
        for number in order:
            score = round(float(self._weights[number, 1] / self._weights[number].sum()), 4)
            if self._kept[number, penalty]:
                feature = names[grown.feature[number]]
                threshold = float(grown.threshold[number])
                split = {"left": len(order), "right": len(order) + 1}
                nodes.append(Node(score=score, feature=feature, threshold=threshold, **split))
                order += [self._left[number], self._right[number]]
            else:
                nodes.append(Node(score=score))
        return Tree(nodes=tuple(nodes))

    def _by_node(self, table: Array, weights: Array) -> Array:
        """The weight of each class that passes through each node."""
        result: Array = self._model.decision_path(table).T @ weights
        return result
