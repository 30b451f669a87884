"""The two-step and paired bounds: against Blanch's routine, and against exact sums."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from overbound import Gaussian, Histogram, Overbound, check_bound, fit_overbound
from overbound._fitting.stanford import stanford_side
from overbound._samples.empirical import Empirical
from tests.overbound.datasets import draw

STEP = 0.125
SUM_METHODS = [("paired", "tight"), ("two-step", "tight"), ("two-step", "stanford")]


def test_each_side_matches_blanchs_routine(shared, agreement):
    folder = shared / "reference/two_step"
    runs = pd.read_csv(folder / "results.csv")
    assert len(runs) == 20
    for run in runs.itertuples():
        samples = pd.read_csv(folder / f"{run.dataset}.csv.gz")["x"].to_numpy()
        data = Empirical.of(samples if run.side == "right" else -samples)
        mean, sigma = stanford_side(data, run.epsilon, run.n_bins)
        assert abs(agreement("two-step mean", mean - run.mean)) <= 1e-8
        # The routine's search stops within 0.01 above.
        assert -0.011 <= agreement("two-step sigma", sigma - run.sigma) <= 0


def test_the_stanford_fit_takes_the_larger_side(shared):
    folder = shared / "reference/two_step"
    runs = pd.read_csv(folder / "results.csv").query("n_bins == 200")
    for dataset, sides in runs.groupby("dataset"):
        samples = pd.read_csv(folder / f"{dataset}.csv.gz")["x"].to_numpy()
        bound = fit_overbound(samples, "two-step", two_step="stanford")
        offsets = sides["mean"] - np.where(sides.side == "right", 1, -1) * np.median(samples)
        assert bound.offset == pytest.approx(offsets.max(), abs=1e-8)
        assert 0 <= sides.sigma.max() - bound.shape.sigma <= 0.011


def sum_exceeds_its_bound(samples, bound, signs):
    """Convolve samples on a lattice exactly, and compare the tail with the bound's formula."""
    cells = np.rint(samples / STEP).astype(int)
    one = np.bincount(cells - cells.min()) / cells.size
    mass, lowest = np.ones(1), 0
    for sign in signs:
        mass = np.convolve(mass, one[::sign])
        lowest += cells.min() if sign > 0 else -cells.max()
    terms = len(signs)
    beyond = STEP * (lowest + np.arange(mass.size)) - sum(signs) * bound.centre
    score = (beyond - terms * bound.offset) / (bound.shape.sigma * np.sqrt(terms))
    allowed = (1 + bound.excess_mass) ** terms * norm.sf(score)
    return bool(np.any((np.cumsum(mass[::-1])[::-1] > allowed) & (score > 0.5)))


def test_with_one_sided_errors_the_paired_bound_holds_for_the_sum_and_the_gaussian_fails():
    samples = STEP * np.round(np.maximum(draw("gaussian", 5000), 0) / STEP)
    assert sum_exceeds_its_bound(samples, fit_overbound(samples, "gaussian"), [1] * 20)
    assert not sum_exceeds_its_bound(samples, fit_overbound(samples, "paired"), [1] * 20)


@pytest.mark.parametrize("shape", ["skewed", "bimodal", "student-t", "biased", "mostly zero"])
@pytest.mark.parametrize(("kind", "two_step"), SUM_METHODS)
def test_the_bound_of_a_sum_holds_for_errors_of_any_shape(shape, kind, two_step):
    samples = STEP * np.round(draw(shape, 2000) / STEP)
    bound = fit_overbound(samples, kind, two_step=two_step)
    for signs in [1], [1, -1], [1] * 12, [-1] * 12, [1, 1, -1] * 3:
        assert not sum_exceeds_its_bound(samples, bound, signs)


def test_covering_both_tails_is_not_enough_for_a_two_step_bound():
    samples = np.maximum(draw("gaussian", 5000), 0)
    sigma = 1.01 * fit_overbound(samples, "gaussian").shape.sigma
    assert not check_bound(Overbound("two-step", Gaussian(sigma), 0, 0.01, 0.0025), samples).bounded


@pytest.mark.parametrize("two_step", ["tight", "stanford"])
def test_a_histogram_of_ten_billion_samples(two_step):
    bins = np.arange(-5500, 5500)
    counts = np.rint(1e10 * np.diff(norm.cdf(np.arange(-5500, 5501) / 1000))).astype(int)
    histogram = Histogram(0.001, bins, counts, 0, 1, -5.5, 5.5)
    bound = fit_overbound(histogram, "two-step", two_step=two_step)
    assert check_bound(bound, histogram).bounded
    assert bound.shape.sigma == pytest.approx(1, abs=0.05)
    assert bound.offset < 0.05
