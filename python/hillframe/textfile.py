"""The one place that turns a user's file into text."""

import codecs
import os
from pathlib import Path

from hillframe.errors import InputError
from hillframe.packedfile import unpacked

FilePath = str | os.PathLike[str]

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


# Files that are taken for text, by a mark and its place.
_BINARY = {
    (b"DAF/", 0): "a SPICE kernel",
    (b"NAIF/DAF", 0): "a SPICE kernel",
    (b"\x89HDF", 0): "an HDF5 or netCDF file",
    (b"CDF\x01", 0): "a netCDF file",
    (b"\xcd\xf3\x00\x01", 0): "a CDF file",
    (b"MATLAB ", 0): "a MATLAB file",
    (b"PAR1\x15", 0): "a Parquet file",
    (b"%PDF-", 0): "a PDF document",
    (b"\xd0\xcf\x11\xe0", 0): "an Office document",
    (b"\x28\xb5\x2f\xfd", 0): "packed by Zstandard",
    (b"7z\xbc\xaf", 0): "a 7-Zip archive",
    (b"ustar", 257): "a tar archive",
    (b"\x1f\x8b", 0): "packed twice",
    (b"\x1f\x9d", 0): "packed twice",
    (b"PK\3\4", 0): "packed twice",
}


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of its first ASCII characters.
    if data[1:4:2] == b"\0\0" and data[0] != 0:
        return "utf-16-le"
    if data[0:3:2] == b"\0\0" and data[1] != 0:
        return "utf-16-be"
    return "utf-8"


def read_text(path: Path, max_bytes: int, or_windows: bool = False) -> str:
    """Read a Unicode text file, packed or not, with every kind of line end turned into a newline.

    `or_windows` also takes Windows-1252, for a file in which only titles could be misread.
    """
    with unpacked(path, max_bytes) as file:
        data = file.read(max_bytes + 1)
    for (mark, place), kind in _BINARY.items():
        if data.startswith(mark, place) and not data[:512].replace(b"\0", b"\xff").isascii():
            raise InputError(f"{path}: it is {kind}, which is not read. Give the plain text.")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding == "utf-8" and b"\0" in data:
            raise InputError(f"{path}: this is binary data, and not UTF-8 text.") from None
        if not or_windows or b"\0" in data:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{path}, line {line}: this is not {encoding.upper()} text. Save the file as UTF-8."
            ) from None
        text = data.decode("cp1252", errors="replace")
    del data
    # 0x1A is the end-of-file mark of some old Windows tools.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
