"""Fly a scenario."""

from hillframe.errors import require_choice
from hillframe.scenario.loading import ScenarioSource, load_scenario
from hillframe.scenario.start import initial_states
from hillframe.sil.computer import TARGETS
from hillframe.sil.loop import ClosedLoop, Progress, Timeline
from hillframe.sil.result import Result, result_of
from hillframe.truth.native import NativeOrbit


def _share(progress: Progress | None, index: int, count: int) -> Progress | None:
    return progress and (lambda fraction: progress((index + fraction) / count))


def run(
    scenario: ScenarioSource, target: str = "library", *, progress: Progress | None = None
) -> Result:
    """Fly a scenario in closed loop. `progress` is called with the fraction done."""
    require_choice("target", target, TARGETS)
    scenario = load_scenario(scenario)
    starts = initial_states(scenario)
    timeline = Timeline.regular(scenario.step_count, scenario.step_s)
    logs = {}
    for index, name in enumerate(scenario.deputies):
        chief, deputy = (NativeOrbit(scenario, each, starts[each]) for each in ("chief", name))
        loop = ClosedLoop(scenario, name, chief, deputy)
        logs[name] = loop.fly(timeline, _share(progress, index, len(scenario.deputies)))
    data = "The orbits, the sensors and the thruster are all simulated."
    return result_of(scenario, logs, {"kind": "simulation", "data": data, "target": target})
