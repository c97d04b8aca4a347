"""The statistics, on made-up measurements with seeded noise."""

import math
from collections import defaultdict
from contextlib import nullcontext
from dataclasses import replace
from random import Random
from unittest.mock import patch

import pytest

from twinrun import Claim, Growth, Saving, Speedup, Workload
from twinrun.claims import gate, measuring
from twinrun.claims.contenders import Contender
from twinrun.claims.growth import is_exponential, net_exponent
from twinrun.claims.intervals import mean_interval, t_quantile
from twinrun.claims.judging import ALLOWANCE, Judgement

SIZES = (1000, 2000, 4000, 8000, 16_000)


def claim(bound, metrics=("time",), **options):
    return Claim("c", "", "unify", Workload("w", str), SIZES, bound, metrics=metrics, **options)


def linear(n):
    return n


def quadratic(n):
    return n * n / 1000


class Simulated:
    """Stands in for the processes, so that the real trials run on made-up costs."""

    def __init__(self, claim, costs, noise, random):
        self.claim, self.costs, self.noise, self.random = claim, costs, noise, random
        self.answers = defaultdict(str)

    def sample(self, probe, contender, size):
        """One timing in twenty is also disturbed by a neighbour."""
        cost, random = self.costs[contender.engine](size), self.random
        time, memory = (cost * random.lognormvariate(0, self.noise) for _ in range(2))
        return {"time": time * (1.4 if random.random() < 0.05 else 1) / 1e9, "work": cost, "memory": memory}

    def fresh_probes(self, contenders):
        return nullcontext(contenders)

    def difference(self, size, expected, actual):
        return ""

    def close(self):
        pass


def simulate(module, run, stated, costs, noise=0.05, runs=100):
    exercise = Simulated(stated, dict(zip(("optimized", "reference"), costs, strict=False)), noise, Random(1))
    with patch.object(module, "Exercise", lambda *_: exercise):
        return [run() for _ in range(runs)]


def judged(stated, *costs, **options):
    return simulate(
        measuring, lambda: measuring.measure(stated, None).result.verdict, stated, costs, **options
    )


def gate_results(candidate, baseline=linear, stated=None, **options):
    stated = stated or claim(Growth(1))
    sides = Contender("unify", "optimized"), Contender("unify", "reference")
    return simulate(
        gate, lambda: gate.compare(stated, *sides, None), stated, (candidate, baseline), **options
    )


def gated(*arguments, **options):
    return [result.verdict for result in gate_results(*arguments, **options)]


@pytest.mark.parametrize(
    ("probability", "freedom", "tabulated"),
    [(0.975, 1, 12.706), (0.975, 2, 4.303), (0.975, 9, 2.262), (0.995, 4, 4.604), (0.995, 15, 2.947)],
)
def test_quantiles_are_those_of_the_tables(probability, freedom, tabulated):
    assert t_quantile(probability, freedom) == pytest.approx(tabulated, abs=0.001)


def test_two_observations_bound_nothing():
    assert not mean_interval([1, 1]).bounded
    assert mean_interval([1, 2, 3]).high == pytest.approx(2 + 4.303 / math.sqrt(3), abs=0.001)


@pytest.mark.parametrize("power", [0.5, 1, 2, 3])
def test_a_fixed_cost_cancels_out_of_the_exponent(power):
    costs = [2 * 1000**power + n**power for n in SIZES]
    assert net_exponent(SIZES, costs) == pytest.approx(power)


@pytest.mark.parametrize("sizes", [(6, 10, 14), (6, 8, 10, 12, 14)])
def test_exponential_is_told_from_a_steep_polynomial(sizes):
    assert is_exponential(sizes, [2**n for n in sizes])
    assert not is_exponential(sizes, [n**6 for n in sizes])


def test_a_noisy_linear_scan_is_linear_and_a_quadratic_is_not():
    assert judged(claim(Growth(1)), linear).count("confirmed") >= 98
    assert set(judged(claim(Growth(1)), quadratic)) == {"refuted"}


def test_heavy_noise_is_inconclusive_and_never_a_failure():
    assert set(judged(claim(Growth(1)), linear, noise=0.6)) == {"confirmed", "inconclusive"}


def test_a_fixed_cost_does_not_pass_a_quadratic_off_as_linear():
    for fixed in (50_000, 5_000_000):
        assert "confirmed" not in judged(claim(Growth(1)), lambda n, fixed=fixed: fixed + quadratic(n))


def test_counts_tell_n_log_n_from_n_and_times_do_not():
    def sorting(n):
        return n * math.log(n)

    assert set(judged(claim(Growth(1), ("work",)), sorting)) == {"refuted"}
    assert "refuted" not in judged(claim(Growth(1)), sorting)


@pytest.mark.parametrize(
    ("bound", "other", "verdict"),
    [
        (Speedup(10), quadratic, "confirmed"),
        (Speedup(25), quadratic, "refuted"),
        (Saving(1), quadratic, "confirmed"),
        (Saving(1), lambda n: 1000 * n, "refuted"),
    ],
)
@pytest.mark.parametrize("metric", ["work", "time"])
def test_ratios(bound, other, verdict, metric):
    assert judged(claim(bound, (metric,)), linear, other, runs=40).count(verdict) >= 39


