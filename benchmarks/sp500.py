"""Time the forecasts of Kahouadji's S&P 500 study: 72 models, the last 100 days, a window of 92.

    python benchmarks/sp500.py all_stocks_5yr.csv

Beside it runs a plain numpy version of the same forecasts, on a few companies, which also checks the scores.
"""

import argparse
import time
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kahouadji_cli.errors import InputError
from kahouadji_cli.studies.kahouadji.readings import AS_DEFINED
from kahouadji_cli.studies.kahouadji.stocks.prices import Prices, read_prices
from kahouadji_cli.studies.kahouadji.stocks.tables import DRIVERS, closing_scores

WINDOW, TARGETS, ORDER, LENGTH = 92, 100, 46, 45
PEER_COMPANIES = 5


def numpy_forecasts(values, driver):
    """(targets, 24), with every sum over the window done by numpy."""
    interest, discount = np.diff(driver) / driver[:-1], np.diff(driver) / driver[1:]
    estimates = np.empty((4, ORDER, len(values) - ORDER - 1))
    for order in range(1, ORDER + 1):
        up, down = (sliding_window_view(rates[:-1], order)[ORDER - order :] for rates in (interest, discount))
        growth = [1 + up.mean(1), 1 + np.median(up, 1), 1 / (1 - down.mean(1)), 1 / (1 - np.median(down, 1))]
        estimates[:, order - 1] = values[ORDER:-1] * np.array(growth)
    actual = values[ORDER + 1 :]
    error = np.abs(estimates - actual)
    losses = [each for by in (estimates, actual) for each in ((error / by) ** 2, error / by, error**2 / by)]
    sums = sliding_window_view(np.array([*losses, error**2, error])[..., :-1], LENGTH, axis=-1).sum(axis=-1)
    columns = []
    for family in (slice(0, 2), slice(2, 4), slice(0, 4)):
        best = sums[:, family].reshape(8, -1, TARGETS).argmin(axis=1)
        columns.append(estimates[family, :, LENGTH:].reshape(-1, TARGETS)[best, np.arange(TARGETS)])
    return np.vstack(columns).T


def numpy_scores(prices, companies):
    return np.array(
        [
            [
                prices.within_range(at, numpy_forecasts(prices.series(at, "C"), prices.series(at, driver)))
                for driver in DRIVERS
            ]
            for at in range(companies)
        ]
    )


def timed(name, work):
    wall, cpu = time.perf_counter(), time.process_time()
    scores = work()
    wall, cpu, count = time.perf_counter() - wall, time.process_time() - cpu, scores.size * TARGETS
    print(
        f"{name}: {count:,} forecasts in {wall:.2f} s ({cpu:.2f} s of CPU), {count / cpu:,.0f} a CPU second"
    )
    return scores


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("prices", type=Path, help="see docs/reproducing.md")
    started = time.perf_counter()
    try:
        prices = read_prices(parser.parse_args().prices, WINDOW + TARGETS)
    except (InputError, OSError) as error:
        parser.error(str(error))
    print(f"reading: {len(prices.companies)} companies in {time.perf_counter() - started:.2f} s")
    closing_scores(
        Prices(prices.companies[:1], prices.values[:1]), WINDOW, AS_DEFINED
    )  # loads the compiled kernel
    ours = timed("forecast", lambda: closing_scores(prices, WINDOW, AS_DEFINED))
    peer = timed("numpy", lambda: numpy_scores(prices, min(PEER_COMPANIES, len(ours))))
    print(f"the same score in {(peer == ours[: len(peer)]).sum()} of {peer.size} cases")


if __name__ == "__main__":
    main()
