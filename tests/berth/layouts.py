"""Seeded layouts, and the same in MoorPy."""

import random
import warnings
from math import dist

import numpy as np

from shipmoor.berth.model import Curve, Line


def layout(seed, count=None):
    """Port side to a jetty: head, breast, spring and stern lines, with a load that pushes the ship off."""
    chance = random.Random(seed)
    places = [(86, 6, 40, 34), (75, 14, 0, 36), (45, 16, -40, 6), (-45, 16, 40, 6), (-75, 15, 0, 35), (-88, 7, -42, 33)]
    lines = []
    for number in range(count or chance.randint(6, 16)):
        x, y, along, out = (figure_m + chance.uniform(-3, 3) for figure_m in places[number % 6])
        stretch, pretension_kn = Curve.linear(chance.uniform(5000, 40_000)), chance.uniform(20, 90)
        ends = (x, y, chance.uniform(5, 12)), (x + along, y + out, chance.uniform(2, 5))
        lines.append(Line(f"{number}", *ends, stretch, 300, chance.uniform(0, 15), pretension_kn))
    return lines, (chance.uniform(-200, 200), chance.uniform(-1200, -500), chance.uniform(-12_000, 12_000))


def moorpy_system(lines):
    with warnings.catch_warnings(action="ignore"):
        import moorpy

    system = moorpy.System(depth=1000)
    system.addBody(0, np.zeros(6), DOFs=[0, 1, 5])
    for line in lines:
        # MoorPy has no inboard part, so its line is the outboard one that has the same spring rate and slack length.
        ea_n, outboard_m = line.stretch.greatest_kn * 1000, dist(line.fairlead, line.bollard)
        whole_m = (outboard_m + line.inboard_m) / (1 + line.pretension_kn * 1000 / ea_n)
        length_m = whole_m - line.inboard_m
        # Above the water MoorPy adds the lost buoyancy to the weight, so the line is given no volume.
        kind = {"name": line.name, "d_vol": 1e-6, "m": 0.01, "w": 0.1, "EA": ea_n * length_m / whole_m}
        system.lineTypes[line.name] = kind
        system.addPoint(1, np.array(line.bollard))
        system.addPoint(1, np.array(line.fairlead))
        system.bodyList[0].attachPoint(len(system.pointList), np.array(line.fairlead))
        system.addLine(length_m, line.name, pointA=len(system.pointList) - 1, pointB=len(system.pointList))
    system.initialize()
    return system


def moorpy_tensions_kn(system, load):
    body = system.bodyList[0]
    body.setPosition(np.zeros(6))
    body.f6Ext = 1000 * np.array([load[0], load[1], 0, 0, 0, load[2]])
    with warnings.catch_warnings(action="ignore"):
        system.solveEquilibrium(tol=1e-4)
    return np.array([line.TB for line in system.lineList]) / 1000
