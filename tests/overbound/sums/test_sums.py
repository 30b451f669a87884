import itertools
import json

import numpy as np
import pytest
from scipy import integrate, stats

from overbound import Gaussian, GaussianMixture, PrincipalGaussian, WeightedSum
from overbound._sums.normal_tail import normal_quantile, normal_tail

SVN63 = PrincipalGaussian(0.419, 4.425, 0.97, 1.073)


def test_quantiles_match_the_reference(shared, agreement):
    cases = json.loads((shared / "reference/pgo_quantiles.json").read_text())["cases"]
    assert len(cases) == 30
    for case in cases:
        bounds = [PrincipalGaussian(*row) for row in case["pgo"]]
        total = WeightedSum(case["coefficients"], bounds, case["gaussian_variance"])
        excess_m = total.isf(case["tail_probability"]) - case["quantile"]
        agreement("pgo_quantiles.json, m", excess_m)
        assert (excess_m >= -0.001).all()
        assert (excess_m <= 0.01).all()


def exact_mixture_tail(coefficients, mixtures, variances, x):
    """A sum of mixtures is a mixture of 2**n Gaussians."""
    tail = 0.0
    choices = [[(m.p1, m.sigma1), (1 - m.p1, m.sigma2)] for m in mixtures]
    for choice in itertools.product(*choices):
        weights, sigmas = np.array(choice).T
        tail += weights.prod() * stats.norm.sf(
            x / np.sqrt(coefficients**2 @ (sigmas**2 + variances))
        )
    return tail


@pytest.mark.parametrize("seed", range(12))
def test_tail_is_never_below_the_exact_one_and_is_tight(seed):
    rng = np.random.default_rng(seed)
    scale, count = 10 ** rng.uniform(-3, 3), rng.integers(1, 7)
    narrow = scale * rng.uniform(0.1, 1, count)
    mixtures = [GaussianMixture(s, s * rng.uniform(1, 40), rng.uniform(0.5, 0.999)) for s in narrow]
    coefficients = rng.normal(size=count) * 10 ** rng.uniform(-2, 0, count)
    variances = (narrow * rng.uniform(0.1, 3, count)) ** 2
    total = WeightedSum(coefficients, mixtures, variances)
    x = total.std() * np.append(0, np.geomspace(0.01, 300, 200))
    exact = exact_mixture_tail(coefficients, mixtures, variances, x)
    assert (total.sf(x) >= exact * (1 - 1e-9)).all()
    assert total.sf(x) == pytest.approx(exact, rel=1e-9, abs=2e-13)


@pytest.mark.parametrize("bound", [SVN63, PrincipalGaussian(1.0, 1.1, 0.2, 4.0)])
def test_one_term_with_noise_matches_direct_integration(bound):
    def integrand(y, x):
        return bound.pdf(y) * stats.norm.sf(x - y, scale=0.3)

    total = WeightedSum([1.0], bound, 0.09)
    for x in (0.2, bound.x_rp, 1.5 * bound.x_rp, 5 * bound.sigma2):
        edges = sorted({-bound.x_rp, bound.x_rp, x, x - 3, x + 3, -60, 60})
        parts = [
            integrate.quad(integrand, a, b, (x,), epsabs=1e-16)
            for a, b in itertools.pairwise(edges)
        ]
        assert total.sf(x) == pytest.approx(sum(part[0] for part in parts), rel=1e-8, abs=5e-14)


def test_a_bound_with_no_gaussian_part_gives_its_own_quantiles():
    probabilities = 10.0 ** -np.arange(1, 10)
    excess_m = WeightedSum([-2.0], SVN63).isf(probabilities) - 2 * SVN63.isf(probabilities)
    assert (excess_m >= 0).all()
    assert (excess_m < 0.002).all()


def test_probabilities_below_rounding_are_bounded_not_guessed():
    probabilities = 10.0 ** -np.arange(11, 30, 2)
    ratio = WeightedSum([1.0], SVN63, 0.01).isf(probabilities) / SVN63.isf(probabilities)
    assert (ratio > 1).all()
    assert (ratio < 1.1).all()


@pytest.mark.parametrize(
    "parameters",
    [(0.4, 2, 0.9, 1e9), (1e-9, 1e9, 0.5, 1), (1, 1, 0.01, 1e-9), (1, 2, 1 - 1e-12, 9)],
)
def test_extreme_shapes_are_still_bounded(parameters):
    bound, probabilities = PrincipalGaussian(*parameters), np.array([1e-2, 1e-7])
    ratio = WeightedSum([1.0], bound).isf(probabilities) / bound.isf(probabilities)
    assert (ratio >= 1 - 1e-9).all()
    assert (ratio < 1.01).all()


def test_gaussian_terms_add_in_variance():
    total = WeightedSum([3, -4, 12], [Gaussian(1.0), None, Gaussian(0.6)], [0, 1, 0.64])
    assert total.std() == pytest.approx(13)
    assert total.isf([1e-9, 0.9]) == pytest.approx(stats.norm.isf([1e-9, 0.9], scale=13))
    assert total.sf([-5, 60]) == pytest.approx(stats.norm.sf([-5, 60], scale=13), rel=1e-9)


def test_a_sum_of_nothing_is_zero():
    assert WeightedSum([0.0, 0.0], SVN63).isf(1e-7) == 0


def test_compiled_normal_tail_matches_scipy():
    z = np.linspace(0, 11.99, 2000)
    assert [normal_tail(2 * x, 2.0)[0] for x in z] == pytest.approx(stats.norm.sf(z), 1e-10, 0)
    p = np.geomspace(1e-25, 0.49, 200)
    assert [normal_quantile(x) for x in p] == pytest.approx(stats.norm.isf(p), abs=1e-10)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: WeightedSum([1, np.nan], SVN63), "coefficients"),
        (lambda: WeightedSum([1, 1], [SVN63]), "one for each coefficient"),
        (lambda: WeightedSum([1], SVN63, -1), "gaussian_variance"),
        (lambda: WeightedSum([1], SVN63, 1).isf(0), "probability"),
        (lambda: WeightedSum([1], SVN63, 1).sf(np.nan), "NaN"),
    ],
)
def test_bad_input_is_named(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()
