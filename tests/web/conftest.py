import pytest

from tests.support import client_for


def _signed_in(role):
    def fixture(sample):
        return client_for(sample, role, csrf=True)

    fixture.__doc__ = f"The {role}, signed in to the sample tanker."
    return pytest.fixture(fixture, name=role)


master, officer, crew = map(_signed_in, ("master", "officer", "crew"))
