import pytest


@pytest.fixture
def impatient(monkeypatch):
    """Proofs give up splitting early. What they then claim must still be true."""
    monkeypatch.setattr("explorer.cones.proof.full_cone._MOST_SPLITS", 6000)
    monkeypatch.setattr("explorer.cones.proof.delta._MOST_SPLITS", 12000)
    monkeypatch.setattr("explorer.cones.proof.delta._PROBES", 1000)
