"""A conformance test, which fails until the bug in unifier.py is mended: `pytest test_unifier.py`."""

from unifier import run


def test_it_agrees_with_the_reference(twinrun_check):
    twinrun_check("unify", run)
