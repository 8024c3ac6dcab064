"""A user's file as bytes, unpacked if need be, within a limit."""

import bz2
import gzip
import io
import lzma
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from hillframe.errors import InputError

_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError)


class Limited(io.RawIOBase):
    """Reads or writes another file, and stops at a size."""

    def __init__(self, file: Any, path: Path, max_bytes: int) -> None:
        self._file, self._path, self._max_bytes, self._count = file, path, max_bytes, 0

    def count(self, size: int) -> int:
        self._count += size
        if self._count > self._max_bytes:
            limit = self._max_bytes >> 20
            raise InputError(f"{self._path}: the file is over the limit of {limit} MiB.")
        return size

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self.count(self._file.readinto(buffer))

    def write(self, data: Any) -> int:
        return self.count(self._file.write(data))


def _from_zip(file: IO[bytes], path: Path) -> IO[bytes]:
    archive = zipfile.ZipFile(file)
    members = [
        each
        for each in archive.infolist()
        if not each.is_dir() and not each.filename.startswith("__MACOSX/")
    ]
    if any(each.filename == "[Content_Types].xml" for each in members):
        raise InputError(f"{path}: it is a workbook or a document. Save the table as CSV.")
    if len(members) != 1:
        raise InputError(f"{path}: the zip archive holds {len(members)} files. Unpack one.")
    if members[0].flag_bits & 1:
        raise InputError(f"{path}: the zip archive is encrypted. Unpack it.")
    return archive.open(members[0])


def _from_compress(file: IO[bytes], path: Path, max_bytes: int, stack: ExitStack) -> IO[bytes]:
    import ncompress

    plain = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115 (the stack closes it)
    try:
        ncompress.decompress(file, Limited(plain, path, max_bytes))
    except InputError:
        raise
    except ValueError:
        raise EOFError from None
    plain.seek(0)
    return plain


@contextmanager
def unpacked(path: Path, max_bytes: int) -> Iterator[io.BufferedReader]:
    """Open a file that is plain, or packed by gzip, bzip2, xz, zip or compress."""
    kind = ""
    try:
        with ExitStack() as stack:
            file: Any = stack.enter_context(path.open("rb"))
            Limited(file, path, max_bytes).count(path.stat().st_size)
            head = file.peek(10)
            if head.startswith(b"\x1f\x8b"):
                kind, file = "gzip", gzip.GzipFile(fileobj=file)
            elif head.startswith(b"BZh") and head[4:10] == b"1AY&SY":
                kind, file = "bzip2", bz2.BZ2File(file)
            elif head.startswith(b"\xfd7zXZ"):
                kind, file = "xz", lzma.LZMAFile(file)  # noqa: SIM115 (it owns no handle)
            elif head.startswith(b"PK\3\4"):
                kind = "zip"
                file = stack.enter_context(_from_zip(file, path))
            elif head.startswith(b"\x1f\x9d"):
                kind = "compress"
                file = _from_compress(file, path, max_bytes, stack)
            yield io.BufferedReader(Limited(file, path, max_bytes), 1 << 20)
    except (*_DAMAGE, OSError) as error:
        cause = getattr(error, "strerror", None) or f"the {kind} data are damaged or cut short"
        raise InputError(f"{path}: {cause}.") from None
