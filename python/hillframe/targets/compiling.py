"""What is compiled on first use: where it is kept, and a user's law in C."""

import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from hillframe.core.binding import native_folder
from hillframe.errors import CompilerError, InputError

# No fused multiply-add, so that it rounds as the same law in Python does.
_FLAGS = "-std=c11 -O2 -ffp-contract=off -Wall -Werror=implicit-function-declaration -shared -fPIC"
# A missing law is then the linker's error, and a wrong one the compiler's.
_ANCHOR = "bool (*hf_anchor)(const hf_view *, double *, hf_burn *) = hf_user_law;\n"
_SUFFIX = ".dll" if sys.platform == "win32" else ".so"


def digest_of(files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for file in sorted(files):
        if file.is_file():
            digest.update(file.name.encode() + file.read_bytes())
    return digest.hexdigest()[:16]


def _sources_digest() -> str:
    return digest_of(p for top in ("csrc", "hil") for p in (native_folder() / top).rglob("*"))


def cached(name: str, build: Callable[[Path], Path]) -> Path:
    """Return a file of the cache. `build` makes it, if need be, in the folder that it is given."""
    home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    file = Path(home, "hillframe", f"firmware-{_sources_digest()}", name)
    if not file.exists():
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=file.parent) as scratch:
                build(Path(scratch)).replace(file)
        except OSError as error:
            raise InputError(
                f"target: what it builds cannot be kept in {file.parent}. {error.strerror}."
                " Set XDG_CACHE_HOME to a folder that can be written."
            ) from None
    return file


def _compiler() -> list[str]:
    for words in (shlex.split(os.environ.get("CC", "")), ["cc"], ["gcc"], ["clang"]):
        if words and shutil.which(words[0]):
            return words
    raise InputError("law: a law in C needs gcc or clang, on the path or named by CC.")


@dataclass(frozen=True)
class CLaw:
    """A C file with hf_user_law. Its digest covers the headers beside it too."""

    path: Path
    digest: str

    @classmethod
    def of(cls, path: Path) -> "CLaw":
        try:
            with path.open("rb"):
                return cls(path.absolute(), digest_of([path, *path.parent.glob("*.h")]))
        except OSError as error:
            raise InputError(f"law: {path}: {error.strerror}.") from None

    @property
    def name(self) -> str:
        return self.path.name

    def __str__(self) -> str:
        return str(self.path)

    def _build(self, folder: Path) -> Path:
        library, anchor = folder / "law", folder / "anchor.c"
        anchor.write_text(_ANCHOR, encoding="utf-8")
        headers = native_folder() / "csrc/include"
        command = [*_compiler(), *_FLAGS.split(), f"-I{headers}", "-include", "hillframe/law.h"]
        command += ["-Wl,-z,defs"] * (sys.platform == "linux")
        command += [str(self.path), str(anchor), "-o", f"{library}{_SUFFIX}", "-lm"]
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", check=False
        )
        if done.returncode:
            raise CompilerError(f"law: {self.path.name} did not compile.", done.stderr)
        print(done.stderr, end="", file=sys.stderr)
        return library.with_suffix(_SUFFIX)

    def library(self) -> Path:
        """Return it built for this machine."""
        return cached(f"law-{self.digest}/law{_SUFFIX}", self._build)
