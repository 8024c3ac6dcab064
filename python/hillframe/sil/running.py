"""Fly a scenario."""

from contextlib import closing

from hillframe.computer.cores import RecordPath, recording, start_core
from hillframe.scenario.loading import ScenarioSource, load_scenario
from hillframe.scenario.start import initial_states
from hillframe.sil.loop import ClosedLoop, Progress, Timeline
from hillframe.sil.result import Result, raise_if_failed, result_of
from hillframe.targets.line import check_target
from hillframe.truth.engines import engine_note, true_orbit


def _share(progress: Progress | None, index: int, count: int) -> Progress | None:
    return progress and (lambda fraction: progress((index + fraction) / count))


def run(
    scenario: ScenarioSource,
    target: str = "library",
    *,
    realtime: bool = False,
    record: RecordPath = None,
    progress: Progress | None = None,
) -> Result:
    """Fly a scenario in closed loop.

    `realtime` paces it to the wall clock, `record` names a file for `playback`, and `progress` is
    called with the fraction done.
    """
    check_target(target)
    scenario = load_scenario(scenario)
    starts = initial_states(scenario)
    timeline = Timeline.regular(scenario.step_count, scenario.step_s)
    data = "The orbits, the sensors and the thruster are all simulated." + engine_note(scenario)
    provenance = {"kind": "simulation", "data": data, "target": target}
    logs = {}
    with recording(record, scenario, target) as recorder:
        for index, name in enumerate(scenario.deputies):
            chief, deputy = (true_orbit(scenario, each, starts[each]) for each in ("chief", name))
            with closing(start_core(scenario, name, target, recorder)) as core:
                loop = ClosedLoop(scenario, name, chief, deputy, core, realtime)
                logs[name] = loop.fly(timeline, _share(progress, index, len(scenario.deputies)))
            raise_if_failed(scenario, name, logs[name], provenance)
    return result_of(scenario, logs, provenance)
