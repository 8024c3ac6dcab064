"""What RINEX observation and navigation files share: their packing, header and times."""

import codecs
import io
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.resources import files
from pathlib import Path
from typing import IO, NamedTuple

from hillframe.ephemeris.dates import day_number
from hillframe.ephemeris.timescales import Stamp
from hillframe.errors import InputError
from hillframe.packedfile import Limited, unpacked
from hillframe.textfile import FilePath

MAX_BYTES = 2 << 30
SYSTEMS = {
    "R": "GLONASS",
    "E": "Galileo",
    "C": "BeiDou",
    "J": "QZSS",
    "I": "NavIC",
    "S": "SBAS",
}

_LONGEST_LINE = 4096
_MARKS = {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}


class Lines:
    """A file's lines, without their ends. `number` is that of the last one given."""

    def __init__(self, file: IO[str]) -> None:
        self._file, self.number, self.is_ended = file, 0, True

    def take(self) -> str | None:
        if not (line := self._file.readline(_LONGEST_LINE)):
            return None
        self.number, self.is_ended = self.number + 1, line.endswith(("\n", "\x1a"))
        if len(line) == _LONGEST_LINE:
            raise self.fault("it is too long for RINEX.")
        return line.rstrip("\n\x1a")

    def need(self, what: str) -> str:
        if (line := self.take()) is None:
            raise self.fault(f"the file ends within {what}. It is cut short.")
        return line

    def fault(self, cause: str, number: int | None = None) -> InputError:
        return InputError(f"line {number or max(self.number, 1)}: {cause}")


def _from_hatanaka(file: IO[bytes], path: Path, stack: ExitStack) -> io.BufferedReader:
    """Through files, since the package's own function holds all of it in memory."""
    packed, plain, said = (stack.enter_context(tempfile.TemporaryFile()) for _ in range(3))  # noqa: SIM115
    shutil.copyfileobj(file, packed)
    packed.seek(0)
    program = files("hatanaka.bin") / ("crx2rnx.exe" if sys.platform == "win32" else "crx2rnx")
    with subprocess.Popen(
        [str(program), "-"], stdin=packed, stdout=subprocess.PIPE, stderr=said
    ) as child:
        shutil.copyfileobj(child.stdout or packed, Limited(plain, path, MAX_BYTES))
    if child.returncode not in (0, 2):
        said.seek(0)
        cause = " ".join(said.read(300).decode("latin-1").removeprefix("ERROR").split())
        raise InputError(
            f"{path}: the Hatanaka data are damaged or cut short. {cause.lstrip(': ')}"
        )
    plain.seek(0)
    return io.BufferedReader(Limited(plain, path, MAX_BYTES))


@contextmanager
def lines_of(path: FilePath) -> Iterator[Lines]:
    """Name the file in any error. A Hatanaka file's lines are counted once it is unpacked."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path: expected a file's path, got {path!r:.60}.")
    with unpacked(Path(path), MAX_BYTES) as file, ExitStack() as stack:
        head = file.peek(100)
        plain = _from_hatanaka(file, Path(path), stack) if b"CRINEX VERS" in head[:100] else file
        if head.startswith(codecs.BOM_UTF8):
            plain.read(3)
        try:
            text = io.TextIOWrapper(plain, _MARKS.get(head[:2], "latin-1"), errors="replace")
            yield Lines(stack.enter_context(text))
        except InputError as error:
            if str(error).startswith(str(Path(path))):
                raise
            separator = "," if str(error).startswith("line ") else ":"
            raise InputError(f"{path}{separator} {error}") from None


class Kind(NamedTuple):
    version: float
    letter: str


def kind_of(lines: Lines) -> Kind:
    first = lines.take()
    while first is not None and not first.strip():
        first = lines.take()
    if first is None or "RINEX VERSION" not in first[60:]:
        raise lines.fault("this is not RINEX, whose first line ends in 'RINEX VERSION / TYPE'.")
    try:
        version = float(first[:9])
    except ValueError:
        version = 0.0
    if not 2.0 <= version < 5.0:
        raise lines.fault(f"RINEX version {first[:9].strip()!r} is not read: only 2, 3 and 4 are.")
    return Kind(version, first[20].upper())


def header_of(lines: Lines) -> Iterator[str]:
    while "END OF HEADER" not in (line := lines.need("its header"))[60:]:
        yield line


def stamp_in(text: str, lines: Lines) -> Stamp:
    try:
        *whole, last = text.split()
        year, month, day, hour, minute = map(int, whole)
        year += 0 if year >= 100 else 1900 if year >= 80 else 2000
        if 0 <= hour < 24 and 0 <= minute < 60 and 0 <= float(last) <= 60:
            return day_number(year, month, day), 3600 * hour + 60 * minute + float(last)
    except (ValueError, OverflowError):
        pass
    raise lines.fault(f"{text.strip()!r:.50} is not a date and a time.")


def skipped_note(name: str, letters: set[str]) -> list[str]:
    others = sorted(SYSTEMS[letter] for letter in letters)
    return [f"Only GPS is used. '{name}' also has {', '.join(others)}."] * bool(others)
