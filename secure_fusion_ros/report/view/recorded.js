// Plays the recording that a report holds.
"use strict";

const LONGEST_WAIT = 5; // Seconds. A longer stretch with no frames is skipped.
const FIRST_INCIDENTS = 3; // The others are folded away, so that the picture stays in sight.

(() => {
  const recording = JSON.parse(document.getElementById("recording").textContent);
  const frames = recording.frames.map(unpackFrame);
  const [button, slider, clock] = ["play", "slider", "clock"].map((id) => document.getElementById(id));
  const view = new PlatoonView(document.getElementById("view"), recording.cars, draw);
  const { sensors, colours } = recording;
  const isUnprotected = (car, moment) => recording.protection[car]?.findLast(([since]) => since <= moment)?.[1] ?? false;
  const allCrashes = new Map();
  noteCrashes(allCrashes, frames, isUnprotected);
  let time = (frames.find((frame) => frame.cars[0].fused !== null && frame.cars[0].mode !== "standby") ?? frames[0]).time;
  let playing = false;

  const indexAt = (moment) => Math.max(frames.findLastIndex((frame) => frame.time <= moment), 0);

  function draw() {
    const index = indexAt(time);
    const unprotected = recording.cars.map((_, car) => isUnprotected(car, time));
    const crashes = new Map([...allCrashes].filter(([, crash]) => crash.time <= time));
    view.show(frames.slice(indexAt(time - PLOT_SECONDS), index + 1), { sensors, colours, unprotected, crashes });
    slider.value = index;
    clock.textContent = `${frames[index].time.toFixed(1)} s`;
  }

  function play(on) {
    playing = on;
    button.textContent = on ? "Pause" : "Play";
  }

  function goTo(moment) {
    time = moment;
    draw();
  }

  let last = performance.now();
  setInterval(() => {
    const elapsed = (performance.now() - last) / 1000;
    last = performance.now();
    if (!playing) return;
    const next = frames[indexAt(time) + 1]?.time ?? time;
    goTo(Math.max(time + elapsed, next - time > LONGEST_WAIT ? next : time));
    if (time >= frames.at(-1).time) play(false);
  }, 50);

  button.addEventListener("click", () => {
    if (time >= frames.at(-1).time) time = frames[0].time;
    play(!playing);
  });
  slider.max = frames.length - 1;
  slider.addEventListener("input", () => goTo(frames[slider.value].time));
  const incidents = document.getElementById("incidents");
  const more = element("details");
  more.append(element("summary", "", `${recording.incidents.length - FIRST_INCIDENTS} more`));
  for (const [index, [start, car, words]] of recording.incidents.entries()) {
    const link = element("button", "", `${start.toFixed(1)} s: ${words}`);
    link.addEventListener("click", () => {
      view.chosen = car;
      play(false);
      goTo((frames.find((frame) => frame.time >= start) ?? frames.at(-1)).time);
    });
    (index < FIRST_INCIDENTS ? incidents : more).append(link);
  }
  if (recording.incidents.length > FIRST_INCIDENTS) incidents.append(more);
  addEventListener("resize", draw);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
  draw();
  document.querySelector("#incidents button")?.click();
})();
