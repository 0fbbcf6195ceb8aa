import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of market data and other people's results, which the project may not ship."""
    folder = os.environ.get("XLFUNCS_REFERENCE_DATA")
    if not folder or not Path(folder).is_dir():
        reason = "set XLFUNCS_REFERENCE_DATA to the folder of reference data (docs/development.md)"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """A folder of freshly calculated templates, and what the command printed."""
    from support import run

    folder = tmp_path_factory.mktemp("demo")
    result = run("demo", folder)
    assert result.exit_code == 0, result.output
    return folder, result
