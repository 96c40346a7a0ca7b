import numpy as np
import pytest
from hypothesis import settings

# The same examples on every run, and no deadline: speed is never asserted in a test.
settings.register_profile("pyrt", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("pyrt")


@pytest.fixture
def rng():
    return np.random.default_rng(0)
