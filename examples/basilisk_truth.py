"""Basilisk as the truth: hillframe run tandem-x --truth examples/basilisk_truth.py:propagate

It has the scenario's J2, and Basilisk's exponential atmosphere where the scenario has drag.
"""

import math
from typing import Any

import numpy as np
from Basilisk.simulation import (
    dragDynamicEffector,
    exponentialAtmosphere,
    gravityEffector,
    spacecraft,
)
from Basilisk.utilities import SimulationBaseClass, macros

import hillframe as hf

STEP_S = 2.0
# CIRA-72's layer from 500 km.
HEIGHT_M, DENSITY_KG_M3, SCALE_HEIGHT_M = 500e3, 6.967e-13, 63822.0


def _earth(constants: hf.Earth) -> Any:
    """Built by hand, since importing Basilisk's factory goes to the network."""
    field = gravityEffector.SphericalHarmonicsGravityModel()
    field.muBody, field.radEquator, field.maxDeg = constants.mu_m3_s2, constants.radius_m, 2
    field.cBar = [[1.0], [0.0, 0.0], [-constants.j2 / math.sqrt(5.0), 0.0, 0.0]]
    field.sBar = [[0.0], [0.0, 0.0], [0.0, 0.0, 0.0]]
    earth = gravityEffector.GravBodyData()
    earth.planetName, earth.isCentralBody, earth.gravityModel = "earth", True, field
    earth.mu, earth.radEquator = constants.mu_m3_s2, constants.radius_m
    return earth


def _drag(satellite: hf.Satellite, body: Any) -> list[Any]:
    air, drag = (
        exponentialAtmosphere.ExponentialAtmosphere(),
        dragDynamicEffector.DragDynamicEffector(),
    )
    air.planetRadius = satellite.scenario.earth.radius_m + HEIGHT_M
    air.baseDensity, air.scaleHeight = DENSITY_KG_M3, SCALE_HEIGHT_M
    air.addSpacecraftToModel(body.scStateOutMsg)
    drag.coreParams.projectedArea = satellite.drag_area_m2
    drag.coreParams.dragCoeff = satellite.drag_coefficient
    drag.atmoDensInMsg.subscribeTo(air.envOutMsgs[0])
    body.addDynamicEffector(drag)
    return [air, drag]


def propagate(satellite: hf.Satellite, state: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Return the inertial states at evenly spaced times, from the state at the first."""
    simulation, body = SimulationBaseClass.SimBaseClass(), spacecraft.Spacecraft()
    simulation.CreateNewProcess("all").addTask(
        simulation.CreateNewTask("step", macros.sec2nano(STEP_S))
    )
    earth = _earth(satellite.scenario.earth.constants())
    body.gravField.gravBodies = spacecraft.GravBodyVector([earth])
    body.hub.mHub, body.hub.r_CN_NInit, body.hub.v_CN_NInit = (
        satellite.mass_kg,
        state[:3],
        state[3:],
    )
    record = body.scStateOutMsg.recorder(round(1e9 * round(times[1] - times[0], 6)))
    forces = _drag(satellite, body) if satellite.scenario.truth.drag else []
    for model in (body, *forces, record):
        simulation.AddModelToTask("step", model)
    simulation.InitializeSimulation()
    simulation.ConfigureStopTime(round(1e9 * round(times[-1] - times[0], 6)))
    simulation.ExecuteSimulation()
    return np.hstack((record.r_BN_N, record.v_BN_N))
