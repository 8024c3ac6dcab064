"""A day of the same pair in Basilisk, as a script: it needs an environment of its own.

It reads the states and the target as JSON, and prints the time that the day took.
"""

import json
import math
import sys
import time
from typing import Any

_DAY_S, _STEP_S, _RECORDED_S = 86400, 1, 10
_GAIN = 1e7


def _earth(case: dict[str, Any]) -> Any:
    """Built by hand, since importing the factory goes to the network."""
    from Basilisk.simulation import gravityEffector

    field = gravityEffector.SphericalHarmonicsGravityModel()
    field.muBody, field.radEquator, field.maxDeg = case["mu_m3_s2"], case["radius_m"], 2
    field.cBar = [[1.0], [0.0, 0.0], [-case["j2"] / math.sqrt(5.0), 0.0, 0.0]]
    field.sBar = [[0.0], [0.0, 0.0], [0.0, 0.0, 0.0]]
    earth = gravityEffector.GravBodyData()
    earth.planetName, earth.isCentralBody = "earth", True
    earth.mu, earth.radEquator, earth.gravityModel = case["mu_m3_s2"], case["radius_m"], field
    return earth


def main(case: dict[str, Any]) -> dict[str, Any]:
    import Basilisk
    from Basilisk.fswAlgorithms import meanOEFeedback
    from Basilisk.simulation import extForceTorque, simpleNav, spacecraft
    from Basilisk.utilities import SimulationBaseClass, macros

    simulation = SimulationBaseClass.SimBaseClass()
    task = simulation.CreateNewTask("task", macros.sec2nano(_STEP_S))
    simulation.CreateNewProcess("process").addTask(task)
    earth, bodies, sensors, records = _earth(case), [], [], []
    for state in case["states"]:
        body, sensor = spacecraft.Spacecraft(), simpleNav.SimpleNav()
        body.hub.mHub = case["mass_kg"]
        body.hub.r_CN_NInit, body.hub.v_CN_NInit = state[:3], state[3:]
        body.gravField.gravBodies = spacecraft.GravBodyVector([earth])
        sensor.scStateInMsg.subscribeTo(body.scStateOutMsg)
        bodies.append(body)
        sensors.append(sensor)
        records.append(body.scStateOutMsg.recorder(macros.sec2nano(_RECORDED_S)))

    control, thruster = meanOEFeedback.meanOEFeedback(), extForceTorque.ExtForceTorque()
    control.chiefTransInMsg.subscribeTo(sensors[0].transOutMsg)
    control.deputyTransInMsg.subscribeTo(sensors[1].transOutMsg)
    control.K = [_GAIN * (row == column) for row in range(6) for column in range(6)]
    control.oeType, control.targetDiffOeMean = 1, case["target"]
    control.mu, control.req, control.J2 = case["mu_m3_s2"], case["radius_m"], case["j2"]
    thruster.cmdForceInertialInMsg.subscribeTo(control.forceOutMsg)
    bodies[1].addDynamicEffector(thruster)
    for model in (*bodies, *sensors, control, thruster, *records):
        simulation.AddModelToTask("task", model)

    simulation.InitializeSimulation()
    simulation.ConfigureStopTime(macros.sec2nano(_DAY_S))
    began_s = time.perf_counter()
    simulation.ExecuteSimulation()
    took_s = time.perf_counter() - began_s
    range_m = math.dist(*(record.r_BN_N[-1] for record in records))
    return {"version": Basilisk.__version__, "day_s": took_s, "final_range_m": range_m}


if __name__ == "__main__":
    print(json.dumps(main(json.load(sys.stdin))))
