"""The notebook that ``relkit new`` writes. It keeps running when the model file is rewritten."""

from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from relkit.chapter.parameters import HEADING
from relkit.model.expression import plain_number
from relkit.model.spec import Spec

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
INTRODUCTION = """\
# A model and a printed table

Describe your system in `model.toml`, and put the table that you want to check in `table.csv`,
with each number exactly as it is printed. Then run this notebook again.

To try other values, take the `#` off a line below and run the notebook from there on. The check
keeps the model file's values."""
LOADING = """\
from pathlib import Path

import numpy as np

import relkit

# The files lie beside this notebook. The full path is for running it from another folder.
folder = Path() if Path("model.toml").exists() else Path({folder!r})
model = relkit.load_model(folder / "model.toml")
analysis = relkit.Analysis("mine", model.title)
yours = analysis.read_parameters(globals(), model)
yours"""
STEPS = {
    "## The measures": "yours.solve()",
    "Reliability is the chance of no failure so far, and availability that of being up now.": """\
times = np.linspace(0, min(3 * yours.solve()["mtsf"], 1e6) or 1, 61)
curves = yours.sweep("reliability", "availability", t=times).set_index("t")
analysis.figure("over-time", "R(t) and A(t).", curves, x="Time t", y="Probability")""",
    "## The table\n\nA cell that differs shows the printed value above the model's.": """\
audit = relkit.check(model, folder / "table.csv")
audit""",
    "The search offers a cause only if that regenerates the printed digits. "
    "Swap two digits in `table.csv` to see it work.": """\
for explanation in audit.search():
    print(explanation.description)
if not audit.search():
    print("No explanation found." if audit.differing else "No cell differs.")""",
}


def starter_notebook(folder: Path, model: Spec) -> NotebookNode:
    """Return a notebook that solves the model in `folder`, and checks the table there."""
    lines = [HEADING]
    for name, parameter in model.parameters.items():
        meaning = f"  # {parameter.meaning}" if parameter.meaning else ""
        lines.append(f"# {name} = {plain_number(parameter.value)}{meaning}")
    cells = [
        new_markdown_cell(INTRODUCTION),
        new_code_cell("\n".join(lines), metadata={"tags": ["parameters"]}),
        new_code_cell(LOADING.format(folder=str(folder.resolve()))),
    ]
    for text, code in STEPS.items():
        cells += [new_markdown_cell(text), new_code_cell(code)]
    return new_notebook(
        cells=cells, metadata={"kernelspec": KERNEL, "language_info": {"name": "python"}}
    )
