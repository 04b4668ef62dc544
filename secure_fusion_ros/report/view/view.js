// The view that the live page and the reports share. frames.py describes the data.
"use strict";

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

// The lines of a car's card, each with its text and its level.
function describeCar(car, sensors) {
  const isolated = car.isolated.map((index) => sensors[index]).join(", ");
  const gap = isDistance(car.fused) ? `${car.fused.toFixed(1)} m` : car.fused > 0 ? "no target" : "no gap";
  const lines = [[[car.mode, gap].filter(Boolean).join(" · "), MODE_LEVELS[car.mode] ?? "muted"]];
  if (car.truth !== null && car.truth < 0.4) lines[0] = ["collision", "alarm"];
  const attacked = car.attacked.map((index) => sensors[index] ?? "V2V").join(", ");
  lines.push([attacked && `attacked: ${attacked}`, "alarm"]);
  lines.push(isolated ? [`isolated: ${isolated}`, "alarm"] : ["nobody isolated", "muted"]);
  if (car.proof === "holds") {
    lines.push([isDistance(car.margin) ? `proven: ${car.margin.toFixed(1)} m` : "proven", "good"]);
  } else if (car.proof && car.proof !== "off") {
    lines.push([`not proven: ${car.proof}`, "warn"]);
  } else {
    lines.push([car.mode ? "proof off" : "", "muted"]);
  }
  lines.push([car.cause, "muted"]);
  const senderName = car.scene?.platoon.find((member) => member.car === 0)?.senderName;
  lines.push([car.sender && `V2V from ${senderName || `sender ${car.sender}`}`, "good"]);
  return lines;
}

class PlatoonView {
  // `onChoose` is called after the user has chosen another car.
  constructor(root, names, onChoose) {
    this.chosen = 0;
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
    this.closeUp = canvas("", "The chosen car's readings and fused gap");
    this.plots = ["Gap", "Speed", "Proven margin"].map((label) => canvas("", `${label} over time`));
    this.cards = names.map((name, number) => {
      const card = element("button", "car");
      card.append(element("span", "name", name), ...[1, 2, 3, 4, 5, 6].map(() => element("span")));
      card.addEventListener("click", () => {
        this.chosen = number;
        onChoose();
      });
      return card;
    });
    const [cards, plots] = [element("div", "cars"), element("div", "plots")];
    cards.append(...[...this.cards].reverse()); // In the order of the road above.
    plots.append(...this.plots);
    root.classList.add("view");
    root.replaceChildren(this.road, cards, this.closeUp, plots);
  }

  // `frames` end with the one to show. `sensors` holds each car's sensor names, and `colours` their slots.
  show(frames, sensors, colours) {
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
    if (chosen.scene) drawScene(this.road, chosen, sensors[this.chosen], frame.cars);
    else drawPlatoon(this.road, frame, this.chosen, this.travelled, this.span);
    const widths = history.map(({ car }) => (isDistance(car.upper) ? car.upper - car.lower : 0));
    const reach = 4 * 2 ** Math.max(Math.ceil(Math.log2(Math.max(...widths, 1) / 4)), 0);
    drawCloseUp(this.closeUp, frame.cars[this.chosen], sensors[this.chosen], reach);
    drawPlots(this.plots, history, sensors[this.chosen]);
    this.cards.forEach((card, number) => {
      card.setAttribute("aria-pressed", number === this.chosen);
      describeCar(frame.cars[number], sensors[number]).forEach(([text, level], line) => {
        Object.assign(card.children[line + 1], { textContent: text, className: `is-${level}` });
      });
    });
  }
}
