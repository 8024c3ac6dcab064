"""The one place that turns a user's file into text."""

import codecs
import re
from pathlib import Path

from hillframe.errors import InputError
from hillframe.packedfile import unpacked

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if not or_windows or b"\0" in data:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{path}, line {line}: this is not {encoding.upper()} text. Save the file as UTF-8."
            ) from None
        text = data.decode("cp1252", errors="replace")
    # 0x1A is the end-of-file mark of some old Windows tools.
    return re.sub("\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
