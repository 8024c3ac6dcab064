"""Start a deputy's flight core on a target."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from hillframe.computer.parameters import flight_parameters
from hillframe.core.flight import Core, FlightCore
from hillframe.errors import RunError
from hillframe.scenario.faults import COMPUTER_FAULTS, LINK_FAULTS
from hillframe.scenario.schema import Scenario
from hillframe.targets.channel import Channel
from hillframe.targets.linked import LinkedCore
from hillframe.targets.recording import Recorder
from hillframe.truth.randomness import stream

RecordPath = str | os.PathLike[str] | None


def start_core(scenario: Scenario, deputy: str, target: str, recorder: Recorder | None) -> Core:
    """The library is called directly, unless something needs the link's packets."""
    parameters = flight_parameters(scenario, deputy)
    if target == "library" and not (
        recorder or scenario.faults_of(deputy, LINK_FAULTS | COMPUTER_FAULTS)
    ):
        return FlightCore(parameters)
    faults = scenario.faults_of(deputy, LINK_FAULTS)
    channel = Channel(faults, stream(scenario.seed, deputy, "link")) if faults else None
    return LinkedCore(parameters, target, channel, recorder.track(deputy) if recorder else None)


@contextmanager
def recording(path: RecordPath, scenario: Scenario, target: str) -> Iterator[Recorder | None]:
    """Give a recorder if there is a path. A run that fails is saved too, as far as it got."""
    if path is None:
        yield None
        return
    recorder = Recorder(path, scenario.name, target)
    try:
        yield recorder
    except RunError:
        recorder.save()
        raise
    else:
        recorder.save()
    finally:
        recorder.close()
