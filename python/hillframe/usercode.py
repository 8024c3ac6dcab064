"""Users' functions: loading one from a file, and blaming it by name. No scenario leads here."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from types import GeneratorType, ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hillframe.errors import InputError, UserCodeError, suggest
from hillframe.textfile import read_text

MAX_SOURCE_BYTES = 16 << 20

Code = Callable[..., Any] | str | os.PathLike[str]


class Script:
    """FILE.py:FUNCTION. Each `load` runs the file afresh, so that runs share no state."""

    def __init__(self, argument: str, text: str) -> None:
        file, _, self._function = text.rpartition(":")
        if not file.endswith(".py") or not self._function.isidentifier():
            raise InputError(f"{argument}: expected FILE.py:FUNCTION, got {text!r:.200}.")
        self._argument, self._path = argument, Path(file).absolute()
        self.source = read_text(Path(file), MAX_SOURCE_BYTES)

    def __str__(self) -> str:
        return f"{self._path}:{self._function}"

    def load(self) -> Callable[..., Any]:
        module = ModuleType(f"_hillframe_user_{self._path.stem}")
        module.__file__, sys.modules[module.__name__] = str(self._path), module
        if (folder := str(self._path.parent)) not in sys.path:
            sys.path.append(folder)
        try:
            exec(compile(self.source, self._path, "exec"), vars(module))
        except Exception as error:
            raise InputError(
                f"{self._argument}: {self._path.name} raised {error!r:.200} as it was loaded."
            ) from _as_cause(error)
        functions = {name: value for name, value in vars(module).items() if callable(value)}
        if self._function not in functions:
            raise InputError(
                f"{self._argument}: {self._path.name} has no function '{self._function}'."
                + f" {suggest(self._function, functions)}" * bool(functions)
            )
        return functions[self._function]  # type: ignore[no-any-return]


def _as_cause(error: BaseException) -> BaseException:
    """Its traceback starts in the user's code."""
    return error.with_traceback(error.__traceback__ and error.__traceback__.tb_next)


class Function:
    """A user's function, with the argument that it was given as."""

    def __init__(self, argument: str, code: Code | Script) -> None:
        if isinstance(code, str | os.PathLike):
            code = Script(argument, os.fspath(code))
        if not (isinstance(code, Script) or callable(code)):
            raise InputError(
                f"{argument}: expected a function or FILE.py:FUNCTION, got {code!r:.60}."
            )
        self.call = code.load() if isinstance(code, Script) else code
        self.name: str = getattr(self.call, "__name__", type(self.call).__name__)
        self._title = f"the {argument} '{self.name}'"

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        try:
            return self.call(*arguments, **keywords)
        except Exception as error:
            raise self.fault(f"raised {error!r:.200}") from _as_cause(error)

    def texts(self, *arguments: Any) -> list[str]:
        """Call one that gives None, a text, or several, which it may yield."""
        found = self(*arguments)
        try:
            found = list(found) if isinstance(found, GeneratorType) else found
        except Exception as error:
            raise self.fault(f"raised {error!r:.200}") from _as_cause(error)
        found = [] if found is None else [found] if isinstance(found, str) else found
        if not (isinstance(found, list | tuple) and all(isinstance(each, str) for each in found)):
            raise self.fault(f"gave {found!r:.60}, where None, a text or a list of texts is wanted")
        return [each for each in found if each]

    def fault(self, what: str) -> UserCodeError:
        return UserCodeError(f"{self._title} {what}.")

    def numbers(self, what: str, value: Any, shape: tuple[int, ...]) -> NDArray[np.float64]:
        """Check a part of its answer."""
        try:
            given = np.asarray(value)
        except (TypeError, ValueError):
            given = np.asarray(None)
        if given.dtype.kind not in "fiu":
            raise self.fault(f"gave {value!r:.60} for {what}, where numbers are wanted")
        if given.shape != shape:
            raise self.fault(f"gave {what} of shape {given.shape}, where {shape} is wanted")
        if not np.isfinite(given).all():
            raise self.fault(f"gave NaN or infinity in {what}")
        return given.astype(np.float64)
