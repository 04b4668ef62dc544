"""A bench for node tests: real processes, real DDS on loopback, and a probe node."""

import os
import time

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile

from secure_fusion_ros.bringup.processes import start_node, stop
from secure_fusion_ros.nodes.ros.messages import message_class, set_time
from secure_fusion_ros.parameters.ros_yaml import parameter_file

PATIENCE = 60
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def make(kind, stamp=None, **fields):
    """A message; `twist__linear__x=1.0` sets a nested field."""
    message = message_class(kind)()
    if stamp is not None:
        set_time(message.header.stamp, stamp)
    for path, value in fields.items():
        *parents, name = path.split("__")
        target = message
        for parent in parents:
            target = getattr(target, parent)
        setattr(target, name, value)
    return message


class Bench:
    def __init__(self, folder, domain):
        self.folder, self.domain = folder, domain
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, domain_id=domain)
        self.node = rclpy.create_node("probe", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._processes, self._publishers = [], {}
        self._log = folder / "nodes.log"
        self._log.touch()

    def start(self, executable, parameters=None, *arguments, **environment):
        """`parameters` are dotted values, or the text of a file."""
        if parameters:
            path = self.folder / f"{executable}_{len(self._processes)}.yaml"
            path.write_text(
                parameters if isinstance(parameters, str) else parameter_file(parameters)
            )
            arguments = ["--params-file", str(path), *arguments]
        with self._log.open("ab") as log:
            environment["ROS_LOG_DIR"] = os.fspath(self.folder)
            self._processes.append(
                start_node(executable, arguments, environment, stdout=log, stderr=log)
            )
        return self._processes[-1]

    @property
    def log(self):
        return self._log.read_text()

    def now(self):
        return self.node.get_clock().now().nanoseconds

    def wait(self, condition, meanwhile=None, period=0.02):
        """Spin until `condition` gives something true, calling `meanwhile` every `period`."""
        deadline, due = time.monotonic() + PATIENCE, 0.0
        while not (result := condition()):
            assert time.monotonic() < deadline, f"the condition never held; the log:\n{self.log}"
            if meanwhile and time.monotonic() >= due:
                due = time.monotonic() + period
                meanwhile()
            self._executor.spin_once(timeout_sec=period / 2)
        return result

    def listen(self, kind, topic, qos=1000):
        """A list that fills with the topic's messages."""
        messages = []
        self.node.create_subscription(message_class(kind), topic, messages.append, qos)
        return messages

    def send(self, topic, message, qos=10):
        if topic not in self._publishers:
            self._publishers[topic] = self.node.create_publisher(type(message), topic, qos)
        self._publishers[topic].publish(message)

    def call(self, kind, name, **fields):
        client = self.node.create_client(kind, name)
        self.wait(client.service_is_ready)
        futures = []  # A reply is lost if the server has not found the client yet: ask again.

        def ask():
            futures.append(client.call_async(kind.Request(**fields)))

        (answered, *_) = self.wait(lambda: [f for f in futures if f.done()], ask, period=5.0)
        self.node.destroy_client(client)
        return answered.result()

    def set(self, node, name, value):
        from rcl_interfaces.srv import SetParameters

        parameters = [Parameter(name, value=value).to_parameter_msg()]
        return self.call(SetParameters, f"{node}/set_parameters", parameters=parameters).results[0]

    def diagnostics(self):
        """A mapping that holds each finding's newest status, by its last name."""
        statuses = {}

        def take(array):
            statuses.update({status.name.split(": ")[-1]: status for status in array.status})

        kind = message_class("diagnostic_msgs/DiagnosticArray")
        self.node.create_subscription(kind, "/diagnostics", take, 100)
        return statuses

    def close(self):
        stop(self._processes)
        self._executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown(context=self._context)
