"""Hypothesis tests of a series of forecasts."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from varsrc.backtesting import mix_ups, overlap, records, shortfall
from varsrc.backtesting.aligned import aligned
from varsrc.backtesting.exact import exact_p_values, stream
from varsrc.sample import Array, as_count, as_probability, require_size


def _tail_probability(level: float, name: str = "level") -> float:
    if as_probability(level, name) < 0.5:
        what = "VaR, such as 0.99" if name == "level" else "ES, such as 0.975"
        raise ValueError(f"{name} is that of the {what}, and at least 0.5; got {level}")
    return 1 - as_probability(level, name)


def evaluate(
    losses: ArrayLike,
    var: ArrayLike,
    level: float,
    *,
    es: ArrayLike | None = None,
    es_level: float | None = None,
    horizon: int | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    r"""Test whether VaR forecasts were exceeded at the right rate, and unpredictably.

    Parameters
    ----------
    losses, var : array_like
        Each day's loss, and the VaR that was forecast for that day. A loss strictly above its
        VaR is an exceedance. Dated rows are paired by date, and taken oldest first.
    level : float
        The level of the VaR.
    es : array_like, optional
        Each day's ES forecast, which adds a test of it.
    es_level : float, optional
        The level of the ES if it is not `level`, such as Basel's 0.975 beside a 99% VaR.
    horizon : int, default 1, or that of a backtest
        How many rows each forecast spans: 10 for a ten-day VaR that is forecast every day. The
        tests then allow for the overlap. The ``loss`` column of a backtest carries its horizon,
        unless you have kept only every tenth row; a plain array does not.
    seed : int
        Fixes the simulations and the breaking of ties, together with the data.

    Returns
    -------
    DataFrame
        The columns ``statistic``, ``p_value`` and ``exact_p_value``. Decide by the last. They
        are defined with no exceedance and with nothing else, in the rows

        * ``kupiec``: the rate is :math:`q = 1 - \alpha`;
        * ``independence``: an exceedance does not depend on yesterday's (Christoffersen);
        * ``conditional_coverage``: both at once;
        * ``duration``: the waits between exceedances have no memory. With fewer than two
          exceedances there is no wait, and ``p_value`` is 1;
        * ``dynamic_quantile``: neither the last four days nor the VaR predicts an exceedance;
        * ``traffic_light``: the number of exceedances, and the exact probability of so many or
          more. `traffic_light` names the zone, by Basel's slightly stricter rule;
        * ``acerbi_szekely``, with `es`: the ES is not too low.

    Warns
    -----
    RiskWarning
        If the forecasts seem to have another sign or other units than the losses, or if the ES
        seems to be of another level.

    Notes
    -----
    The first three are likelihood ratios, and agree with the package arch. The duration test is
    the likelihood ratio of a Weibull against an exponential, with the first and last waits
    censored, and agrees with the package vartests. The dynamic quantile statistic regresses
    :math:`I_t - q` on a constant, four of its lags and the VaR, and divides the explained sum
    of squares by :math:`q (1 - q)`. Their ``p_value`` is chi-squared, which is rough when
    few exceedances are expected. The duration test also treats whole days as continuous, and so
    rejects too often in a long backtest at a level as low as 0.95.

    The last is :math:`Z_2 = 1 - \sum_t I_t L_t / (n q\, ES_t)`, which is negative when the ES
    is too low. Its null law needs a whole forecast distribution. We simulate the one that VaR
    and ES imply with an exponential tail: each day is an exceedance with probability
    :math:`q`, by an exponential amount of mean :math:`ES_t - VaR_t`.

    With `es_level`, the VaR that belongs to the ES is not known, so the statistic is one less the
    sample's own ES of :math:`L_t / ES_t`. Its null is a generalised Pareto tail that fits both
    forecasts, and its two p-values are the same. That keeps the size for Basel's pair of levels.
    Levels further apart say less of the tail, and a heavy one is then rejected too often.

    ``exact_p_value`` ranks the statistic among 999 simulated ones (199 beyond 5,000
    exceedances), and breaks ties at random, so a right forecast falls at or below 0.05 one time
    in twenty. ``kupiec`` and ``traffic_light`` use the binomial law itself. ``independence`` and
    ``duration`` shuffle the days, and so hold at any rate; with no exceedance they give 1. The
    others toss a coin of bias :math:`q`. Two rows are only nearly exact: ``dynamic_quantile``
    holds the VaR fixed, though it may react to past losses, and ``acerbi_szekely`` assumes a tail.

    With few exceedances ties are common, and a verdict that changes with `seed` is one that the
    data do not settle. The same data and seed give the same table, in any units. To measure a
    size from losses that are only 0 or 1, change the seed with each sample.

    Over a `horizon` of :math:`h` days, even a right VaR is exceeded in runs. But rows :math:`h`
    apart share no day. So each test is run on every :math:`h`-th row, once from each of the first
    :math:`h` rows, and the ordered p-values are combined by Simes's rule,
    :math:`\min_j h\, p_{(j)} / j`. That assumes no law for the losses. It is exact if the :math:`h`
    tests are independent or identical, and a little cautious in between. ``statistic`` is then
    their mean, or in ``traffic_light`` their sum, and "yesterday" is the period before. Ten years
    hold only 250 ten-day periods, so expect little more power than from one year of days.

    Examples
    --------
    >>> table = evaluate(np.zeros(250), np.ones(250), 0.99)
    >>> table.loc["kupiec", ["statistic", "p_value"]].round(4).tolist()
    [5.0252, 0.025]
    """
    q, seed = _tail_probability(level), as_count(seed, "seed", 0)
    es_q = None if es_level is None else _tail_probability(es_level, "es_level")
    if es is None and es_level is not None:
        raise ValueError("es_level is the level of es, so it needs the forecasts: give es= too")
    x, limit, *given = aligned(losses=losses, var=var, **({} if es is None else {"es": es}))
    require_size(x, records.LAGS + 1, "a backtest")
    if given:
        mix_ups.require_positive_es(given[0])
    mix_ups.check_var(x, limit, q)
    if given:
        mix_ups.check_es(x, limit, given[0], q, es_q)
    horizon, rng = overlap.horizon_for(losses, x, horizon), stream(seed, x, limit)
    parts = overlap.interleaved(horizon, records.LAGS + 1, x, limit, *given)
    found = [_tests(part, q, es_q, seed, rng) for part in parts]
    values = np.array([list(rows.values()) for rows in found], float)
    names = list(found[0])
    statistic = values[..., 0].mean(axis=0)
    statistic[names.index("traffic_light")] = (x > limit).sum()
    table = np.column_stack([statistic, *(overlap.simes(values[..., i]) for i in (1, 2))])
    columns = ["statistic", "p_value", "exact_p_value"]
    return pd.DataFrame(table, pd.Index(names, name="test"), columns)


def _tests(
    series: list[Array], q: float, es_q: float | None, seed: int, rng: np.random.Generator
) -> dict[str, tuple[float, float, float]]:
    """Return each test's statistic and two p-values, for periods that do not overlap."""
    x, limit, *given = series
    hits = x > limit
    usual = _likelihood_ratios(hits, q)
    usual["duration"] = _duration(hits)
    usual["dynamic_quantile"] = _dynamic_quantile(hits, limit, q)
    usual["traffic_light"] = hits.sum(), special.bdtrc(hits.sum() - 1, hits.size, q)
    exact = exact_p_values(hits, limit, q, rng)
    rows = {name: (*pair, exact[name]) for name, pair in usual.items()}
    if given:
        if es_q is None or abs(es_q - q) < 1e-12:
            rows["acerbi_szekely"] = shortfall.at_the_same_level(x, limit, given[0], q, seed, rng)
        else:
            rows["acerbi_szekely"] = shortfall.at_another_level(x, limit, given[0], q, es_q, rng)
    return rows


