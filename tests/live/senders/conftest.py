import pytest


@pytest.fixture
def daemon(make_daemon):
    """With the structural model, which loads in a fraction of the default HRTF's time."""
    return make_daemon({"hrtf": {"file": "model"}}).start()
