"""The parameters cell, run and rerun as a reader does, and what counts as a change."""

import pytest

from relkit.chapter.parameters import read_parameters
from relkit.chapter.rerun import changes, settings_of
from relkit.errors import InputError
from relkit.model.parts import SHAPED
from relkit.solve.model import load_model
from relkit.starter import HERE

MODEL = load_model(HERE / "model.toml")
UNSET = "# Parameters\n# lam = 0.1\n# mu = 2"
LAM = "# Parameters\nlam = 0.5\n# mu = 2"
INJECTED = "# Parameters\nmu = 7\n"


def changed_after(*cells):
    namespace = {"In": ["", "a syntax error", *cells]}
    for cell in cells:
        exec(cell, namespace)
    return changes(MODEL, read_parameters(namespace, MODEL))


@pytest.mark.parametrize(
    ("cells", "changed"),
    [
        ([LAM], {"lam": 0.5}),
        ([LAM, "pass", UNSET], {}),
        ([LAM, UNSET], {}),
        ([LAM, "pass", "# Parameters"], {}),
        ([LAM, "# Parameters\n# lam = 0.5\nmu = 3"], {"mu": 3}),
        ([LAM, "distribution = 'deterministic'", LAM], {"lam": 0.5}),
        ([LAM, "for mu in [9]: pass", LAM], {"lam": 0.5}),
        ([LAM, "from math import pi as mu", LAM], {"lam": 0.5}),
        ([LAM, INJECTED], {"lam": 0.5, "mu": 7}),
        ([LAM, INJECTED, "pass", INJECTED, "pass", INJECTED], {"lam": 0.5, "mu": 7}),
        ([LAM, INJECTED, "pass", LAM], {"lam": 0.5}),
        (["# Parameters\nlam = 0.5", INJECTED], {"lam": 0.5, "mu": 7}),
        (["# Parameters\nlamda = 1  # typed", UNSET], {}),
        (["lam = 0.4"], {"lam": 0.4}),
        ([UNSET, UNSET, "lam = 0.4"], {"lam": 0.4}),
        (["mu = 3", LAM, "mu = 3", LAM], {"lam": 0.5, "mu": 3}),
    ],
)
def test_only_the_present_pass_sets_values(cells, changed):
    assert changed_after(*cells) == changed


def test_a_misspelt_name_is_refused():
    with pytest.raises(InputError, match="the parameters cell: unknown parameter 'mue'"):
        changed_after(LAM, "# Parameters\nmue = 1\n")


TIMES = ["exponential", "deterministic", "gamma", "weibull"]


@pytest.mark.parametrize("before", TIMES)
@pytest.mark.parametrize("after", TIMES)
def test_any_other_distribution_is_a_change(before, after):
    published = MODEL.with_parameters(distribution=before, shape=2)
    yours = published.with_parameters(distribution=after)
    expected = {} if before == after else {"repair_distribution": after}
    if after in SHAPED and before not in SHAPED:
        expected["repair_shape"] = 2
    assert changes(published, yours) == expected
    assert published.with_parameters(**settings_of(yours, published)) == yours
