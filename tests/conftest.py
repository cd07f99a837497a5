import os
from contextlib import ExitStack

import pytest
from hypothesis import HealthCheck, settings

from loadtests.server import Server

# No deadline: the first example may wait for a kernel to compile.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One real server with two workers and the index `demo`. Tests that write use an index of their own."""
    offline = {"HF_HUB_OFFLINE": "1"}  # Fuzzed settings name models at random, and none may be fetched.
    with Server(tmp_path_factory.mktemp("data"), "--demo", env=offline) as server:
        yield server


@pytest.fixture
def start_server(tmp_path):
    """Start a server for this test alone: start_server("--workers", 1, env={"GRAMCART_SEARCH_KEY": "k"})."""
    with ExitStack() as stack:

        def start(*arguments, data=tmp_path / "data", **options):
            return stack.enter_context(Server(data, *arguments, **options))

        yield start


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_skips_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_skips_in_ci((yield))


def _fail_skips_in_ci(report):
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"CI must run every test, but this one was skipped: {report.longrepr}"
    return report
