// The platoon from above, and one car's gap magnified.
"use strict";

const CAR_LENGTH = 4.5;
const UNKNOWN_GAP = 40; // Metres that are drawn where no gap is known.
const LONGEST_GAP = 120;
const LANE_MARK = 12;

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

function drawnGap(car) {
  const gap = [car.truth, car.fused].find(isDistance) ?? UNKNOWN_GAP;
  return clamp(gap, 0, LONGEST_GAP);
}

// An unprotected car leaves no reading out, so none is crossed out.
const asDrawn = (car, isUnprotected) => (isUnprotected ? { ...car, isolated: [] } : car);

// A burst on a car that has crashed.
function drawCrash(surface, x, y) {
  const corners = Array.from({ length: 18 }, (_, index) => {
    const [radius, angle] = [index % 2 ? 5 : 11, (index * Math.PI) / 9];
    return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
  });
  surface.area(corners, surface.colour("warn"));
  surface.text("crashed", x, y - 21, surface.colour("alarm"), "center");
}

// `beyond` is 1 or -1 if the reading is off the scale on that side.
function drawReading(surface, car, index, x, y, radius, beyond = 0) {
  const isIsolated = car.isolated.includes(index);
  const colour = isIsolated ? surface.colour("alarm") : surface.sensorColour(index);
  if (beyond) surface.arrow(x, y, beyond, 0, radius + 1, colour);
  else if (isIsolated) surface.cross(x, y, radius + 1, colour);
  else surface.dot(x, y, radius, colour);
}

// From a gap to its place between `left` and `right`, and to the side on which it is off that scale.
function gapAxis(unclamped, left, right) {
  const xOf = (gap) => clamp(unclamped(gap), left, right);
  return { xOf, beyond: (gap) => Math.sign(unclamped(gap) - xOf(gap)) };
}

// Bounds, fused gap and true gap, between the heights `top` and `bottom`.
function drawGap(surface, car, { xOf, beyond }, top, bottom) {
  const mark = (gap, colour, ...look) => {
    if (!isDistance(gap)) return;
    if (beyond(gap)) surface.arrow(xOf(gap), top, beyond(gap), 0, 6, colour);
    else surface.line([[xOf(gap), top], [xOf(gap), bottom]], colour, ...look);
  };
  if (car.lower !== null && car.upper !== null) {
    const width = xOf(car.upper) - xOf(car.lower);
    surface.box(xOf(car.lower), top, width, bottom - top, surface.colour("fused"), 0.25);
  }
  mark(car.fused, surface.colour("fused"), 2);
  mark(car.truth, surface.colour("ink"), 1.5, [3, 3]);
}

// Cars drive to the right. `travelled` moves the lane marks, and `span` metres fill the width.
// Gives where each car is.
function drawPlatoon(surface, frame, chosen, travelled, span, unprotected) {
  const { width, height } = surface;
  const scale = width / span;
  const [top, bottom, middle] = [20, height - 24, height / 2 - 2];
  surface.box(0, top, width, bottom - top, surface.colour("road"));
  for (let x = -(travelled % LANE_MARK); x < span; x += LANE_MARK) {
    for (const y of [top, bottom]) {
      surface.line([[x * scale, y], [(x + 4) * scale, y]], surface.colour("muted"), 2);
    }
  }
  const length = CAR_LENGTH * scale;
  const breadth = clamp(1.9 * scale, 8, 30);
  const drawCar = (rear, colour, label) => {
    surface.box(rear, middle - breadth / 2, length, breadth, surface.colour(colour), 1, breadth / 4);
    surface.box(rear + 0.6 * length, middle - breadth / 3, 0.14 * length, breadth / 1.5, surface.colour("road"));
    surface.text(label, Math.min(rear + length / 2, width - 18), bottom + 13, undefined, "center");
  };
  let rear = width - 2 * length;
  if ([frame.cars[0].truth, frame.cars[0].fused].some(isDistance)) drawCar(rear, "muted", "lead");
  return frame.cars.map((state, number) => {
    const car = asDrawn(state, unprotected[number]);
    const front = rear - drawnGap(car) * scale;
    const axis = gapAxis((gap) => front + gap * scale, 5, width - 5);
    rear = front - length;
    const hardBraking = car.mode === "emergency" || car.mode === "stop";
    drawCar(rear, hardBraking ? "alarm" : number === chosen ? "fused" : "ink", number + 1);
    if (car.attacked.length && !hasCollided(car)) surface.text("attacked", rear + length / 2, 10, surface.colour("alarm"), "center");
    drawGap(surface, car, axis, top + 4, bottom - 4);
    if (isFooled(car) && isDistance(car.fused)) {
      surface.text(`${number + 1} believes`, axis.xOf(car.fused) - 4, bottom - 10, surface.colour("fused"), "right");
    }
    car.readings.forEach((reading, index) => {
      const y = top + ((index + 1) / (car.readings.length + 1)) * (bottom - top);
      if (isDistance(reading)) drawReading(surface, car, index, axis.xOf(reading), y, 3, axis.beyond(reading));
    });
    return { number, x: rear + length / 2, y: middle };
  });
}

function platoonLength(frame) {
  return frame.cars.reduce((sum, car) => sum + drawnGap(car) + CAR_LENGTH, 4 * CAR_LENGTH);
}

function readingInWords(car, index) {
  const reading = car.readings[index] ?? null;
  if (reading === null) return "no reading";
  if (!isDistance(reading)) return reading > 0 ? "no target" : "too near";
  return `${reading.toFixed(1)} m`;
}

// A row for each sensor, on an axis of `reach` metres to either side of the gap.
function drawCloseUp(canvas, car, sensors, reach) {
  canvas.style.height = `${52 + 22 * sensors.length}px`;
  const surface = new Surface(canvas);
  const { width, height } = surface;
  const [left, right, top, bottom] = [78, width - 76, 28, height - 22];
  const centre = [car.truth, car.fused, ...car.readings].find(isDistance) ?? 0;
  const axis = gapAxis((gap) => left + ((gap - centre + reach) / (2 * reach)) * (right - left), left, right);
  const key = [["fused, bounds", "fused"], ["× isolated", "alarm"], ["▸ off scale", "muted"]];
  if (isDistance(car.truth)) key.push(["- - true", "ink"]);
  surface.key(key.map(([words, colour]) => [words, surface.colour(colour)]));
  drawGap(surface, car, axis, top, bottom);
  sensors.forEach((name, index) => {
    const y = top + 12 + 22 * index;
    const reading = car.readings[index] ?? null;
    const colour = car.isolated.includes(index) ? surface.colour("alarm") : undefined;
    surface.line([[left, y], [right, y]], surface.colour("line"));
    if (car.attacked.includes(index)) surface.box(4, y - 10, width - 8, 20, surface.colour("alarm"), 0.14, 4);
    surface.text(name, 10, y, surface.sensorColour(index), "left", left - 18);
    surface.text(readingInWords(car, index), width - 8, y, colour, "right", 60);
    if (reading !== null) drawReading(surface, car, index, axis.xOf(reading), y, 5, axis.beyond(reading));
  });
  for (const gap of [centre - reach, centre, centre + reach]) {
    surface.text(`${gap.toFixed(1)} m`, axis.xOf(gap), height - 10, undefined, "center");
  }
}
