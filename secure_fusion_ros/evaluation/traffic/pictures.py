"""The frames of a drive, for the player in its report."""

from collections.abc import Sequence

from secure_fusion_ros.evaluation.traffic.drive import Instant
from secure_fusion_ros.fusion.inputs.detections import Detection, ObjectList
from secure_fusion_ros.report.view.clips import Clips
from secure_fusion_ros.report.view.frames import CarState, Frame, Outline, Scene, command_in_words

BEHIND, AHEAD, ROAD_STEP = 20, 160, 9
"""In m."""


class Pictures:
    def __init__(self, sensors: Sequence[str]) -> None:
        self._clips, self._noted = Clips(), 0
        self._objects: list[Sequence[Detection]] = [() for _ in sensors]

    @property
    def frames(self) -> list[Frame]:
        return self._clips.frames

    def add(self, instant: Instant) -> None:
        for sent in instant.delivered:
            if isinstance(sent, ObjectList):
                self._objects[sent.sensor] = sent.detections
        for event in instant.events[self._noted :]:
            self._clips.keep_around(event.time)
        self._noted = len(instant.events)
        if self._clips.wants(instant.world.time):
            self._clips.add(instant.world.time, self._state(instant))

    def _state(self, instant: Instant) -> CarState:
        world, seen, fused = instant.world, instant.seen, instant.step and instant.step.fused
        return CarState(
            speed=world.vehicle.speed,
            truth=world.gap,
            fused=seen.fused,
            lower=seen.lower,
            upper=seen.upper,
            margin=seen.margin,
            mode=seen.mode if instant.step else "SUMO",
            proof=seen.proof,
            isolated=seen.isolated,
            readings=fused.readings if fused else (),
            attacked=seen.attacked,
            cause=command_in_words(seen.command, instant.cause),
            scene=self._scene(instant),
        )

    def _scene(self, instant: Instant) -> Scene:
        world, view, road = instant.world, instant.world.viewpoint, instant.world.road.model
        here = world.ours.front
        places = range(-BEHIND, AHEAD + 1, ROAD_STEP)
        cars = [body for body in world.others if body.rear < here + AHEAD]
        objects = [[complex(d.x, d.y) for d in each] for each in self._objects]
        cause_id = instant.cause.object_id if instant.cause else 0
        culprit = next((each for each in instant.objects if each.id == cause_id), None)
        return Scene(
            road=[view.point(here + place, 0.0) for place in places],
            lanes=(road.lanes, road.oncoming_lanes, road.lane_width),
            travelled=here,
            cars=[
                Outline(view.point(b.rear, b.left), view.point(b.front, b.left), b.width)
                for b in [world.ours, *cars]
            ],
            objects=objects,
            lead=complex(lead.gap, lead.aside) if (lead := instant.lead) else None,
            cause=complex(culprit.gap, culprit.aside) if culprit else None,
        )
