"""What `simulate` and `live` print, held against the files that they wrote."""

import re

import numpy as np


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def check_platoon_verdict(printed, folder):
    cars = [table(path) for path in sorted(folder.glob("vehicle_*.csv"))]
    collided = sum(car["gap"].min() < 0.4 for car in cars)
    assert printed.startswith(f"{collided} of {len(cars)} vehicles" if collided else "No collision")
    assert f"Least gap {min(car['gap'].min() for car in cars):.2f} m" in printed

    def flags(kind):
        names = [name for name in cars[0].dtype.names if name.startswith(f"{kind}_")]
        return np.array([[car[name] > 0 for name in names] for car in cars])

    attacked, isolated = flags("attacked"), flags("isolated")
    said = re.search(r"Of (\d+) attacked readings, (\d+) were isolated, and (no honest)?", printed)
    assert bool(said) == attacked.any()
    if said:
        assert (int(said[1]), int(said[2])) == (attacked.sum(), (attacked & isolated).sum())
        assert bool(said[3]) != (isolated & ~attacked).any()
