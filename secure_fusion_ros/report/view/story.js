// What is going on, in sentences that need no knowledge of the project.
"use strict";

const COLLISION_GAP = 0.4; // Metres.
const FOOLED_BY = 3; // A fused gap that is wrong by so many metres is worth a sentence.
const V2V_INDEX = -1; // Stands for V2V among the attacked and the isolated sensors.

const hasCollided = (car) => car.truth !== null && car.truth < COLLISION_GAP;
const sensorsIn = (indices, sensors) => indices.filter((index) => index !== V2V_INDEX).map((index) => sensors[index]);
const inWords = (names) => new Intl.ListFormat("en").format(names);

// A car beyond the sensors' reach is within the bounds, and fools no one.
function isFooled({ truth, fused, lower, upper }) {
  if (!isDistance(truth) || fused === null || (lower !== null && lower <= truth && truth <= upper)) return false;
  return Math.abs(fused - truth) > Math.max(FOOLED_BY, 0.2 * truth);
}

function beliefInWords(car) {
  return isDistance(car.fused) ? `the gap is ${car.fused.toFixed(1)} m` : car.fused > 0 ? "the road is clear" : "nothing";
}

// Adds each car's first collision in `frames` to the map `crashes`.
function noteCrashes(crashes, frames, isUnprotected) {
  for (const { time, cars } of frames) {
    cars.forEach((car, number) => {
      if (hasCollided(car) && !crashes.has(number)) {
        crashes.set(number, { time, car, wasUnprotected: isUnprotected(number, time) });
      }
    });
  }
}

function crashInWords(name, { time, car, wasUnprotected }, sensors) {
  const liars = inWords(sensorsIn(car.attacked, sensors));
  const start = `${name} crashed at ${time.toFixed(1)} s.`;
  const belief = isFooled(car) ? ` It believed that ${beliefInWords(car).replace(" is ", " was ")} when it hit the car ahead.` : "";
  if (!liars) return start + belief;
  const cause = wasUnprotected ? `It was unprotected: it averaged its lying ${liars} with its honest sensors.` : `Its ${liars} lied.`;
  return `${start} ${cause}${belief}`;
}

// What one car does about an attack, to follow its name. Empty if it is not attacked.
function answerInWords(car, sensors, isUnprotected) {
  const liars = inWords(sensorsIn(car.attacked, sensors));
  if (liars && isUnprotected) {
    const belief = isFooled(car) ? ` It believes that ${beliefInWords(car)}, but it is ${Math.max(car.truth, 0).toFixed(1)} m.` : "";
    return `Unprotected, so the lying ${liars} is averaged in.${belief}`;
  }
  if (liars && isFooled(car)) return `The ${liars} lies, and the gap is wrong at this moment.`;
  if (liars && sensorsIn(car.isolated, sensors).length) return `The other sensors outvote the lying ${liars}, so the gap stays right.`;
  if (liars) return `The ${liars} is attacked, but is not outvoted at this moment.`;
  if (!car.attacked.includes(V2V_INDEX)) return "";
  return car.isolated.includes(V2V_INDEX)
    ? "The V2V messages contradict the sensors, so they are no longer believed."
    : "The V2V messages are attacked, but do not contradict the sensors at this moment.";
}

// Sentences with their levels. Cars that do the same share one.
function tellStory(frame, names, sensors, unprotected, crashes) {
  const lines = [...crashes].map(([number, crash]) => [crashInWords(names[number], crash, sensors[number]), "alarm"]);
  const told = new Map();
  frame.cars.forEach((car, number) => {
    const words = crashes.has(number) ? "" : answerInWords(car, sensors[number], unprotected[number]);
    if (words) told.set(words, [...(told.get(words) ?? []), names[number]]);
  });
  return [...lines, ...[...told].map(([words, who]) => [names.length > 1 ? `${inWords(who)}: ${words}` : words, "plain"])];
}
