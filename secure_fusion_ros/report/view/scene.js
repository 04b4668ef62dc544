// The road from above with all cars, each sensor's objects and the lead. We drive to the right.
"use strict";

const SCENE_BEHIND = 15; // Metres.
const NEAR_A_CAR = [6, 2.5]; // A listed point within so many metres ahead and aside of a car belongs to it.
// Each sensor's mark fits round those before it, so that all can be seen on one car.
const MARKS = [
  ["●", (surface, x, y, colour) => surface.dot(x, y, 2.2, colour)],
  ["□", (surface, x, y, colour) => surface.polygon(x, y, 5.5, 4, Math.PI / 4, colour)],
  ["◇", (surface, x, y, colour) => surface.polygon(x, y, 9, 4, 0, colour)],
  ["△", (surface, x, y, colour) => surface.polygon(x, y, 11, 3, -Math.PI / 2, colour)],
];

// frames.py describes the data. Points come as flat lists of x and y.
function unpackScene([road, lanes, travelled, members, cars, objects, lead, cause, leadIsSure]) {
  const points = (flat) => flat.flatMap((x, index) => (index % 2 ? [] : [[x, flat[index + 1]]]));
  const platoon = members.map(([number, car, sender, senderName]) => ({ number, car, sender, senderName }));
  return { road: points(road), lanes, travelled, platoon, cars, objects: objects.map(points), lead, cause, leadIsSure };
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

function isOnACar([x, y], scene) {
  const isNear = (value, ends, reach) => Math.min(...ends) - reach <= value && value <= Math.max(...ends) + reach;
  return scene.cars
    .slice(1)
    .some(([rearX, rearY, frontX, frontY]) => isNear(x, [rearX, frontX], NEAR_A_CAR[0]) && isNear(y, [rearY, frontY], NEAR_A_CAR[1]));
}

// What each sensor lists. Only what a liar lists where no car is gets a cross. Gives whether there is one.
function drawLists(surface, car, sensors, at, reach) {
  let hasGhost = false;
  car.scene.objects.forEach((points, index) => {
    for (const point of points.filter(([x]) => x < reach)) {
      const [x, y] = at(point);
      if (car.attacked.includes(index) && !isOnACar(point, car.scene)) {
        surface.cross(x, y, 5, surface.colour("alarm"));
        surface.text(`${sensors[index]}'s lie`, x, y + 16, surface.colour("alarm"), "center");
        hasGhost = true;
      } else {
        MARKS[index % MARKS.length][1](surface, x, y, surface.sensorColour(index));
      }
    }
  });
  return hasGhost;
}

function drawLead(surface, scene, at, reach) {
  if (!scene.lead) return;
  const [x, y] = at(scene.lead);
  const words = scene.leadIsSure ? "lead" : "possible lead";
  if (scene.lead[0] > reach) {
    surface.text(`${words}, ${scene.lead[0].toFixed(0)} m →`, surface.width - 6, surface.height - 12, surface.colour("fused"), "right");
    return;
  }
  surface.ring(x, y, 13, surface.colour("fused"), scene.leadIsSure ? [] : [3, 3]);
  const isAtEdge = x > surface.width - 100;
  surface.text(words, x + (isAtEdge ? -12 : 12), y - 19, surface.colour("fused"), isAtEdge ? "right" : "left");
}

// `car` is the chosen one among `states`, which are those of all our vehicles. Gives where each is.
function drawScene(surface, car, sensors, states) {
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
  const hasGhost = drawLists(surface, car, sensors, at, reach);
  drawLead(surface, scene, at, reach);
  if (scene.cause) {
    const [x, y] = at(scene.cause);
    surface.arrow(Math.min(x, surface.width - 8), y - 22, 0, 1, 6, surface.colour("ink"));
  }
  const key = sensors.map((name, index) => [`${MARKS[index % MARKS.length][0]} ${name}`, surface.sensorColour(index)]);
  if (hasGhost) key.push(["× listed, but not there", surface.colour("alarm")]);
  if (scene.cause) key.push(["▼ sets the command", surface.colour("ink")]);
  if (scene.platoon.some((member) => member.sender !== null)) key.push(["↑ V2V from the matched sender", surface.colour("good")]);
  surface.key(key);
  return scene.platoon.map((member) => {
    const [rearX, rearY, frontX, frontY] = scene.cars[member.car];
    const [x, y] = at([(rearX + frontX) / 2, (rearY + frontY) / 2]);
    return { number: member.number - 1, x, y };
  });
}
