from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from arch.univariate import backtest as arch_tests
from scipy import stats

from varsrc.backtesting import evaluate, records

T = stats.t(5, scale=0.6**0.5)
VAR = T.ppf(0.99)
ES, BASEL = (T.expect(lb=T.ppf(level), conditional=True) for level in (0.99, 0.975))


def garch(runs, days, seed=0):
    """Return losses and their true volatility, one row a run."""
    shocks = T.rvs((days, runs), random_state=np.random.default_rng(seed))
    sigma = np.ones_like(shocks)
    for t in range(1, days):
        sigma[t] = np.sqrt(0.02 + (0.08 * shocks[t - 1] ** 2 + 0.9) * sigma[t - 1] ** 2)
    return (shocks * sigma).T, sigma.T


def on_days(days, n):
    return 2.0 * np.isin(np.arange(n), days)


@pytest.mark.filterwarnings("ignore::varsrc.RiskWarning")
@pytest.mark.parametrize("moving", [False, True])
@pytest.mark.parametrize(("n", "q"), [(8, 0.5), (40, 0.1), (250, 0.01), (600, 0.05)])
def test_the_statistics_of_many_records_are_those_of_each(n, q, moving):
    rng = np.random.default_rng(n)
    var = 1 + moving * rng.random(n) / 2
    drawn = records.tossed(n, q, 25, rng)
    edges = [[], [0], [n - 1], [0, n - 1], [0, 1, 2, 3], [n - 3, n - 2, n - 1], range(n)]
    for row in [*drawn, *(np.r_[days, n, n + 1].astype(int) for days in edges)]:
        expected = evaluate(on_days(row, n), var, 1 - q).statistic
        found = {
            "independence": records.independence(row[None], n),
            "conditional_coverage": records.conditional_coverage(row[None], n, q),
            "duration": records.duration(row[row < n][None], n),
            "dynamic_quantile": records.dynamic_quantile(row[None], var, q),
        }
        for name, [value] in found.items():
            assert value == pytest.approx(expected[name], rel=1e-5, abs=1e-5), (name, row)
        # evaluate takes these two from the same code, so arch is the independent check.
        theirs = arch_tests.christoffersen_independence(-on_days(row, n), var)
        assert found["independence"] == pytest.approx([theirs.stat], rel=1e-5, abs=1e-5), row
        theirs = arch_tests.christoffersen_conditional_coverage(-on_days(row, n), var, q)
        assert found["conditional_coverage"] == pytest.approx([theirs.stat], rel=1e-5, abs=1e-5)


def test_the_records_follow_their_laws():
    rng = np.random.default_rng(0)
    choices, counts = np.unique(records.shuffled(6, 2, 6000, rng), axis=0, return_counts=True)
    assert choices.tolist() == [list(pair) for pair in combinations(range(6), 2)]
    assert stats.chisquare(counts).pvalue > 0.01
    days = records.tossed(4, 0.3, 6000, rng)
    patterns = np.bincount(np.where(days < 4, 2 ** np.minimum(days, 4), 0).sum(axis=1))
    heads = np.array([pattern.bit_count() for pattern in range(16)])
    assert stats.chisquare(patterns, 6000 * 0.3**heads * 0.7 ** (4 - heads)).pvalue > 0.01


def test_the_default_seed_keeps_the_size_in_one_year():
    losses, sigma = garch(1000, 250)
    tables = [evaluate(x, VAR * s, 0.99, es=ES * s) for x, s in zip(losses, sigma, strict=True)]
    sizes = (pd.DataFrame([table.exact_p_value for table in tables]) <= 0.05).mean()
    assert sizes.between(0.03, 0.07).all(), sizes
    # Years without an exceedance share every statistic, and must not share their tie-break.
    clean = [t.exact_p_value["kupiec"] for t in tables if not t.statistic["traffic_light"]]
    law = stats.uniform(stats.binom.sf(6, 250, 0.01), 0.99**250)
    assert stats.kstest(clean, law.cdf).pvalue > 0.01


def test_the_tests_of_timing_see_clusters_and_not_the_rate():
    bunched = evaluate(on_days([*range(100, 105), *range(700, 705)], 1000), 1, 0.99).exact_p_value
    assert (bunched.drop(["kupiec", "traffic_light"]) <= 0.003).all() and bunched["kupiec"] > 0.5
    samples = np.random.default_rng(0).random((60, 500))
    p = pd.DataFrame([evaluate(x, 0.94, 0.99).exact_p_value for x in samples])
    assert (p.kupiec < 0.01).all()
    assert all(
        stats.kstest(p[name], "uniform").pvalue > 0.01 for name in ["independence", "duration"]
    )
    assert (evaluate(np.zeros(250), 1, 0.99).exact_p_value[["independence", "duration"]] == 1).all()


def test_the_traffic_light_lies_between_its_two_binomial_tails():
    p = evaluate(on_days([9, 50, 90, 140, 200], 250), 1, 0.99).exact_p_value["traffic_light"]
    assert stats.binom.sf(5, 250, 0.01) < p < stats.binom.sf(4, 250, 0.01)


@pytest.mark.parametrize("es_level", [0.99, 0.975])
def test_the_p_values_depend_on_the_seed_and_not_on_units_or_rounding(es_level):
    [x], [sigma] = garch(1, 250)
    x = x.round(1)  # with ties, which rounding errors must not break

    def p(unit=1, noise=0, seed=0):
        options = {"es": unit * ES * sigma, "es_level": es_level, "seed": seed}
        table = evaluate(unit * x * (1 + noise), unit * VAR * sigma, 0.99, **options)
        return table.exact_p_value.tolist()

    noise = 4e-16 * np.random.default_rng(0).normal(size=250)
    assert p() == p(0.01) == p(1e9 / 7) == p(noise=noise) != p(seed=1)


def test_an_es_of_another_level_keeps_its_size_and_has_power():
    def p(x, sigma, factor=1):
        table = evaluate(x, factor * VAR * sigma, 0.99, es=factor * BASEL * sigma, es_level=0.975)
        return table.exact_p_value["acerbi_szekely"]

    right = np.array([p(*pair) for pair in zip(*garch(400, 250), strict=True)])
    assert 0.025 < (right <= 0.05).mean() < 0.075 and stats.kstest(right, "uniform").pvalue > 0.01
    assert all(p(*pair, 0.7) < 0.05 for pair in zip(*garch(10, 1000), strict=True))


def test_the_statistic_at_another_level_is_the_samples_own_es():
    table = evaluate(np.arange(1, 101), 99, 0.99, es=100, es_level=0.975)
    assert table.statistic["acerbi_szekely"] == pytest.approx(1 - (100 + 99 + 98 / 2) / 250)
    same = evaluate(np.arange(1, 101), 99, 0.99, es=100, es_level=0.99)
    assert same.equals(evaluate(np.arange(1, 101), 99, 0.99, es=100))
    for options, cause in [
        ({"es_level": 0.975}, "give es="),
        ({"es": 1, "es_level": 0.025}, "0.5"),
    ]:
        with pytest.raises(ValueError, match=cause):
            evaluate(np.arange(100), 99, 0.99, **options)
