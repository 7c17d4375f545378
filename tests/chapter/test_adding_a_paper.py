"""The example in "Adding a paper" runs as it stands."""

import re
import shutil

from relkit import sources
from relkit import starter as scaffold
from relkit.chapter import outputs as outputs_module
from relkit.sources import find_sources


def test_the_example_makes_a_chapter(tmp_path, monkeypatch):
    page = (find_sources().pages / "adding-a-paper.md").read_text(encoding="utf-8")
    folder = tmp_path / "standby"
    folder.mkdir()
    shutil.copy(f"{scaffold.__path__[0]}/model.toml", folder)
    for name, text in re.findall(r"(?ms)^```\w+\n# (\S+\.(?:toml|csv))\n(.*?)^```", page):
        (folder / name).write_text(text, encoding="utf-8")
    outputs = []
    monkeypatch.setattr(sources, "PAPERS", tmp_path)
    monkeypatch.setattr(outputs_module, "display", lambda bundle, **_: outputs.append(bundle))

    exec(re.findall(r"(?ms)^```python\n(.*?)^```", page)[0], {})

    record = outputs[-1][outputs_module.RECORD]
    assert [cell["verdict"] for cell in record["cells"]] == ["match", "match", "differs"]
    assert [(f["id"], f["explained"]) for f in record["findings"]] == [
        ("standby-transposed-digits", True)
    ]
    assert [each["verdict"] for each in record["formulas"] + record["claims"]] == ["right", "holds"]
    assert record["problems"] == []
