from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats
from sklearn.base import clone
from sklearn.model_selection import KFold, cross_val_score

from overbound import (
    Gaussian,
    GaussianMixture,
    Histogram,
    Overbound,
    OverboundEstimator,
    PrincipalGaussian,
    WeightedSum,
    check_bound,
    fit_mixture,
    fit_overbound,
    read_samples,
    read_table,
)
from overbound._shapes.bound import KINDS
from tests.overbound.datasets import SHAPES, covers, draw

METHODS = [*((kind, "tight") for kind in KINDS), ("two-step", "stanford")]
CASES = [(30, 1.0), (101, 1e3), (1000, 1e-3), (4000, 1.0), (4000, 1e3)]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("kind", "two_step"), METHODS)
def test_every_fit_covers_both_tails_of_its_samples(shape, kind, two_step):
    for seed, (count, scale) in enumerate(CASES):
        samples = draw(shape, count, seed, scale)
        for data in samples, Histogram.from_samples(samples, scale * 0.01):
            bound = fit_overbound(data, kind, two_step=two_step)
            assert covers(bound, samples)
            assert check_bound(bound, data).bounded
            assert check_bound(bound, samples).bounded


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", KINDS)
def test_no_fit_is_wider_than_it_need_be(shape, kind):
    samples = draw(shape, 3000)
    bound = fit_overbound(samples, kind)
    step = 0.01 * samples.std()
    worse = bound.centre + 1.01 * (samples - bound.centre), samples + step, samples - step
    assert not all(check_bound(bound, each).bounded for each in worse)


def raw_and_binned(shape, kind):
    for seed, (count, scale) in enumerate(CASES[1:]):
        samples, width = draw(shape, count, seed, scale), scale * 1e-3
        binned = fit_overbound(Histogram.from_samples(samples, width), kind)
        raw = fit_overbound(samples, kind)
        assert abs(binned.centre - raw.centre) <= width / 2 * 1.001
        yield samples, width, raw, binned


# A sample can be anywhere in its bin and the median anywhere in its own: two bins in all.
@pytest.mark.parametrize("shape", SHAPES)
def test_a_gaussian_from_a_histogram_is_wider_by_at_most_two_bins(shape):
    for samples, width, raw, binned in raw_and_binned(shape, "gaussian"):
        assert binned.shape.sigma >= raw.shape.sigma * (1 - 1e-12)
        stretched = replace(raw, offset=2.001 * width)
        probability = np.geomspace(1 / samples.size, 0.45, 2000)
        assert np.any(binned.reach(probability) <= stretched.reach(probability))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["two-step", "paired"])
def test_offset_bounds_from_a_histogram_are_wider_by_about_a_bin(shape, kind):
    for _, width, raw, binned in raw_and_binned(shape, kind):
        extra_bins = (binned.reach(0.05) - raw.reach(0.05)) / width
        assert -0.05 < extra_bins < 2.5  # The search itself stops at 1e-4 of sigma.


@pytest.mark.parametrize("shape", sorted(set(SHAPES) - {"mostly zero"}))
def test_a_pgo_from_a_histogram_clears_the_samples_by_at_most_two_bins(shape):
    for samples, width, raw, binned in raw_and_binned(shape, "pgo"):
        assert type(binned.shape) is type(raw.shape)
        assert covers(binned, samples)
        assert not covers(binned, samples + 2.001 * width * np.sign(samples - binned.centre))
        if isinstance(raw.shape, PrincipalGaussian):
            assert binned.shape.x_rp == pytest.approx(raw.shape.x_rp, abs=width)


def test_the_last_sample_counts_as_one_in_n():
    samples = np.append(np.linspace(-1, 1, 99), 50.0)
    bound = fit_overbound(samples, "gaussian")
    assert bound.shape.sigma == pytest.approx((50 - np.median(samples)) / stats.norm.isf(0.01))
    verdict = check_bound(bound, samples)
    assert (verdict.side, verdict.error, verdict.probability) == ("right", 50, 0.01)


def test_two_values_are_bounded_though_each_has_half_the_probability():
    bound = fit_overbound(np.repeat([-1.0, 1.0], 50), "gaussian")
    assert bound.reach(0.45) == pytest.approx(1)