def traffic_light(
    losses: ArrayLike, var: ArrayLike, level: float = 0.99, *, horizon: int | None = None
) -> str:
    """Return the Basel zone of a backtest: ``"green"``, ``"yellow"`` or ``"red"``.

    Parameters
    ----------
    losses, var, level, horizon
        As in `evaluate`. Every day given counts; Basel's rule takes the last 250.

    Returns
    -------
    str
        Yellow once the binomial probability of so many exceedances or fewer reaches 95%, and
        red at 99.99%. For 250 days at 99%, that is from 5 and from 10.

    Notes
    -----
    Basel's rule is for one day. Over a longer `horizon`, the probability of more exceedances, plus
    half that of as many, is found for each series of every h-th row. These are combined as in
    `evaluate`, and the zone is yellow at 5% and red at 0.01%. Without the half, a single bad
    period in a year would be yellow.

    Examples
    --------
    >>> traffic_light(np.arange(250), 244)
    'yellow'
    """
    from arch.univariate import backtest as tests

    x, limit = aligned(losses=losses, var=var)
    q = _tail_probability(level)
    mix_ups.check_var(x, limit, q)
    horizon = overlap.horizon_for(losses, x, horizon)
    if horizon == 1:
        return tests.traffic_light(-x, limit, q, x.size).zone
    parts = overlap.interleaved(horizon, 1, x, limit)
    count, n = np.transpose([((loss > var).sum(), loss.size) for loss, var in parts])
    chance = overlap.simes((special.bdtrc(count, n, q) + special.bdtrc(count - 1, n, q)) / 2)
    return "red" if chance <= 1e-4 else "yellow" if chance <= 0.05 else "green"


