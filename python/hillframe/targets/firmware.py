"""The Cortex-M7 firmware: built on first use, and run under QEMU."""

import os
import shutil
import subprocess
import sysconfig
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from hillframe.core.binding import native_folder
from hillframe.errors import CompilerError, InputError, RunError
from hillframe.targets.compiling import CLaw, cached

# Each is an option of the firmware's CMake project, and a key of a recording.
OPTIONS = ("crosslink", "gnss", "extended")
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


class Parts(NamedTuple):
    """What a flight program has beyond the usual."""

    options: tuple[str, ...] = ()
    law: CLaw | None = None

    @classmethod
    def needed_by(cls, parameters: Mapping[str, Any], law: CLaw | None) -> "Parts":
        needs = {
            "crosslink": parameters.get("crosslink", {}).get("period_s"),
            "gnss": "gnss" in parameters,
            "extended": parameters.get("prior")
            or parameters.get("biases")
            or parameters.get("sigmas", {}).get("chief_velocity_m_s") == 0.0,
        }
        return cls(tuple(option for option in OPTIONS if needs[option]), law)


USUAL = Parts()


def _build(name: str, parts: Parts, folder: Path) -> Path:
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
    configure = ["-S", str(native_folder() / "hil/cortex-m7"), "-B", str(folder)]
    configure += [f"-DHILLFRAME_{each.upper()}={int(each in parts.options)}" for each in OPTIONS]
    configure += [f"-DHILLFRAME_LAW={parts.law or ''}"]
    build = ["--build", str(folder), "-j", str(os.cpu_count() or 1), "-t", name]
    for arguments in (configure, build):
        done = subprocess.run(
            [cmake, *arguments], capture_output=True, text=True, env=environment, check=False
        )
        if done.returncode and parts.law is not None:
            raise CompilerError(
                f"law: {parts.law.path.name} did not build for the M7.", done.stderr
            )
        if done.returncode:
            raise RunError(f"the firmware did not build. {done.stderr[-1000:]}")
    return folder / name


def firmware(name: str, parts: Parts = USUAL) -> Path:
    """Return an image that hil/cortex-m7/CMakeLists.txt names, building it if need be."""
    folders = [f"law-{parts.law.digest}"] if parts.law else []
    image = "/".join([*folders, *parts.options, f"{name}.elf"])
    return cached(image, partial(_build, f"{name}.elf", parts))


def emulator_command(name: str, serial: str = "null", parts: Parts = USUAL) -> list[str]:
    """Return the command that runs an image, with semihosting on its standard input and output."""
    return [
        _tool("qemu-system-arm"),
        *_MACHINE.split(),
        *("-serial", serial, "-semihosting-config", "enable=on,target=native"),
        *("-kernel", str(firmware(name, parts))),
    ]
