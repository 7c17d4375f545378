"""The front stays thin, and no module imports itself by way of others.

`lint-imports` holds the order of the folders, which pyproject.toml gives.
"""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

import relkit

PACKAGE = Path(relkit.__file__).parent
TOOLS = ("relkit.slips", "relkit.reports", "relkit.runner", "relkit.site", "relkit.cli")


def test_making_a_chapter_loads_no_tool():
    program = "import sys, relkit; relkit.Chapter('el-said'); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    loaded = run.stdout.split()
    assert "relkit.chapter.chapter" in loaded
    assert [name for name in loaded if name.startswith(TOOLS)] == []


def test_there_is_no_circle_of_imports():
    graph = grimp.build_graph("relkit", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(graph.modules) > 0


def test_only_the_doors_load_a_module_by_name():
    def loads_by_name(path):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        called = (ast.unparse(node.func) for node in ast.walk(tree) if isinstance(node, ast.Call))
        return any(name.endswith(("import_module", "__import__")) for name in called)

    found = {
        path.relative_to(PACKAGE).as_posix()
        for path in PACKAGE.rglob("*.py")
        if loads_by_name(path)
    }
    assert found == {"__init__.py", "doors.py"}
