from itertools import count

import pytest

import sim


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def fly(tmp_path):
    """Fly a scenario with its log kept. Every such run must also pass the audit and replay to the same summary."""
    numbers = count()

    def fly(scenario, **options):
        run = sim.run(scenario, out=tmp_path / f"run-{next(numbers)}", **options)
        assert run.verify() == []
        assert sim.replay(run.log).summary == run.summary
        return run

    return fly
