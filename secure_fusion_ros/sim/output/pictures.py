"""The frames of a drive, for the player in its report and for the live view."""

from collections.abc import Sequence

from secure_fusion_ros.cacc.braking.caps import object_in
from secure_fusion_ros.fusion.inputs.detections import Detection, ObjectList
from secure_fusion_ros.report.view.clips import Clips
from secure_fusion_ros.report.view.frames import (
    CarState,
    Frame,
    Member,
    Outline,
    Scene,
    command_in_words,
)
from secure_fusion_ros.sim.run import Run
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.traffic.config import Driver

BEHIND, AHEAD, ROAD_STEP = 20, 160, 9
"""In m. The first two count from the ends of the platoon."""
LONGEST = 250.0
"""Of a platoon that has come apart, so many m are shown to either end."""


class Pictures:
    def __init__(self, scenario: Scenario) -> None:
        self._clips, self._noted, self._has_lied = Clips(), 0, False
        self._is_ours = scenario.settings.traffic.driver is Driver.OURS
        self._objects: list[list[Sequence[Detection]]] = [
            [() for _ in each.sensors] for each in scenario.followers
        ]
        self.new_scenes: list[object] = []
        """Each vehicle's, packed, if the last step had a frame."""

    @property
    def frames(self) -> list[Frame]:
        return self._clips.frames

    def add(self, run: Run) -> None:
        for objects, seen in zip(self._objects, run.observed, strict=True):
            for sent in seen.delivered:
                if isinstance(sent, ObjectList):
                    objects[sent.sensor] = sent.detections
        for event, _ in run.scores.events[self._noted :]:
            self._clips.keep_around(event.time)
        if not self._has_lied and any(any(s.attacked) or s.v2v_attacked for s in run.observed):
            self._has_lied = True
            self._clips.keep_around(run.world.time)
        self._noted, self.new_scenes = len(run.scores.events), []
        if self._clips.wants(run.world.time):
            states = [self._state(run, index) for index in range(len(run.observed))]
            self._clips.add(run.world.time, *states)
            self.new_scenes = [each.scene for each in states]

    def _state(self, run: Run, index: int) -> CarState:
        car, seen = run.world.cars[index], run.observed[index]
        return CarState(
            speed=car.vehicle.speed,
            truth=car.gap,
            fused=seen.fused,
            lower=seen.lower,
            upper=seen.upper,
            margin=seen.margin,
            mode=seen.mode if self._is_ours else "SUMO",
            proof=seen.proof,
            isolated=seen.isolated,
            readings=seen.gaps,
            attacked=seen.attacked,
            v2v_attacked=seen.v2v_attacked,
            v2v_mismatch=seen.v2v_mismatch,
            cause=command_in_words(seen.command, seen.cause),
            sender=seen.sender,
            scene=self._scene(run, index).packed(),
        )

    def _scene(self, run: Run, index: int) -> Scene:
        world, car, seen = run.world, run.world.cars[index], run.observed[index]
        view, road, here = car.viewpoint, world.road.model, car.body.front
        tail = max(world.cars[-1].body.front - here, -LONGEST)
        head = min(world.cars[0].body.front - here, LONGEST)
        places = range(round(tail - car.body.length) - BEHIND, round(head) + AHEAD + 1, ROAD_STEP)
        near = (
            b for b in world.bodies if places[0] < b.front - here and b.rear - here < places[-1]
        )
        bodies = [car.body, *(body for body in near if body is not car.body)]
        culprit = next((each for each in seen.objects if each.id == object_in(seen.cause)), None)
        lead = next((each for each in seen.objects if each.is_lead), None)
        return Scene(
            road=[view.point(here + place, 0.0) for place in places],
            lanes=(road.lanes, road.oncoming_lanes, road.lane_width),
            travelled=here + places[0],
            cars=[
                Outline(view.point(b.rear, b.left), view.point(b.front, b.left), b.width)
                for b in bodies
            ],
            objects=[[complex(d.x, d.y) for d in each] for each in self._objects[index]],
            lead=lead and complex(lead.gap, lead.aside),
            cause=culprit and complex(culprit.gap, culprit.aside),
            platoon=_members(run, [body.name for body in bodies]),
            lead_is_sure=bool(lead and lead.is_confirmed and not lead.is_doubtful),
        )


def _members(run: Run, names: list[str]) -> list[Member]:
    """Those of our vehicles that are among the cars with these `names`."""
    members = []
    for index, (car, seen) in enumerate(zip(run.world.cars, run.observed, strict=True)):
        if car.body.name in names:
            owner = run.world.radio.owner(index, seen.sender) if seen.sender else ""
            sender = names.index(owner) if owner in names else None
            members.append(Member(car.follower.number, names.index(car.body.name), sender, owner))
    return members
