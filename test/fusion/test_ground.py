"""Clouds of hilly roads, by casting a lidar's rays."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.inputs.reader import SensorReader
from secure_fusion_ros.parameters.inputs import OdometryInput
from support.frames import cloud_of

ROADS = {
    "flat": lambda x: 0 * x,
    "climbs by 4 %": lambda x: 0.04 * np.maximum(x - 15, 0),
    "climbs by 8 %, far off": lambda x: 0.08 * np.maximum(x - 40, 0),
    "sag": lambda x: x**2 / 1600,
    "crest": lambda x: -(x**2) / 4000,
    "dip": lambda x: -0.5 * np.sin(np.clip(x / 60, 0, 1) * np.pi) ** 2,
}
LIDARS = {"16 on the roof": (16, 1.9), "64 on the roof": (64, 1.9), "32 in the grille": (32, 0.7)}


def scanned(road, lidar, pitch, car=math.inf, seed=0):
    (rings, height), rng = lidar, np.random.default_rng(seed)
    up, left = np.meshgrid(
        *np.radians([np.linspace(-15, 15, rings)]), np.radians(range(-100, 101)) / 4
    )
    own = np.column_stack(
        [np.ones(up.size), np.tan(left).ravel(), (np.tan(up) / np.cos(left)).ravel()]
    )
    rays = Rotation.from_euler("y", pitch).apply(own)
    x = np.arange(1, 120, 0.25)
    y, z = (np.outer(rays[:, axis] / rays[:, 0], x) for axis in (1, 2))
    above = z + height - road(x)
    on_car = (x >= car) & (x < car + 4) & (np.abs(y) < 0.9) & (above > 0.2) & (above < 1.5)
    hits = on_car | (above <= 0)
    first, rows = hits.argmax(axis=1), np.arange(len(rays))
    before, after = above[rows, first - 1], above[rows, first]
    reach = x[first] + np.where(on_car[rows, first], 0, 0.25 * after / (before - after + 1e-9))
    reach += rng.uniform(-0.03, 0.03, len(reach))
    return (own * (reach / rays[:, 0])[:, None])[hits.any(axis=1)]


def gap(points, **settings):
    sensor = SensorConfig.load({"type": "point_cloud", **settings}, name="lidar")
    return SensorReader(0, sensor, OwnPath(OdometryInput())).read(cloud_of(points), 0).distance


@pytest.mark.parametrize("road", ROADS)
@pytest.mark.parametrize("lidar", LIDARS)
@pytest.mark.parametrize("dip", [0, 1, 2.4, -0.6])
@pytest.mark.sweep(12)
def test_the_road_is_no_target_and_a_car_on_it_is(road, lidar, dip):
    scene, height = (ROADS[road], LIDARS[lidar], math.radians(dip)), LIDARS[lidar][1]
    empty = scanned(*scene)
    assert gap(empty, mount={"z": height}) == math.inf and gap(empty) == math.inf
    for car in (8, 22, 35):
        points = scanned(*scene, car)
        x, _, z = Rotation.from_euler("y", scene[2]).apply(points).T
        is_hit = (z + height - ROADS[road](x) > 0.5).any()  # A ring may only graze its bumper.
        expected = [pytest.approx(car, abs=1.0), *[math.inf] * (not is_hit)]
        assert gap(points, mount={"z": height}) in expected and (is_hit or car == 35)


@pytest.mark.parametrize("distance", [5, 30, 90])
@pytest.mark.parametrize("heights", [[0.5], [0.35, 0.5], [1.2], [0.4, 0.8, 1.2]])
def test_in_a_cloud_of_obstacles_alone_none_is_taken_for_the_road(distance, heights):
    car = [(distance, y, z) for y in np.linspace(-0.9, 0.9, 7) for z in heights]
    assert gap(car, mount={"z": 0.0}) == pytest.approx(distance)


def test_reflections_under_a_wet_road_do_not_make_a_target_of_it():
    points = scanned(ROADS["flat"], LIDARS["16 on the roof"], 0.0)
    mirrored = [(x, y, -2.6) for x in (12, 25, 30, 45) for y in (-0.3, 0, 0.3)]
    assert gap([*points, *mirrored], mount={"z": 1.9}) == math.inf
