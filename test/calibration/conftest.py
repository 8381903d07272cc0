import pytest

from rmc_kinematics.calibration import calibrating


@pytest.fixture
def no_slip_search(monkeypatch):
    """Leave out the search for slips, which takes most of the time of a test that is about something else."""
    monkeypatch.setattr(calibrating, "has_enough_for_slips", lambda measurements: False)
