"""Flight software for satellites in formation, and the bench that proves it.

The names in `__all__` are the public interface; the modules behind them are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hillframe.core.earth import Earth as Earth
    from hillframe.core.flight import Burn as Burn
    from hillframe.core.flight import Event as Event
    from hillframe.core.flight import StepOutput as StepOutput
    from hillframe.core.models import MODELS as MODELS
    from hillframe.core.models import propagate as propagate
    from hillframe.core.orbit import eci_to_rtn as eci_to_rtn
    from hillframe.core.orbit import from_elements as from_elements
    from hillframe.core.orbit import from_roe as from_roe
    from hillframe.core.orbit import rtn_to_eci as rtn_to_eci
    from hillframe.core.orbit import solve_kepler as solve_kepler
    from hillframe.core.orbit import to_elements as to_elements
    from hillframe.core.orbit import to_roe as to_roe
    from hillframe.ephemeris.orbit import Ephemeris as Ephemeris
    from hillframe.ephemeris.reading import read_ephemeris as read_ephemeris
    from hillframe.errors import InputError as InputError
    from hillframe.errors import RunError as RunError
    from hillframe.report.output import save_result as save_result
    from hillframe.scenario.loading import bundled_scenarios as bundled_scenarios
    from hillframe.scenario.loading import load_scenario as load_scenario
    from hillframe.scenario.schema import Scenario as Scenario
    from hillframe.scenario.start import initial_states as initial_states
    from hillframe.sil.computer import FlightComputer as FlightComputer
    from hillframe.sil.replaying import replay as replay
    from hillframe.sil.result import Result as Result
    from hillframe.sil.result import load_result as load_result
    from hillframe.sil.running import run as run
    from hillframe.truth.native import propagate_truth as propagate_truth

__version__ = "0.1.0"

# Imported on first use, so that the command line starts quickly.
_EXPORTS = {
    "core.earth": ["Earth"],
    "core.flight": ["Burn", "Event", "StepOutput"],
    "core.models": ["MODELS", "propagate"],
    "core.orbit": [
        "eci_to_rtn",
        "from_elements",
        "from_roe",
        "rtn_to_eci",
        "solve_kepler",
        "to_elements",
        "to_roe",
    ],
    "ephemeris.orbit": ["Ephemeris"],
    "ephemeris.reading": ["read_ephemeris"],
    "errors": ["InputError", "RunError"],
    "report.output": ["save_result"],
    "scenario.loading": ["bundled_scenarios", "load_scenario"],
    "scenario.schema": ["Scenario"],
    "scenario.start": ["initial_states"],
    "sil.computer": ["FlightComputer"],
    "sil.replaying": ["replay"],
    "sil.result": ["Result", "load_result"],
    "sil.running": ["run"],
    "truth.native": ["propagate_truth"],
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'hillframe' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"hillframe.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