def _likelihood_ratios(hits: Any, q: float) -> dict[str, tuple[float, float]]:
    days = np.flatnonzero(hits)[None]
    ratios = records.kupiec(hits.sum(), hits.size, q), records.independence(days, hits.size)[0]
    rate, timing = np.maximum(ratios, 0)  # rounding can take a zero below it
    return {
        "kupiec": (rate, special.chdtrc(1, rate)),
        "independence": (timing, special.chdtrc(1, timing)),
        "conditional_coverage": (rate + timing, special.chdtrc(2, rate + timing)),
    }


def _duration(hits: Any) -> tuple[float, float]:
    days = np.flatnonzero(hits) + 1
    if days.size < 2:
        return 0.0, 1.0
    complete = np.diff(days)
    censored = [days[0]] * (not hits[0]) + [hits.size - days[-1]] * (not hits[-1])
    logs, log_sum = np.log(np.r_[complete, censored]), np.log(complete).sum()

    def log_likelihood(shape: float) -> float:  # with the Weibull's rate at its best
        total = np.exp(shape * logs).sum()
        return float(complete.size * np.log(shape / total) + (shape - 1) * log_sum)

    best = optimize.minimize_scalar(
        lambda b: -log_likelihood(b), bounds=(1e-3, 10), method="bounded"
    )
    statistic = max(2 * (-best.fun - log_likelihood(1)), 0)
    return statistic, special.chdtrc(1, statistic)


def _dynamic_quantile(hits: Any, var: Array, q: float) -> tuple[float, float]:
    lagged = np.lib.stride_tricks.sliding_window_view(hits - q, records.LAGS + 1)
    scaled = var[records.LAGS :] / (np.abs(var).max() or 1)
    design = np.column_stack([np.ones(scaled.size), lagged[:, :-1], scaled])
    # A constant VaR, or no exceedance, repeats a column: the rank counts what is left.
    slopes, _, rank, _ = np.linalg.lstsq(design, lagged[:, -1], rcond=1e-10)
    statistic = float(((design @ slopes) ** 2).sum() / (q * (1 - q)))
    return statistic, special.chdtrc(rank, statistic)
