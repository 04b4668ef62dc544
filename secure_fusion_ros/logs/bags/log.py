"""A bag as the fusion's inputs, in the order of their log times."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import TypeVar

from secure_fusion_ros.common.errors import InputError, Warn, suggest
from secure_fusion_ros.common.fields import stamp_of
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.fusion.inputs.config import InputType, SensorConfig
from secure_fusion_ros.fusion.inputs.frames import TF_STATIC, Frames, WorldFrameError
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.inputs.reader import (
    INPUT_TYPES,
    MESSAGE_TYPES,
    Readers,
    SensorReader,
)
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.logs.bags.bag import Bag
from secure_fusion_ros.logs.bags.decoding import decoder
from secure_fusion_ros.logs.bags.storage import Topic
from secure_fusion_ros.logs.moments import LogOptions, Moment, Sample
from secure_fusion_ros.parameters.inputs import Bumper, OdometryInput, RangeRateInput

T = TypeVar("T")
Reader = Callable[[bytes, Moment], None]
"""Adds what a message says to the moment."""


class BagLog:
    def __init__(self, path: Path, options: LogOptions, scratch: Path, warn: Warn) -> None:
        self.path, self.options, self._warn = path, options, warn
        self.bag = Bag(path, scratch, warn)
        self._time = 0

    @property
    def progress(self) -> float:
        return self.share(self._time)

    def share(self, time: int) -> float:
        """How much of the recording lies before `time`."""
        first, last = self.bag.span or (0, 0)
        return clamp((time - first) / max(last - first, 1), 0.0, 1.0)

    def find(self, name: str) -> Topic | None:
        """A relative name may stand in any namespace, as long as that leaves one choice."""
        topics = {"/" + topic.name.lstrip("/"): topic for topic in self.bag.topics.values()}
        namespace = self.options.namespace.strip("/")
        exact = name if name.startswith("/") else f"/{namespace}/{name}".replace("//", "/")
        if exact in topics or name.startswith("/") or namespace:
            return topics.get(exact)
        found = [full for full in topics if full.endswith(exact)]
        if len(found) > 1:
            raise InputError(
                f"{self.path}: '{name}' could be {' or '.join(found[:4])}; give --namespace"
            )
        return topics[found[0]] if found else None

    def _topic(self, name: str) -> Topic:
        topic = self.find(name)
        if topic is None:
            raise InputError(
                f"{self.path}: there is no topic '{name}'; {suggest(name, self.bag.topics)}"
            )
        return topic

    def moments(
        self,
        sensors: Sequence[SensorConfig],
        rate: RangeRateInput,
        odometry: OdometryInput,
        bumper: Bumper | None = None,
    ) -> Iterator[Moment]:
        """One for each log time. No other topic is decoded."""
        readers: dict[str, list[Reader]] = defaultdict(list)
        inputs = Readers(sensors, OwnPath(odometry, sensors), bumper or Bumper())
        if inputs.frames.bumper.frame and (topic := self.find(TF_STATIC) or self.find("tf_static")):
            readers[topic.name].append(self._transform_reader(topic, inputs.frames))
        if odometry.topic:
            topic = self._topic(odometry.topic)
            readers[topic.name].append(self._ego_reader(odometry, topic, inputs.path))
        if rate.topic:
            topic = self._topic(rate.topic)
            readers[topic.name].append(self._rate_reader(rate, topic))
        for index, sensor in enumerate(sensors):
            topic = self._topic(sensor.input_topic)
            readers[topic.name].append(self._reader(index, sensor, topic, inputs.all[index]))

        for time, group in groupby(self.bag.messages(readers), key=lambda raw: raw[1]):
            self._time, moment = time, Moment(time)
            for topic, _, data in group:
                for read in readers[topic.name]:
                    read(data, moment)
            moment.curvature = inputs.path.curvature(time)
            yield moment
        for problem in inputs.problems():
            self._warn(f"{self.path}: {problem}")

    def _transform_reader(self, topic: Topic, frames: Frames) -> Reader:
        if not topic.type.endswith(("/TFMessage", "/tfMessage")):
            raise InputError(f"{self.path}: {topic.name} is a {topic.type}, and no TFMessage")
        decode = decoder(topic, self.options.msg_files)

        def read(data: bytes, moment: Moment) -> None:
            if message := self._decoded(decode, topic, data):
                frames.add(message)

        return read

    def _ego_reader(self, source: OdometryInput, topic: Topic, path: OwnPath) -> Reader:
        decode = decoder(topic, self.options.msg_files)

        def read(data: bytes, moment: Moment) -> None:
            moment.ego = source.read(self._decoded(decode, topic, data))
            path.add(moment.ego, moment.time_ns)
            if math.isnan(moment.ego.speed):
                self._warn(f"odometry.speed_field: {topic.name} has no number there")

        return read

    def _rate_reader(self, source: RangeRateInput, topic: Topic) -> Reader:
        decode = decoder(topic, self.options.msg_files)

        def read(data: bytes, moment: Moment) -> None:
            message = self._decoded(decode, topic, data)
            moment.range_rate = Sample(stamp_of(message), source.read(message))

        return read

    def _decoded(self, decode: Callable[[bytes], T], topic: Topic, data: bytes) -> T | None:
        try:
            return decode(data)
        except Exception:  # One damaged message must not cost the rest of the drive.
            self._warn(
                f"{self.path}: {topic.name} has messages that do not decode; they count as invalid"
            )
            return None

    def _reader(
        self, index: int, sensor: SensorConfig, topic: Topic, reader: SensorReader
    ) -> Reader:
        if topic.type != MESSAGE_TYPES.get(sensor.type, topic.type):
            fitting = INPUT_TYPES.get(topic.type, "field")
            raise InputError(
                f"{self.path}: {topic.name} is a {topic.type}; set {sensor.name}.type to {fitting}"
            )
        invalid = Reading(index, 0, math.nan)
        if sensor.type is InputType.RANGE and topic.encoding == "cdr" and not sensor.rate_field:
            # Read directly: this takes both layouts of Range, whatever the bag says or omits.
            def read_range(data: bytes, moment: Moment) -> None:
                found = self._decoded(lambda data: [reader.read_range(data)], topic, data)
                moment.readings += filter(None, found or [invalid])

            return read_range
        decode = decoder(topic, self.options.msg_files)

        def read(data: bytes, moment: Moment) -> None:
            message = self._decoded(decode, topic, data)
            try:
                sent = reader.read(message, moment.time_ns) if message else invalid
                moment.readings += filter(None, [sent])
            except WorldFrameError as error:
                raise InputError(f"{self.path}: {error}") from None
            except InputError as error:
                self._warn(f"{self.path}: {error}; such readings count as invalid")
                moment.readings.append(invalid)

        return read
