"""`view_node`: listens to the vehicles' public topics, and shows them on a local web page."""

import threading
import time
from collections import deque
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from secure_fusion_ros.nodes.ros.options import ViewOptions
from secure_fusion_ros.nodes.ros.parameters import NodeParameters
from secure_fusion_ros.nodes.ros.process import Spinner, run_node
from secure_fusion_ros.nodes.view.orders import Orders
from secure_fusion_ros.nodes.view.server import ViewServer
from secure_fusion_ros.nodes.view.watched_car import WatchedCar
from secure_fusion_ros.report.view.colours import colour_slots
from secure_fusion_ros.report.view.frames import Frame, frame

PERIOD, KEPT_FRAMES = 0.1, 300
PATIENCE = 2.0
"""After this many s without a request nobody is watching, and without a gap nothing is running."""


class ViewNode(Node):
    def __init__(self) -> None:
        super().__init__("view_node")
        options = NodeParameters(self, [ViewOptions]).get(ViewOptions)
        namespaces = options.vehicles or ("",)
        self._names = [name or self.get_namespace().strip("/") or "vehicle" for name in namespaces]
        self._cars = [WatchedCar(self, namespace) for namespace in namespaces]
        self._orders = None
        if options.simulation:
            self._orders = Orders(
                self,
                namespaces,
                self._cars,
                options.protected_method,
                options.protected_safety,
                [name in options.unprotected for name in namespaces],
            )
        self._frames: deque[Frame] = deque(maxlen=KEPT_FRAMES)
        self._lock = threading.Lock()
        self._count, self._run = 0, time.time()
        self._asked_at = self._heard_at = -PATIENCE
        self._newest: float | None = None
        obey = self._orders.obey if self._orders else None
        self._server = ViewServer(options.port, self._update, obey)
        self.get_logger().info(f"watch at {self._server.address}")

    def run(self, spinner: Spinner) -> None:
        """Messages are taken ten times a second, and hardly at all while nobody watches."""
        entities = len(list(self.subscriptions)) + len(list(self.clients))
        while not spinner.stopping:
            time.sleep(PERIOD)
            if time.monotonic() - self._asked_at < PATIENCE:
                for _ in range(entities):
                    spinner.spin_once(0.0)
                self._add_frame()
                if self._orders:
                    self._orders.look_around()
            else:
                spinner.spin_once(0.0)  # For the node's own services.
        self._server.shutdown()
        self._server.server_close()

    def _add_frame(self) -> None:
        newest = max((car.time for car in self._cars if car.time is not None), default=None)
        if newest is not None and newest != self._newest:
            self._newest, self._heard_at = newest, time.monotonic()
            with self._lock:
                self._frames.append(frame(newest, [car.state for car in self._cars]))
                self._count += 1

    def _update(self, after: int) -> dict[str, Any]:
        self._asked_at = time.monotonic()
        with self._lock:
            count, frames = self._count, list(self._frames)
        return {
            "run": self._run,
            "count": count,
            "frames": frames[max(len(frames) - (count - after), 0) :],
            "receiving": self._asked_at - self._heard_at < PATIENCE,
            "cars": self._names,
            "sensors": [car.sensors for car in self._cars],
            "colours": [colour_slots(car.sensors) for car in self._cars],
            "controls": self._orders.choices() if self._orders else None,
        }


def main() -> None:
    # This executor leaves messages to DDS until it is spun; the other queues an event for each.
    run_node(ViewNode, ViewNode.run, SingleThreadedExecutor)


if __name__ == "__main__":
    main()
