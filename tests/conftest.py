import pytest
from hypothesis import settings

import hillframe as hf
from support import tandem

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def short_run():
    """Five hours of tandem-x: past the settling time, with several burns."""
    return hf.run(tandem(duration_s=18000))
