"""Every built-in claim as a pytest-benchmark test: `pytest benchmarks --benchmark-autosave`."""

import pytest

import twinrun
from twinrun.engines.registry import BUILT_IN

CLAIMS = [claim for language in BUILT_IN for claim in twinrun.claims_of(language)]


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.id)
def test_claim(claim, benchmark):
    twinrun.assert_claim(claim, benchmark)
