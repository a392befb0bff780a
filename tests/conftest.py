import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_dir():
    """The folder of real markets, which are not ours to ship."""
    folder = os.environ.get("DAYAHEAD_DATA")
    if not folder:
        pytest.skip("set DAYAHEAD_DATA to the folder of real markets")
    return Path(folder).resolve()


def pytest_sessionfinish(session):
    """In CI a skipped test is a failed one."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CI") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture
def mirror(monkeypatch):
    from tests.support.mirror import Mirror

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Mirror() as served:
        yield served