def test_near_gaussian_data_get_the_gaussian_bound():
    for seed in range(5):
        samples = draw("gaussian", 5000, seed)
        assert fit_overbound(samples, "pgo").shape == fit_overbound(samples, "gaussian").shape


def test_a_pgo_recovers_the_mixture_behind_its_data():
    shape = fit_overbound(GaussianMixture(0.3, 4.0, 0.98).rvs(200_000, 0)).shape
    assert shape.p1 == pytest.approx(0.98, abs=0.002)
    assert 0.3 <= shape.sigma1 < 0.32
    assert 3.9 <= shape.sigma2 < 4.8


def test_em_finds_the_maximum_that_a_general_optimiser_finds():
    samples = draw("mixture", 5000)

    def cost(parameters):
        sigma1, sigma2, p1 = parameters
        narrow, wide = stats.norm.pdf(samples, 0, sigma1), stats.norm.pdf(samples, 0, sigma2)
        return -np.log(p1 * narrow + (1 - p1) * wide).sum()

    best = optimize.minimize(cost, [0.9, 5, 0.9], method="Nelder-Mead", tol=1e-7).x
    for data in samples, Histogram.from_samples(samples):
        mixture = fit_mixture(data)
        assert (mixture.sigma1, mixture.sigma2, mixture.p1) == pytest.approx(best, rel=1e-3)
    assert fit_mixture(samples).var() == pytest.approx(np.mean(samples**2), rel=1e-12)


@pytest.mark.parametrize("name", ["bgmm_heavy", "student_t4", "GSAT0206"])
def test_the_pgo_wins_in_a_sum_of_ten_and_loses_alone(shared, agreement, name):
    if row := read_table("published").get(name):
        pgo, gaussian = (row.overbound(kind).shape for kind in ("pgo", "gaussian"))
    else:
        samples = read_samples(shared / f"reference/two_step/{name}.csv.gz")["all"]
        pgo, gaussian = (fit_overbound(samples, kind).shape for kind in ("pgo", "gaussian"))
    gaussian_m = agreement(f"{name} alone, Gaussian, m", gaussian.isf(1e-7))
    gaussian_sum_m = agreement(f"{name} ten, Gaussian, m", gaussian_m * np.sqrt(10))
    assert agreement(f"{name} alone, PGO, m", pgo.isf(1e-7)) > gaussian_m
    assert (
        agreement(f"{name} ten, PGO, m", WeightedSum(np.ones(10), pgo).isf(1e-7)) < gaussian_sum_m
    )


def test_a_violation_is_found_on_its_side():
    samples = np.append(draw("gaussian", 999), -9)
    verdict = check_bound(Overbound("gaussian", Gaussian(2)), samples)
    assert (verdict.bounded, verdict.side, verdict.error) == (False, "left", -9)
    assert verdict.margin == pytest.approx(2 * stats.norm.isf(1e-3) / 9 - 1)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([], "no samples"),
        (np.arange(29), "too few samples: 29"),
        (np.full(100, 0.1), "constant: every sample is 0.1"),
        (Histogram.from_samples(np.linspace(0, 0.5, 100), 1), "within one bin"),
        ([*range(50), np.nan], "sample 50 is nan"),
        ([*range(50), -np.inf], "sample 50 is -inf"),
        (np.ones((50, 2)), "one column"),
    ],
)
def test_unusable_data_get_a_clear_message(data, message):
    for fit in fit_overbound, fit_mixture:
        with pytest.raises(ValueError, match=message):
            fit(data)


def test_the_estimator_works_with_scikit_learn():
    samples = draw("student-t", 3000)[:, None]
    estimator = clone(OverboundEstimator("gaussian", largest_probability=0.1))
    margins = cross_val_score(estimator, samples, cv=KFold(3))
    by_hand = fit_overbound(samples[1000:], "gaussian", largest_probability=0.1)
    assert margins[0] == check_bound(by_hand, samples[:1000]).margin
    assert 0 <= estimator.fit(samples).score(samples) < 1e-6
    assert estimator.score_samples([estimator.bound_.centre]) == pytest.approx(np.log(0.5))
