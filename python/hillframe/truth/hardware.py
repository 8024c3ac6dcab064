"""Which sensors and actuators a deputy carries. A new one is fitted here."""

from typing import NamedTuple

from hillframe.scenario.schema import Scenario
from hillframe.truth.body import Body
from hillframe.truth.finite_thruster import FiniteThruster
from hillframe.truth.gnss import SimulatedReceivers
from hillframe.truth.panels import Panels
from hillframe.truth.parts import Actuator, Impulse, Orbit, Receivers, Sensor
from hillframe.truth.sensors import SimulatedSensor
from hillframe.truth.sliding_masses import SlidingMasses
from hillframe.truth.thruster import SimulatedThruster


class Hardware(NamedTuple):
    """The sensors read in order. `burns` grows as they are flown."""

    orbit: Orbit
    sensors: list[Sensor]
    actuators: list[Actuator]
    burns: list[Impulse]
    receivers: Receivers | None = None


def fit_out(scenario: Scenario, deputy: str, orbit: Orbit) -> Hardware:
    faults, seed, gnss = scenario.faults_of(deputy), scenario.seed, scenario.sensors.gnss
    sensors: list[Sensor] = [
        SimulatedSensor(name, table, faults, scenario.step_s, seed, deputy)
        for name, table in scenario.sensors.fitted().items()
    ]
    fitting, spacecraft = (
        (scenario.thruster, faults, orbit, seed, deputy),
        scenario.deputies[deputy],
    )
    is_finite = scenario.thruster.thrust_n is not None
    thruster = FiniteThruster(*fitting, spacecraft) if is_finite else SimulatedThruster(*fitting)
    actuators: list[Actuator] = [thruster]
    if scenario.control.law == "differential-drag":
        body = thruster.body if isinstance(thruster, FiniteThruster) else Body(spacecraft, orbit)
        actuators.append(Panels(spacecraft, body))
    if scenario.control.law == "sliding-mass":
        masses = SlidingMasses(scenario.sliding_mass)
        sensors.append(masses)
        actuators.append(masses)
    receivers = None if gnss is None else SimulatedReceivers(scenario, gnss, deputy)
    return Hardware(orbit, sensors, actuators, thruster.flown, receivers)
