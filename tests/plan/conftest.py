import pytest

from shipmoor.logbook.plan import approve
from tests.support import act


@pytest.fixture
def approved(sample):
    """The sample tanker, with her plan approved as she is rigged."""
    act(sample, approve, None, "Her open fails are in hand.")
    return sample
