"""Read the formulas that a paper prints, as a user gives them to the search.

The text is ``measure = expression``, or several such definitions parted by semicolons or new
lines. A definition whose name is no measure of the table is a *part*, such as a numerator, that
the others may use. Symbols may be spelt as in a table's headings, so ``λ`` stands for ``lam``.
"""

import re
from collections.abc import Callable, Mapping

import numpy as np

from relkit.audit.cells import Formulas
from relkit.errors import InputError, located, unknown
from relkit.model.expression import Node, dependency_order, parse
from relkit.model.measures import TIME
from relkit.model.spec import Spec
from relkit.tables.names import find_name

MAX_NODES = 2_000
FUNCTIONS: Mapping[str, np.ufunc] = {
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
}
_BETWEEN_DEFINITIONS = re.compile(r";|\n(?=[^=\n]*=)")


def read_formulas(formula: Formulas, model: Spec, measures: list[str]) -> dict[str, Node]:
    """The trees of a paper's formulas and of their parts, in the model's own names.

    Parameters
    ----------
    formula : str, mapping of str to str, or None
    model : Spec
    measures : list of str
        The measures that the table shows.

    Raises
    ------
    InputError
        If a formula cannot be read, or none gives a measure of the table.
    """
    texts = {}
    for name, text in _definitions(formula).items():
        if not name and len(measures) > 1:
            raise InputError(f"formula: say which measure it gives, as in {measures[0]} = …")
        measure = find_name(name or measures[0], model.all_measures.names, model)
        texts[measure if measure in measures else name] = text
    if texts and texts.keys().isdisjoint(measures):
        raise InputError(f"formula: gives none of the table's measures ({', '.join(measures)})")
    known = list(dict.fromkeys([*texts, *model.parameters, *model.all_measures.names, TIME]))
    trees = {}
    for name, text in texts.items():
        with located(f"formula for {name}"):
            if name in model.parameters:
                raise InputError("that is a parameter; set it in the model or the table")
            trees[name] = _in_known_names(parse(text, rational=False).tree, known, model)
    if sum(1 for tree in trees.values() for _ in tree.walk()) > MAX_NODES:
        raise InputError(f"formula: has more than the limit of {MAX_NODES:,} symbols and signs")
    dependency_order("formula", {name: _names(tree) for name, tree in trees.items()})
    return trees


def _definitions(formula: Formulas) -> Mapping[str, str]:
    """Each definition's text by its name, which is "" if it has none."""
    if not isinstance(formula, str):
        return formula or {}
    lines = [line.rpartition("=") for line in _BETWEEN_DEFINITIONS.split(formula)]
    return {name.strip(): text for name, _, text in lines if text.strip()}


def _in_known_names(node: Node, known: list[str], model: Spec) -> Node:
    if node.op == "name":
        if name := find_name(node.args[0], known, model):
            return Node("name", (name,))
        raise unknown("symbol", node.args[0], known)
    if node.op == "call" and (node.args[0] not in FUNCTIONS or len(node.children) != 1):
        raise InputError(f"write a product with *; the functions are {', '.join(FUNCTIONS)}")
    return _mapped(node, lambda child: _in_known_names(child, known, model))


def _names(tree: Node) -> set[str]:
    return {node.args[0] for node in tree.walk() if node.op == "name"}


def _mapped(node: Node, change: Callable[[Node], Node]) -> Node:
    return Node(node.op, tuple(change(a) if isinstance(a, Node) else a for a in node.args))
