// A canvas in CSS pixels and the page's colours.
"use strict";

const FAR = 1e6; // Stands for an infinite distance, which JSON cannot hold.

const isDistance = (value) => value !== null && Math.abs(value) < FAR;

class Surface {
  static sensorSlots = []; // Each sensor's place among the colours, from colours.py.

  constructor(canvas) {
    const scale = window.devicePixelRatio || 1;
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    canvas.width = this.width * scale;
    canvas.height = this.height * scale;
    this.style = getComputedStyle(canvas);
    this.context = canvas.getContext("2d");
    this.context.scale(scale, scale);
    this.context.font = "12px system-ui, sans-serif";
    this.context.textBaseline = "middle";
  }

  colour(name) {
    return this.style.getPropertyValue(`--${name}`).trim();
  }

  sensorColour(index) {
    const colours = this.colour("sensors").split(/\s+/);
    return colours[Surface.sensorSlots[index] ?? 0];
  }

  box(x, y, width, height, colour, opacity = 1, radius = 0) {
    const context = this.context;
    context.globalAlpha = opacity;
    context.fillStyle = colour;
    context.beginPath();
    context.roundRect(x, y, width, height, radius);
    context.fill();
    context.globalAlpha = 1;
  }

  // `points` are [x, y] pairs; a null among them breaks the line.
  line(points, colour, width = 1, dashes = []) {
    const context = this.context;
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.setLineDash(dashes);
    context.beginPath();
    points.forEach((point, index) => {
      if (point) context[points[index - 1] ? "lineTo" : "moveTo"](...point);
    });
    context.stroke();
  }

  area(points, colour) {
    const context = this.context;
    context.fillStyle = colour;
    context.beginPath();
    for (const point of points) context.lineTo(...point);
    context.fill();
  }

  ring(x, y, radius, colour, dashes = []) {
    const context = this.context;
    context.strokeStyle = colour;
    context.lineWidth = 2;
    context.setLineDash(dashes);
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.stroke();
  }

  // [words, colour] along the top, in as many rows as it takes.
  key(entries) {
    let [x, y] = [10, 14];
    for (const [words, colour] of entries) {
      const { width } = this.context.measureText(words);
      if (x > 10 && x + width > this.width) [x, y] = [10, y + 16];
      this.text(words, x, y, colour);
      x += width + 14;
    }
  }

  // The outline of a regular polygon. `turn` is the angle of its first corner.
  polygon(x, y, radius, corners, turn, colour) {
    const angles = Array.from({ length: corners + 2 }, (_, index) => turn + (2 * Math.PI * index) / corners);
    this.line(angles.map((angle) => [x + radius * Math.cos(angle), y + radius * Math.sin(angle)]), colour, 1.5);
  }

  dot(x, y, radius, colour) {
    this.box(x - radius, y - radius, 2 * radius, 2 * radius, colour, 1, radius);
  }

  // Stands at the edge for what is off the scale. It points along (dx, dy), one of which is 0.
  arrow(x, y, dx, dy, size, colour) {
    const [along, across] = [[dx * size, dy * size], [dy * size * 0.8, dx * size * 0.8]];
    const corner = (side) => [x - along[0] + side * across[0], y - along[1] + side * across[1]];
    this.area([[x + along[0], y + along[1]], corner(1), corner(-1)], colour);
  }

  cross(x, y, radius, colour) {
    const [left, right, top, bottom] = [x - radius, x + radius, y - radius, y + radius];
    this.line([[left, top], [right, bottom], null, [left, bottom], [right, top]], colour, 2.5);
  }

  text(words, x, y, colour = this.colour("muted"), align = "left", maxWidth = undefined) {
    this.context.fillStyle = colour;
    this.context.textAlign = align;
    this.context.fillText(words, x, y, maxWidth);
  }
}
