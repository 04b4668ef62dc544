// The view that the live page and the reports share. frames.py describes the data.
"use strict";

const CLICK_REACH = 60; // Pixels from the middle of a car.
const CLOSE_UP_REACH = [4, 16]; // The least and the most metres to either side of the gap.
const MODE_LEVELS = { cacc: "good", cruise: "good", acc: "warn", emergency: "alarm", stop: "alarm" };

// Text goes in through textContent only, so names from users stay text.
function element(tag, className = "", text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function unpackFrame([time, ...rows]) {
  const cars = rows.map(([speed, truth, fused, lower, upper, margin, mode, proof, cause, sender, attacked, isolated, readings, scene]) => (
    { speed, truth, fused, lower, upper, margin, mode, proof, cause, sender, attacked, isolated, readings, scene: scene && unpackScene(scene) }
  ));
  return { time, cars };
}

function gapLine(car) {
  if (hasCollided(car)) return ["collision", "alarm"];
  const gap = isDistance(car.fused) ? `${car.fused.toFixed(1)} m` : car.fused > 0 ? "no target" : "no gap";
  if (isFooled(car)) return [`believes ${gap}, but it is ${car.truth.toFixed(1)} m`, "alarm"];
  return [[car.mode, gap].filter(Boolean).join(" · "), MODE_LEVELS[car.mode] ?? "muted"];
}

function isolationLine(car, sensors, isUnprotected) {
  const isolated = sensorsIn(car.isolated, sensors).join(", ");
  if (isUnprotected) return isolated ? [`averages in: ${isolated}`, "alarm"] : ["averages all sensors", "warn"];
  return isolated ? [`isolated: ${isolated}`, "alarm"] : ["nobody isolated", "muted"];
}

function v2vLine(car) {
  if (car.isolated.includes(V2V_INDEX)) return ["V2V is not believed", "alarm"];
  const senderName = car.scene?.platoon.find((member) => member.car === 0)?.senderName;
  return [car.sender && `V2V from ${senderName || `sender ${car.sender}`}`, "good"];
}

// The lines of a car's card, each with its text and its level.
function describeCar(car, sensors, isUnprotected) {
  const attacked = car.attacked.map((index) => sensors[index] ?? "V2V").join(", ");
  const lines = [gapLine(car), [attacked && `attacked: ${attacked}`, "alarm"], isolationLine(car, sensors, isUnprotected)];
  if (car.proof === "holds") {
    lines.push([isDistance(car.margin) ? `proven: ${car.margin.toFixed(1)} m` : "proven", "good"]);
  } else if (car.proof && car.proof !== "off") {
    lines.push([`not proven: ${car.proof}`, "warn"]);
  } else {
    lines.push([car.mode ? "proof off" : "", "muted"]);
  }
  return [...lines, v2vLine(car), [car.cause, "muted"]];
}

class PlatoonView {
  // `onChoose` is called after the user has chosen another car.
  constructor(root, names, onChoose) {
    this.names = names;
    this.chosen = 0;
    this.places = []; // Where each of our cars is drawn: its number, and its middle.
    this.span = 0;
    this.travelled = 0;
    this.time = null;
    const canvas = (className, label) => {
      const made = element("canvas", className);
      made.setAttribute("role", "img");
      made.setAttribute("aria-label", label);
      return made;
    };
    this.road = canvas("road", "The road from above");
    const choose = (number) => {
      this.chosen = number;
      onChoose();
    };
    this.road.addEventListener("click", ({ offsetX, offsetY }) => {
      const distance = ({ x, y }) => Math.hypot(x - offsetX, y - offsetY);
      const [nearest] = [...this.places].sort((one, other) => distance(one) - distance(other));
      if (nearest && distance(nearest) < CLICK_REACH) choose(nearest.number);
    });
    this.story = element("div", "story");
    this.closeUp = canvas("", "The chosen car's readings and fused gap");
    this.plots = ["Gap", "Speed", "Proven margin"].map((label) => canvas("", `${label} over time`));
    this.cards = names.map((name, number) => {
      const card = element("button", "car");
      card.append(element("span", "name", name), ...[1, 2, 3, 4, 5, 6].map(() => element("span")));
      card.addEventListener("click", () => choose(number));
      return card;
    });
    const [cards, plots] = [element("div", "cars"), element("div", "plots")];
    cards.append(...[...this.cards].reverse()); // In the order of the road above.
    plots.append(...this.plots);
    root.classList.add("view");
    root.replaceChildren(this.road, this.story, cards, this.closeUp, plots);
  }

  // `frames` end with the one to show. `sensors` holds each car's sensor names, and `colours` their slots.
  // `unprotected` has a flag for each car, and `crashes` is as `noteCrashes` fills it.
  show(frames, { sensors, colours, unprotected, crashes }) {
    Surface.sensorSlots = colours[this.chosen];
    const frame = frames.at(-1);
    const history = frames.map(({ time, cars }) => ({ time, car: cars[this.chosen] }));
    this.travelled += (frame.cars[0].speed ?? 0) * clamp(frame.time - (this.time ?? frame.time), 0, 1);
    this.time = frame.time;
    // The scale changes in steps, so that a gap that opens is seen to open.
    const length = platoonLength(frame);
    if (length > this.span || length < 0.6 * this.span) this.span = 1.15 * length;
    const chosen = frame.cars[this.chosen];
    this.road.classList.toggle("scene", Boolean(chosen.scene));
    const road = new Surface(this.road);
    this.places = chosen.scene
      ? drawScene(road, chosen, sensors[this.chosen], frame.cars)
      : drawPlatoon(road, frame, this.chosen, this.travelled, this.span, unprotected);
    for (const { number, x, y } of this.places) if (crashes.has(number)) drawCrash(road, x, y);
    const story = tellStory(frame, this.names, sensors, unprotected, crashes);
    this.story.replaceChildren(...story.map(([text, level]) => element("p", `is-${level}`, text)));
    const widths = history.map(({ car }) => (isDistance(car.upper) ? car.upper - car.lower : 0));
    const reach = clamp(2 ** Math.ceil(Math.log2(Math.max(...widths, 1))), ...CLOSE_UP_REACH);
    drawCloseUp(this.closeUp, asDrawn(chosen, unprotected[this.chosen]), sensors[this.chosen], reach);
    drawPlots(this.plots, history, sensors[this.chosen]);
    this.cards.forEach((card, number) => {
      card.setAttribute("aria-pressed", number === this.chosen);
      card.firstChild.textContent = this.names[number] + (unprotected[number] ? " · unprotected" : "");
      describeCar(frame.cars[number], sensors[number], unprotected[number]).forEach(([text, level], line) => {
        Object.assign(card.children[line + 1], { textContent: text, className: `is-${level}` });
      });
    });
  }
}
