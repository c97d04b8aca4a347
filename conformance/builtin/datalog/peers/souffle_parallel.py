"""Soufflé with several threads."""

from functools import partial

from twinrun.builtin.datalog.peers import souffle

SWITCHES = souffle.SWITCHES
version = souffle.version
evaluate = partial(souffle.evaluate, threads=4)
