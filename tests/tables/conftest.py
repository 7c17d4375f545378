from pathlib import Path

import pytest

import relkit
from relkit.audit.cells import decode_table

EXTRAS = """
[measures]
profit = "1000*availability - 50*time_in(S1, S2)"
earned = "total(profit)"
slope = "derivative(mtsf, mu)"

[variants.warm]
description = "The pump in service can fail too"
transitions = [{ from = "S3", to = "S1", rate = "lam" }]
"""


@pytest.fixture(scope="session")
def samples():
    return Path(__file__).parent / "samples"


@pytest.fixture(scope="session")
def pumps(samples, tmp_path_factory):
    """Two pumps, with an MTSF of 140.172, and of 175.303 at mu = 1.2."""
    path = tmp_path_factory.mktemp("model") / "pumps.toml"
    path.write_text((samples / "pumps.toml").read_text(encoding="utf-8") + EXTRAS, encoding="utf-8")
    return relkit.load_model(path)


@pytest.fixture
def audit_of(pumps):
    """Checks bytes, or text in which ⏎ ends a line, against the pumps."""

    def run(content, **options):
        data = content.replace(" ⏎ ", "\n").encode() if isinstance(content, str) else content
        return decode_table(data, "paper.txt").check(pumps, **options)

    return run
