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


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        is_on_a_board = "m7" in item.fixturenames or "cortex-m7" in item.name
        builds = item.path.parent.name == "packaging" or "sources_build" in item.name
        if is_on_a_board or builds or item.path.stem in ("test_browser", "test_tutorial"):
            item.add_marker("toolchain")
