from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of outside cases and data beside the checkout. Only slow tests may use it."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip(f"needs {folder}")
    return folder


def pytest_collection_modifyitems(items):
    for item in items:
        if "shared" in item.fixturenames and not item.get_closest_marker("slow"):
            raise pytest.UsageError(f"{item.nodeid} uses `shared`, so it must be marked slow")
