import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

REAL_DATA = os.environ.get("DCSPARSE_DATA")


@pytest.fixture(autouse=True)
def _no_downloads(monkeypatch, tmp_path_factory):
    """A test sees no real data and no network unless it asks for them."""
    monkeypatch.setenv("DCSPARSE_OFFLINE", "1")
    monkeypatch.setenv("DCSPARSE_DATA", str(tmp_path_factory.getbasetemp() / "no-data"))


@pytest.fixture(scope="session")
def data_dir():
    """The folder of real datasets."""
    if not REAL_DATA or not Path(REAL_DATA, "ionosphere").is_dir():
        pytest.skip("DCSPARSE_DATA does not name a folder of real datasets")
    return Path(REAL_DATA).resolve()
