"""What every wrapper of the flight core needs: its types, constants and statuses."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import hillframe.core._flight as _flight
from hillframe.core._flight import ffi as ffi
from hillframe.core._flight import lib as lib
from hillframe.errors import InputError

_HINTS = {
    lib.HF_ERROR_INSIDE_EARTH: " Lengths are in m and speeds in m/s: were kilometres given?",
    lib.HF_ERROR_UNBOUND: " Speeds are in m/s, and must be below escape speed.",
}


def _dtype(ctype: Any) -> np.dtype[Any]:
    if ctype.kind == "array":
        return np.dtype((_dtype(ctype.item), (ctype.length,)))
    if ctype.kind == "struct":
        return np.dtype(
            {
                "names": [name for name, _ in ctype.fields],
                "formats": [_dtype(field.type) for _, field in ctype.fields],
                "offsets": [field.offset for _, field in ctype.fields],
                "itemsize": ffi.sizeof(ctype),
            }
        )
    return np.dtype({"double": "f8", "uint32_t": "u4", "int32_t": "i4", "_Bool": "?"}[ctype.cname])


def dtype_of(struct: str, binding: Any = ffi) -> np.dtype[Any]:
    """Return the NumPy record type with the layout that the compiler gave a C struct."""
    return _dtype(binding.typeof(struct))


def enum_names(enum: str, prefix: str, joiner: str = "_") -> dict[int, str]:
    """Return a C enumeration's names by number, in lower case and without their prefix."""
    return {
        number: name.removeprefix(prefix).lower().replace("_", joiner)
        for number, name in sorted(ffi.typeof(enum).elements.items())
    }


def pointer(array: NDArray[Any], ctype: str = "double") -> Any:
    return ffi.from_buffer(f"{ctype}[]", array)


def to_python(value: Any) -> Any:
    """Copy a C struct into nested dictionaries and lists."""
    if not isinstance(value, ffi.CData):
        return value
    ctype = ffi.typeof(value)
    if ctype.kind == "array":
        return [to_python(item) for item in value]
    return {name: to_python(getattr(value, name)) for name, _ in ctype.fields}


def status_text(status: int) -> str:
    return str(ffi.string(lib.hf_status_text(status)).decode())


def check(status: int, name: str) -> None:
    """Raise the error that a status stands for, blaming the named argument."""
    if status != lib.HF_OK:
        raise InputError(f"{name}: {status_text(status)}.{_HINTS.get(status, '')}")


def check_rows(progress: Any, name: str, rows: NDArray[Any]) -> None:
    check(progress.status, f"{name}[{progress.done}]" if rows.ndim > 1 else name)


def native_folder() -> Path:
    """Return where the flight process and the firmware's sources are installed."""
    return Path(_flight.__file__).parent.parent / "native"
