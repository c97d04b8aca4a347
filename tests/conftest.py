import pytest

pytest.register_assert_rewrite("harness_tools")


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    """So that no test reads the project's settings, or leaves a report or an example database in it."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def apart_from_the_test_run(monkeypatch):
    """Or tests would share an example database, and a nested pytest would take itself for a worker."""
    for name in ("HYPOTHESIS_STORAGE_DIRECTORY", "PYTEST_XDIST_WORKER", "PYTEST_XDIST_WORKER_COUNT"):
        monkeypatch.delenv(name, raising=False)
