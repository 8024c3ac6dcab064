"""A user's law as the flight program calls it: a Python function, or one in a shared library."""

import ctypes
from pathlib import Path
from typing import Any

import numpy as np

from hillframe.core.arrays import Array
from hillframe.core.binding import dtype_of, ffi, lib
from hillframe.core.signals import Burn
from hillframe.usercode import Function

MEMORY: int = lib.HF_LAW_MEMORY

_VIEW = dtype_of("hf_view")


def _field(name: str, doc: str) -> Any:
    first, shape = ffi.offsetof("hf_view", name) // 8, np.empty((), _VIEW)[name].shape
    span = slice(first, first + _VIEW[name].itemsize // 8)

    def read(view: "View") -> Any:
        return view._doubles[span].reshape(shape) if shape else float(view._doubles[first])

    return property(read, doc=doc)


class View:
    """What a law is shown: estimates, and never the truth.

    `memory` is 32 doubles of this deputy's, which start as zeros and keep what the law writes.
    """

    __slots__ = ("_doubles", "deputy", "is_burning", "memory")

    time: float = _field("time_s", "In seconds.")
    relative: Array = _field("relative_rtn", "The deputy's RTN state, (6,).")
    covariance: Array = _field("covariance_rtn", "That of `relative`, (6, 6).")
    chief: Array = _field("chief_eci", "The chief's inertial state, (6,).")
    roe_m: Array = _field("roe_m", "The mean relative elements, (6,).")
    target_roe_m: Array = _field("target_roe_m", "Those that it is to keep, (6,).")
    mean_latitude_rad: float = _field("mean_latitude_rad", "The chief's, on the elements' axes.")
    n_rad_s: float = _field("n_rad_s", "The rate of that latitude.")

    def __init__(self, view: Any, deputy: str, memory: Array) -> None:
        self._doubles = np.frombuffer(ffi.buffer(view)).copy()
        self.is_burning: bool = view.is_burning
        self.deputy, self.memory = deputy, memory

    def __repr__(self) -> str:
        return f"View(time={self.time}, roe_m={self.roe_m})"


class PythonLaw:
    """One deputy's. What it raises waits in `error`, until the steps before it have been logged."""

    def __init__(self, function: Function, deputy: str) -> None:
        self._function, self._deputy, self._memory = function, deputy, np.zeros(MEMORY)
        self.error: BaseException | None = None

    def burn_for(self, view: Any) -> dict[str, Any] | None:
        """Take an hf_view, and return the fields of an hf_burn."""
        function = self._function
        if (burn := function(View(view, self._deputy, self._memory))) is None:
            return None
        if not isinstance(burn, Burn):
            raise function.fault(f"gave {burn!r:.60}, where an hf.Burn or None is wanted")
        return {
            "time_s": float(function.numbers("the burn's time", burn.time, ())),
            "dv_rtn_m_s": function.numbers("dv_rtn", burn.dv_rtn, (3,)).tolist(),
        }

    def callback(self, stepper: Any) -> Any:
        """Return a link_law, which stops an hil_stepper when it fails."""

        def law(view: Any, _: Any, burn: Any) -> bool:
            if (fields := self.burn_for(view)) is not None:
                burn[0] = fields
            return fields is not None

        def fail(_: Any, error: BaseException, __: Any) -> None:
            self.error, stepper.must_stop = error, True

        return ffi.callback("link_law", law, error=False, onerror=fail)

    def raise_any_error(self) -> None:
        if (error := self.error) is not None:
            self.error = None
            raise error


def law_in(library: Path) -> Any:
    """Return a shared library's hf_user_law, as a link_law. The library is never unloaded."""
    function = ctypes.CDLL(str(library)).hf_user_law
    return ffi.cast("link_law", ctypes.cast(function, ctypes.c_void_p).value)
