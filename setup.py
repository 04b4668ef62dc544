"""Build description, shared by colcon and pip."""

from glob import glob

from setuptools import find_packages, setup

PACKAGE = "secure_fusion_ros"
SHARE = f"share/{PACKAGE}"
NODES = [
    "fusion_node",
    "cacc_node",
    "platoon_sim_node",
    "attacker_node",
    "replay_node",
    "view_node",
]
SUMO = ["libsumo>=1.28,<2"]


def ros_wheels(prefix: str, rclpy: str, interfaces: str) -> list[str]:
    """Pins for the community's wheels of one ROS distribution."""
    messages = ["sensor", "std", "geometry", "nav", "diagnostic", "visualization"]
    return [
        f"{prefix}-rclpy[fastrtps]=={rclpy}",
        f"{prefix}-std-srvs=={interfaces}",
        *(f"{prefix}-{name}-msgs=={interfaces}" for name in messages),
    ]


setup(
    name=PACKAGE,
    version="0.2.0",
    description="Attack-resilient range fusion and cooperative adaptive cruise control for ROS 2",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=[PACKAGE, f"{PACKAGE}.*"]),
    package_data={PACKAGE: ["py.typed", "report/templates/*", "report/view/*.*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (SHARE, ["package.xml"]),
        (f"{SHARE}/launch", glob("launch/*.launch.*")),
        *(
            (f"{SHARE}/{folder}", glob(f"{folder}/*.*"))
            for folder in ["config", "config/scenarios", "config/suites", "config/vehicles"]
        ),
    ],
    install_requires=[
        "control>=0.9.2",
        "jinja2",
        "joblib",
        "matplotlib",
        "numpy>=1.21",
        "pyyaml",
        "rich",
        "rosbags>=0.11.9,<0.12",
        "scipy",
    ],
    extras_require={
        "ros": ros_wheels("ros", "9.1.2", "5.5.1"),
        "ros-jazzy": [
            *ros_wheels("ros-jazzy", "7.1.6", "5.3.6"),
            "ros-jazzy-rmw-fastrtps-cpp==8.4.3",
        ],
        "lmi": ["cvxpy"],
        "cluster": ["dask[distributed]"],
        "traffic": SUMO,
        "sumo": SUMO,
        # colcon picks pytest as the test runner when it finds it under this name.
        "test": ["pytest", "pytest-xdist", "mcap", "selenium"],
        "lemmas": ["z3-solver==5.5.0.0"],
        # Their new releases bring new complaints, so these limits are raised by hand.
        "lint": ["ruff<0.18", "mypy<2.6", "types-PyYAML<=6.0.12.20261223", "coverage"],
    },
    entry_points={
        "console_scripts": [
            f"secure-fusion = {PACKAGE}.cli.main:main",
            *(f"{node} = {PACKAGE}.nodes.{node}:main" for node in NODES),
        ]
    },
)
