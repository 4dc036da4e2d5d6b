import os

import pytest

pytest.register_assert_rewrite("probes")


@pytest.fixture(autouse=True)
def own_folders(tmp_path_factory, monkeypatch):
    """The cache is new in each run: codes from an earlier build would hide a changed graph."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    monkeypatch.setenv("BILAYER_CACHE", str(shared / "release-codes"))
    monkeypatch.setenv("BILAYER_RUNTIME_DIR", str(tmp_path_factory.mktemp("runtime")))
