"""The reference markets of fill-or-kill blocks, against figures that were computed elsewhere."""

import math
import tarfile

import pytest
from pytest import approx

from dayahead.clearing.clear import clear_market
from dayahead.clearing.run import clear_verified
from dayahead.readers import read_market
from dayahead.solver.clock import Clock
from dayahead.verify import check

# EUR: the relaxation, the welfare optimum, and the European outcome of a plain dive.
REFERENCE = {
    "blocks-300-1": (2_841_533_386.37, 2_841_533_371.285, 2_841_533_371.285),
    "blocks-300-2": (1_845_098_480.86, 1_845_097_864.07, 1_845_084_996.67),
    "blocks-1500-1": (5_154_164_592.86, 5_154_164_410.82, 5_154_164_062.84),
}


@pytest.fixture(scope="module", params=REFERENCE)
def market(request, data_dir, tmp_path_factory):
    folder = tmp_path_factory.mktemp("blocks")
    with tarfile.open(data_dir / "blocks" / f"{request.param}.tar.gz") as archive:
        archive.extractall(folder, filter="data")
    return read_market(folder / request.param)


def test_relaxation_and_welfare_optimum(market):
    relaxation, optimum, _ = REFERENCE[market.name]
    summary = clear_verified(market, "chp").summary
    assert (summary["status"], summary["exact_hull"]) == ("optimal", True)
    assert summary["relaxation_welfare"] == approx(relaxation, abs=0.01)
    assert summary["welfare"] == approx(optimum, abs=0.01)


def test_european_starts_from_the_dive_or_better(market):
    relaxation, optimum, dive = REFERENCE[market.name]
    outcome = clear_until_first_outcome(market)
    assert dive - 0.01 <= outcome.summary["welfare"] <= optimum + 0.01
    assert outcome.summary["welfare"] <= outcome.summary["bound"] <= relaxation + 0.01
    assert outcome.summary["pab"] == 0


def clear_until_first_outcome(market):
    """Stopped by what the search has found, so that a slow machine gives the same result."""

    def stop_at_first_outcome(seconds, welfare, bound):
        if not math.isnan(welfare):
            clock.interrupted = True

    clock = Clock(progress=stop_at_first_outcome)
    outcome = clear_market(market, "european", clock=clock)
    assert check(market, outcome) == []
    return outcome
