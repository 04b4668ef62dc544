// Rolling plots of one car.
"use strict";

const PLOT_SECONDS = 20;

// Each curve is {label, colour, of(car)}, with `dots` or `dashes` for its look. The scale follows
// the curves that are lines, so that a wild reading does not flatten them.
function drawPlot(surface, title, curves, history, leastRange) {
  const { width, height } = surface;
  const [left, right, top, bottom] = [40, width - 8, 28, height - 20];
  const end = history.at(-1).time;
  const span = Math.max(PLOT_SECONDS, end - history[0].time);
  const values = curves
    .filter((curve) => !curve.dots)
    .flatMap((curve) => history.map(({ car }) => curve.of(car)))
    .filter(isDistance);
  surface.text(title, 10, 14, surface.colour("ink"));
  if (!values.length) {
    surface.text("not published", width / 2, height / 2, undefined, "center");
    return;
  }
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const range = Math.max(1.2 * (most - least), leastRange);
  const low = (least + most - range) / 2;
  const xOf = (time) => right - ((end - time) / span) * (right - left);
  const yOf = (value) => clamp(bottom - ((value - low) / range) * (bottom - top), top, bottom);
  for (const value of [low, low + range / 2, low + range]) {
    surface.line([[left, yOf(value)], [right, yOf(value)]], surface.colour("line"));
    surface.text(value.toFixed(range < 10 ? 1 : 0), left - 4, yOf(value), undefined, "right");
  }
  surface.text(`-${span.toFixed(0)} s`, left, height - 9);
  surface.text("now", right, height - 9, undefined, "right");
  for (const curve of curves) {
    const points = history.map(({ time, car }) =>
      isDistance(curve.of(car)) ? [xOf(time), yOf(curve.of(car))] : null,
    );
    if (!curve.dots) surface.line(points, curve.colour, 1.8, curve.dashes);
    for (const point of curve.dots ? points.filter(Boolean) : []) {
      const beyond = (point[1] === bottom) - (point[1] === top);
      if (beyond) surface.arrow(...point, 0, beyond, 3, curve.colour);
      else surface.dot(...point, 1.3, curve.colour);
    }
  }
}

// `history` is a list of {time, car}, oldest first.
function drawPlots(canvases, history, sensors) {
  const [gap, speed, margin] = canvases.map((canvas) => new Surface(canvas));
  const readings = sensors.map((_, index) => ({
    colour: gap.sensorColour(index),
    dots: true,
    of: (car) => car.readings[index] ?? null,
  }));
  const fused = { colour: gap.colour("fused"), of: (car) => car.fused };
  const truth = { colour: gap.colour("ink"), dashes: [3, 3], of: (car) => car.truth };
  drawPlot(gap, "Gap and readings, m", [...readings, fused, truth], history, 12);
  drawPlot(speed, "Speed, m/s", [{ ...fused, of: (car) => car.speed }], history, 4);
  const proven = { colour: margin.colour("good"), of: (car) => car.margin };
  drawPlot(margin, "Proven margin, m", [proven], history, 4);
}
