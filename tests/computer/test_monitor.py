import pytest

import hillframe as hf
from simulator import Simulator
from support import formation, tandem

ORBIT_S = 5700.0
STEP_S = 10.0


def flown(law, thruster_gain, *orbits):
    """The world at each of these times, for a deputy that starts a little off its helix."""
    start = formation([1, 10, 0, 295, 0, 400], [0, 0, 0, 300, 0, 400])
    changes = {"control.law": law, "sensors.relative_position.period_s": STEP_S}
    scenario = tandem(start | changes, step_s=STEP_S)
    pair = [hf.propagate_truth(scenario, [0.0], name)[0] for name in ("chief", "tdx")]
    world = Simulator(pair, STEP_S, thruster_gain=thruster_gain)
    with hf.FlightComputer(scenario) as computer:
        for count in orbits:
            world.fly(computer, count * ORBIT_S)
            yield world


@pytest.mark.parametrize("thruster_gain", [-1.0, 4.0])
@pytest.mark.parametrize("law", ["impulsive", "drift"])
def test_a_law_with_a_wrong_thruster_is_stopped(law, thruster_gain):
    """Each correction leaves 1 - gain of the error, which grows if that is beyond 1 in size."""
    flight = flown(law, thruster_gain, 9, 12)
    world = next(flight)
    assert len(world.named("law_stopped")) == 1
    spent_m_s = world.spent_m_s()
    assert next(flight).spent_m_s() == spent_m_s


@pytest.mark.parametrize("law", ["impulsive", "drift"])
def test_a_law_with_a_weak_thruster_goes_on(law):
    (world,) = flown(law, 0.8, 9)
    assert world.burns
    assert not world.named("law_stopped")
