"""The statistics, on made-up measurements with seeded noise."""

import math
from random import Random

import pytest

from twinrun import Claim, Growth, Saving, Speedup, Workload
from twinrun.claims import gate, measuring
from twinrun.claims.growth import is_exponential, net_exponent
from twinrun.claims.intervals import mean_interval, t_quantile
from twinrun.claims.judging import Judgement, judge
from twinrun.claims.samples import Record

SIZES = (1000, 2000, 4000, 8000, 16_000)


def claim(bound, metrics=("time",), **options):
    return Claim("c", "", "unify", Workload("w", str), SIZES, bound, metrics=metrics, **options)


def linear(n):
    return n


def quadratic(n):
    return n * n / 1000


def noisy_round(random, cost, sizes, noise):
    """One sample in twenty is also disturbed by a neighbour."""
    factors = {n: random.lognormvariate(0, noise) * (1.4 if random.random() < 0.05 else 1) for n in sizes}
    return {n: {"time": cost(n) * factors[n], "work": cost(n), "memory": 0} for n in sizes}


def verdicts(decide, costs, sizes=SIZES, most=measuring.MOST_ROUNDS, noise=0.05, runs=100):
    random = Random(1)

    def trial():
        records = [Record("") for _ in costs]
        for _ in range(most):
            for record, cost in zip(records, costs, strict=True):
                record.rounds.append(noisy_round(random, cost, sizes, noise))
            if (judgement := decide(records)).settled:
                break
        return judgement, records

    return [measuring.confirming(trial, "confirmed")[0].verdict for _ in range(runs)]


def judged(stated, *costs, **options):
    return verdicts(lambda records: judge(stated, records), costs, **options)


def gated(candidate, baseline=linear, stated=None, **options):
    stated = stated or claim(Growth(1))
    return verdicts(
        lambda records: gate.judge_change(stated, *records),
        (candidate, baseline),
        SIZES[::2],
        gate.MOST_ROUNDS,
        **options,
    )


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