def test_a_failure_must_be_seen_twice():
    trials = iter([(Judgement("refuted", ""), []), (Judgement("confirmed", ""), [])])
    assert measuring.confirming(lambda: next(trials), "confirmed")[0].verdict == "inconclusive"


@pytest.mark.parametrize("noise", [0.03, 0.3])
def test_the_gate_gives_no_false_alarm(noise):
    assert "refuted" not in gated(linear, noise=noise, runs=20)


def test_the_gate_catches_a_slowdown_past_the_claims_threshold():
    assert gated(lambda n: 1.3 * n, noise=0.03, runs=20).count("refuted") >= 17
    assert "refuted" not in gated(lambda n: 1.3 * n, stated=claim(Growth(1), slowdown=0.5), runs=5)


def test_the_gate_catches_worse_growth_that_is_not_yet_slower():
    assert set(gated(lambda n: quadratic(n) / 20, runs=10)) == {"refuted"}


@pytest.mark.parametrize("fixed", [3000, 14_000, 20_000, 1_000_000])
def test_dropping_a_fixed_cost_is_not_worse_growth(fixed):
    stated = claim(Growth(1), ("work", "time"))
    assert "refuted" not in gated(linear, lambda n: fixed + n, stated, runs=5)


def test_the_gate_catches_a_drift_in_work_that_timing_cannot_see():
    assert set(gated(lambda n: 1.03 * n, stated=claim(Growth(1), ("work",)), runs=5)) == {"refuted"}


STATED_RISK = 0.025
EDGE = ALLOWANCE["time"]


def within_the_risk(verdicts, wrong):
    """Allows a sample of this size its own error, of two standard deviations."""
    most = STATED_RISK * len(verdicts)
    return verdicts.count(wrong) <= most + 2 * math.sqrt(most)


@pytest.mark.parametrize(
    ("bound", "costs", "metrics", "runs"),
    [
        (Speedup(16), (linear, quadratic), ("time",), 600),
        (Speedup(16), (linear, quadratic), ("time", "memory"), 300),
        (Growth(1), (lambda n: n ** (1 + EDGE),), ("time",), 300),
        (Saving(1), (linear, lambda n: n ** (2 - EDGE)), ("time",), 200),
    ],
    ids=["speedup", "two metrics", "growth", "saving"],
)
@pytest.mark.parametrize("verdict", ["confirmed", "refuted"])
def test_exactly_at_its_bound_a_claim_is_decided_within_the_stated_risk(bound, costs, metrics, runs, verdict):
    # The expected verdict needs no second trial, so it is the easier one to get wrongly.
    stated = replace(claim(bound, metrics, expected=verdict), sizes=SIZES[::2])
    assert within_the_risk(judged(stated, *costs, noise=0.15, runs=runs), verdict)


@pytest.mark.parametrize(
    "candidate", [lambda n: 1.15 * n, lambda n: n * (n / 32_000) ** EDGE], ids=["slowdown", "growth"]
)
def test_exactly_at_its_threshold_the_gate_passes_a_change_within_the_stated_risk(candidate):
    assert within_the_risk(gated(candidate, noise=0.1, runs=200), "confirmed")


def test_noise_does_not_turn_a_steep_polynomial_into_an_exponential():
    stated = claim(Growth(4), expected="refuted")
    assert within_the_risk(judged(stated, lambda n: n**4, noise=0.3), "refuted")
    assert set(judged(claim(Growth(9)), lambda n: 2 ** (n / 1000), runs=10)) == {"refuted"}


def test_a_modest_margin_is_still_confirmed_on_a_noisy_machine():
    assert judged(claim(Speedup(16 / 1.3)), linear, quadratic, noise=0.15).count("confirmed") >= 95
    assert gated(linear, runs=40).count("confirmed") >= 38
    assert gated(lambda n: 1.3 * n, noise=0.1, runs=40).count("refuted") >= 38


def test_the_gate_does_not_pass_sizes_that_one_stall_kept_it_from_measuring():
    stalls = iter([4e8])
    (result,) = gate_results(lambda n: next(stalls, n / 100), runs=1)
    assert result.verdict == "inconclusive" and "larger sizes" in result.detail


@pytest.mark.parametrize(
    ("candidate", "metrics", "words"),
    [
        (lambda n: 149 * n * n / 16_000, ["time"], "149 times slower at n = 16,000; linear became quadratic"),
        (lambda n: 30 * n * n, ["time"], "120,000 times slower at n = 4,000; linear became quadratic"),
        (lambda n: 1.4 * n, ["time"], "40% slower at n = 16,000"),
        (lambda n: 1.05 * n, ["work"], "5% more work at n = 16,000"),
        (lambda n: 5 * n, ["work"], "5 times slower and 5 times as much work at n = 16,000"),
        (lambda n: n**3 / 1e9, ["work"], "linear became cubic"),
        (lambda n: n**1.5 / 1000, ["work"], "linear became n^1.50"),
        (lambda n: n**2 / 1e5, ["memory"], "linear became quadratic; in memory, linear became quadratic"),
    ],
)
def test_a_regression_is_told_in_plain_words(candidate, metrics, words):
    with patch.object(Random, "random", lambda _: 0.5):
        (result,) = gate_results(candidate, stated=claim(Growth(1), metrics), noise=0, runs=1)
    assert result.problems == [words]
