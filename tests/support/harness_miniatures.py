"""Tiny engines for the example language, each broken in its own way."""

import ctypes
import dataclasses
import itertools
import mmap
import os
import sys
import time

from harness_tools import CALC

import twinrun
from twinrun.engines.loading import load_object

LANGUAGE = load_object(CALC)


def _value(tree, wrong=lambda op, left, right: None):
    if not hasattr(tree, "op"):
        return tree.value
    left, right = _value(tree.left, wrong), _value(tree.right, wrong)
    if tree.op == "/" and right == 0:
        raise twinrun.ProgramError("division by zero")
    if (answer := wrong(tree.op, left, right)) is not None:
        return answer
    return (
        int(left / right)
        if tree.op == "/"
        else {"+": left + right, "-": left - right, "*": left * right}[tree.op]
    )


def right(request):
    return _value(request.case)


def _floor(op, left, right):
    return left // right if op == "/" else None


def _square(op, left, right):
    return 0 if op == "*" and left == right == 7 else None


def floors(request):
    return _value(request.case, _floor)


def floors_and_squares(request):
    return _value(request.case, lambda *parts: _floor(*parts) if parts[0] == "/" else _square(*parts))


@twinrun.engine(features=[], version="0.3")
def no_division(request):
    assert "/" not in request.source
    return right(request)


@twinrun.engine(features=["divison"])
def misdeclared(request):
    return right(request)


@twinrun.engine(switches=["cache", "fold", "peephole", "shift"])
def either_of_two(request):
    return floors(request) if {"fold", "shift"} - request.without else right(request)


def raises(request):
    if "*" in request.source:
        print("about to multiply")
        raise KeyError("*")
    return right(request)


def segfaults(request):
    return ctypes.string_at(0) if "*" in request.source else right(request)


def exits(request):
    return sys.exit(7) if "*" in request.source else right(request)


def hoards(request):
    hoard = []
    while "*" in request.source:
        hoard.append(b"x" * (1 << 20))
    return right(request)


def reserves(request):
    """As snmalloc and AddressSanitizer do, it maps far more than it touches."""
    with mmap.mmap(-1, 1 << 30, mmap.MAP_PRIVATE):
        time.sleep(0.06)
        return right(request)


def hangs(request):
    time.sleep(600)


def hangs_on_products(request):
    return hangs(request) if "*" in request.source else right(request)


_calls = itertools.count(1)


def flaky(request):
    return right(request) + (next(_calls) == 5)


def wrong_and_then_stuck(request):
    return hangs(request) if next(_calls) > 1 else "wrong"


def unsupported(request):
    raise twinrun.Unsupported("everything")


def returns_an_object(request):
    return object()


def _loops(tree, context):
    while context.enabled("shift") and "*" in LANGUAGE.show(tree):
        pass
    return LANGUAGE.reference(tree, context)


def _dies(tree, context):
    if context.enabled("shift") and "*" in LANGUAGE.show(tree):
        os.abort()
    return LANGUAGE.reference(tree, context)


def _commutes(trial):
    if getattr(trial.case, "op", None) not in ("+", "-"):
        raise twinrun.NotApplicable
    swapped = dataclasses.replace(trial.case, left=trial.case.right, right=trial.case.left)
    return trial.unchanged(swapped, "swapping the operands")


LOOPING = dataclasses.replace(LANGUAGE, optimized=_loops)
DYING = dataclasses.replace(LANGUAGE, optimized=_dies)
IDLE_SWITCH = dataclasses.replace(
    LANGUAGE, optimized=LANGUAGE.reference, features={**LANGUAGE.features, "powers": "never generated"}
)
FALSE_LAW = dataclasses.replace(LANGUAGE, laws=[twinrun.Law("operands commute", _commutes)])
BROKEN_GENERATOR = dataclasses.replace(LANGUAGE, generate=lambda choices, *_: choices.pick([0, 0, 0, 1]) / 0)
BROKEN_SIZE = dataclasses.replace(LANGUAGE, size=lambda tree: tree.value)
