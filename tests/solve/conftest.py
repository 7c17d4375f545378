from fractions import Fraction

import pytest

from relkit import Model, load_model
from relkit.model.expression import parse
from relkit.model.parts import Parameter, State, Transition

STANDBY = """
initial = "S0"
transitions = [
  { from = "S0", to = "S1", rate = "lam" },
  { from = "S1", to = "S2", rate = "lam" },
  { from = "S1", to = "S0", activity = "repair" },
  { from = "S2", to = "S1", activity = "repair" },
]
[parameters]
lam = 0.1
mu = 2
[states]
S0 = { up = true }
S1 = { up = true }
S2 = { up = false }
[activities]
repair = { distribution = "exponential", mean = "1/mu" }
[measures]
busy = "time_in(S1, S2)"
repairs = "completions(repair)"
failures = "entries(S2)"
recoveries = "moves(S1, S0)"
profit = "1000*availability - 50*busy - 20*repairs"
"""


@pytest.fixture(scope="session")
def model_of():
    """Build a model that starts in state 0 from arcs (i, j, rate) and its down states."""

    def build(arcs, down, measures=None, **parameters):
        size = 1 + max([0, *down, *(max(i, j) for i, j, _ in arcs)])
        return Model(
            title="Test",
            initial="S0",
            states={f"S{i}": State(up=i not in down) for i in range(size)},
            transitions=tuple(Transition(f"S{i}", f"S{j}", parse(str(r))) for i, j, r in arcs),
            parameters={name: Parameter(Fraction(str(x))) for name, x in parameters.items()},
            measures={name: parse(text) for name, text in (measures or {}).items()},
        )

    return build


@pytest.fixture(scope="session")
def model_from(tmp_path_factory):
    """Load a model from the text of its file."""

    def load(text):
        path = tmp_path_factory.mktemp("model") / "model.toml"
        path.write_text(text, encoding="utf-8")
        return load_model(path)

    return load


@pytest.fixture(scope="session")
def standby(model_from):
    """Two units in cold standby, with one repairer."""
    return model_from(STANDBY)
