"""Imports run one way, as the page on the architecture says."""

import ast
from pathlib import Path

import pytest

import relkit

PACKAGE = Path(relkit.__file__).parent
LAYERS = ["model", "solve", "audit", "show", "publish", "cli"]


def layers_imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = ((prefix + alias.name).split(".") for alias in node.names)
            yield from (name[1] for name in names if name[0] == "relkit" and name[1:])


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_no_later_one(layer):
    later = LAYERS[LAYERS.index(layer) + 1 :]
    paths = sorted((PACKAGE / layer).rglob("*.py"))
    assert paths
    assert [(p.name, name) for p in paths for name in layers_imported(p) if name in later] == []
