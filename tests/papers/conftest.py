"""Fixtures for the paper that a test module names in its KEY."""

from collections import Counter

import pytest

from relkit import load_paper


@pytest.fixture(scope="module")
def paper(request):
    return load_paper(request.module.KEY)


@pytest.fixture(scope="module")
def published(request, results):
    """The paper's entries in the built book's results.json."""
    kinds = ("cells", "formulas", "claims", "findings")
    key = request.module.KEY
    return {kind: [each for each in results[kind] if each["paper"] == key] for kind in kinds}


@pytest.fixture(scope="module")
def verdicts(published):
    kinds = ("cells", "formulas", "claims")
    return {kind: Counter(each["verdict"] for each in published[kind]) for kind in kinds}
