"""The Cortex-M7 firmware: built on first use, and run under QEMU."""

import hashlib
import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path

from hillframe.core.binding import native_folder
from hillframe.errors import InputError, RunError

_INSTALL = (
    "sudo apt-get install cmake make gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm"
)
# The firmware turns its timer into instructions by this shift.
_MACHINE = "-M mps2-an500 -icount shift=7,sleep=off -display none -monitor none"


def _missing(what: str) -> InputError:
    return InputError(f"target: cortex-m7 needs {what}, which is not installed. Run: {_INSTALL}")


def _tool(name: str) -> str:
    found = shutil.which(name) or shutil.which(name, path=sysconfig.get_path("scripts"))
    if found is None:
        raise _missing(name)
    return found


def _cache_folder() -> Path:
    """One folder for each state of the sources."""
    digest = hashlib.sha256()
    for source in sorted(p for top in ("csrc", "hil") for p in (native_folder() / top).rglob("*")):
        if source.is_file():
            digest.update(source.name.encode() + source.read_bytes())
    home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(home, "hillframe", f"firmware-{digest.hexdigest()[:16]}")


def _build(name: str, folder: Path, has_crosslink: bool) -> None:
    compiler, cmake, _ = map(_tool, ("arm-none-eabi-gcc", "cmake", "make"))
    specs = subprocess.check_output([compiler, "-print-file-name=nano.specs"], text=True)
    if not Path(specs.strip()).is_absolute():
        raise _missing("newlib")
    # The host's flags would not suit the cross-compiler.
    environment = {
        k: v
        for k, v in os.environ.items()
        if not k.startswith(("CMAKE_", "MAKE")) and k not in ("CFLAGS", "LDFLAGS")
    }
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as build:
        configure = ["-S", str(native_folder() / "hil/cortex-m7"), "-B", build]
        configure.append(f"-DHILLFRAME_CROSSLINK={'ON' if has_crosslink else 'OFF'}")
        for arguments in (
            configure,
            ["--build", build, "-j", str(os.cpu_count() or 1), "-t", name],
        ):
            done = subprocess.run(
                [cmake, *arguments], capture_output=True, text=True, env=environment, check=False
            )
            if done.returncode:
                raise RunError(f"the firmware did not build. {done.stderr[-1000:]}")
        Path(build, name).replace(folder / name)


def firmware(name: str, has_crosslink: bool = False) -> Path:
    """Return an image that hil/cortex-m7/CMakeLists.txt names, building it if need be."""
    image = _cache_folder() / ("swarm" * has_crosslink) / f"{name}.elf"
    if not image.exists():
        try:
            _build(image.name, image.parent, has_crosslink)
        except OSError as error:
            raise InputError(
                f"target: the firmware cannot be kept in {image.parent}. {error.strerror}."
                " Set XDG_CACHE_HOME to a folder that can be written."
            ) from None
    return image


def emulator_command(name: str, serial: str = "null", has_crosslink: bool = False) -> list[str]:
    """Return the command that runs an image, with semihosting on its standard input and output."""
    return [
        _tool("qemu-system-arm"),
        *_MACHINE.split(),
        *("-serial", serial, "-semihosting-config", "enable=on,target=native"),
        *("-kernel", str(firmware(name, has_crosslink))),
    ]
