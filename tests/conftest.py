import pytest
from hypothesis import settings

import hillframe as hf
from support import require_tools, tandem

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def short_run():
    """Five hours of tandem-x: past the settling time, with several burns."""
    return hf.run(tandem(duration_s=18000))


@pytest.fixture(scope="session")
def m7():
    require_tools("arm-none-eabi-gcc", "qemu-system-arm")
    return "cortex-m7"


@pytest.fixture(scope="session")
def riscv():
    require_tools("riscv64-unknown-elf-gcc", "qemu-system-riscv64")
    return "riscv"


@pytest.fixture(params=["library", "process", "cortex-m7"])
def target(request):
    return request.getfixturevalue("m7") if request.param == "cortex-m7" else request.param
