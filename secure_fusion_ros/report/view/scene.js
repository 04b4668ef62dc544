// The road from above with all cars, each sensor's objects and the lead. We drive to the right.
"use strict";

const SCENE_BEHIND = 15; // Metres.

// frames.py describes the data. Points come as flat lists of x and y.
function unpackScene([road, lanes, travelled, members, cars, objects, lead, cause]) {
  const points = (flat) => flat.flatMap((x, index) => (index % 2 ? [] : [[x, flat[index + 1]]]));
  const platoon = members.map(([number, car, sender, senderName]) => ({ number, car, sender, senderName }));
  return { road: points(road), lanes, travelled, platoon, cars, objects: objects.map(points), lead, cause };
}

// The line that runs `left` metres beside `line`.
function lineBeside(line, left) {
  return line.map(([x, y], index) => {
    const [from, to] = [line[index - 1] ?? [x, y], line[index + 1] ?? [x, y]];
    const length = Math.hypot(to[0] - from[0], to[1] - from[1]) || 1;
    return [x - (left * (to[1] - from[1])) / length, y + (left * (to[0] - from[0])) / length];
  });
}

function drawLanes(surface, scene, at, scale) {
  if (!scene.road.length) return;
  const [ours, oncoming, width] = scene.lanes;
  const marking = (index) => lineBeside(scene.road, (index - 0.5) * width).map(at);
  surface.area([...marking(0), ...marking(ours + oncoming).reverse()], surface.colour("road"));
  for (let index = 0; index <= ours + oncoming; index++) {
    const isSolid = [0, ours, ours + oncoming].includes(index);
    surface.context.lineDashOffset = (scene.travelled % LANE_MARK) * scale;
    surface.line(marking(index), surface.colour("muted"), 1, isSolid ? [] : [4 * scale, (LANE_MARK - 4) * scale]);
  }
  surface.context.lineDashOffset = 0;
}

// An arrow from each matched sender to the vehicle that listens to it, and the vehicles' numbers.
function drawPlatoonLinks(surface, scene, at, scale) {
  const below = (index, share) => {
    const [x, y, frontX, frontY, width] = scene.cars[index];
    const [left, middle] = at([x + share * (frontX - x), y + share * (frontY - y)]);
    return [left, middle + (width * scale) / 2 + 4];
  };
  for (const { number, car, sender } of scene.platoon) {
    const [x, y] = below(car, 0.45);
    if (scene.platoon.length > 1) surface.text(number, x, y + 8, surface.colour("ink"), "center");
    if (sender === null) continue;
    const [from, to] = [below(sender, 0.05), below(car, 0.9)];
    const height = Math.max(from[1], to[1]) + 20;
    surface.line([from, [from[0], height], [to[0], height], [to[0], to[1] + 4]], surface.colour("good"), 1.5);
    surface.arrow(to[0], to[1] + 5, 0, -1, 4, surface.colour("good"));
  }
}

// `car` is the chosen one among `states`, which are those of all our vehicles.
function drawScene(canvas, car, sensors, states) {
  const surface = new Surface(canvas);
  const { scene } = car;
  const ours = scene.platoon.map((member) => scene.cars[member.car]);
  const behind = Math.max(SCENE_BEHIND, ...ours.map(([rear]) => 5 - rear));
  const ahead = ours.length > 1 ? 90 : clamp(surface.width / 7, 70, 145);
  const reach = ahead + Math.max(0, ...ours.map(([, , front]) => front));
  const scale = surface.width / (reach + behind);
  const at = ([x, y]) => [(x + behind) * scale, surface.height / 2 + 10 - y * scale];
  drawLanes(surface, scene, at, scale);
  scene.cars.forEach(([x, y, frontX, frontY, width], index) => {
    const middle = [[x, y], [frontX, frontY]];
    const outline = [...lineBeside(middle, width / 2), ...lineBeside(middle, -width / 2).reverse()];
    const member = scene.platoon.find((each) => each.car === index);
    const isAlarmed = member && MODE_LEVELS[states[member.number - 1]?.mode] === "alarm";
    surface.area(outline.map(at), surface.colour(isAlarmed ? "alarm" : !member ? "muted" : index ? "ink" : "fused"));
  });
  drawPlatoonLinks(surface, scene, at, scale);
  scene.objects.forEach((points, index) => {
    for (const point of points) drawReading(surface, car, index, ...at(point), 2.5);
  });
  if (scene.lead) surface.ring(...at(scene.lead), 10, surface.colour("fused"));
  if (scene.cause) {
    const [x, y] = at(scene.cause);
    surface.arrow(Math.min(x, surface.width - 8), y - 20, 0, 1, 6, surface.colour("ink"));
  }
  const key = sensors.map((name, index) => [`● ${name}`, surface.sensorColour(index)]);
  const isBeyond = scene.lead && scene.lead[0] > reach;
  key.push([isBeyond ? `○ lead, ${scene.lead[0].toFixed(0)} m →` : "○ lead", surface.colour("fused")]);
  if (scene.cause) key.push(["▼ sets the command", surface.colour("ink")]);
  if (scene.platoon.some((member) => member.sender !== null)) key.push(["↑ V2V from the matched sender", surface.colour("good")]);
  surface.key(key);
}
