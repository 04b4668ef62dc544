// Polls view_node for frames and, in a simulation, sends it the user's attacks.
"use strict";

(() => {
  const POLL_MILLISECONDS = 100;
  const V2V = "V2V messages"; // No sensor can be called so.
  const byId = (id) => document.getElementById(id);
  const [target, kind, size, unprotected] = ["target", "kind", "size", "unprotected"].map(byId);
  let view = null;
  let state = null;
  let frames = [];
  let offered = "";
  const crashes = new Map();
  const cleared = new Set(); // Cars that were still in their crash at a reset.

  function fill(select, choices) {
    select.replaceChildren(...choices.map((choice) => new Option(choice, choice)));
  }

  const kinds = () => state.controls[target.value === V2V ? "v2v_kinds" : "sensor_kinds"];

  function offerKinds() {
    const before = kind.value;
    fill(kind, Object.keys(kinds()));
    if (before in kinds()) kind.value = before;
    explain(kind.value === before && target.value !== V2V ? size.value : undefined);
  }

  function explain(amount = kinds()[kind.value][0]) {
    const [usual, words] = kinds()[kind.value];
    Object.assign(size, { value: amount ?? "", disabled: usual === null });
    byId("effect").textContent = `${kind.value} ${words}.`;
  }

  function showControls() {
    byId("controls").hidden = !state.controls;
    if (!state.controls) return;
    const { opening } = state.controls;
    const targets = [...state.sensors[view.chosen], V2V];
    if (offered !== String(targets)) {
      offered = String(targets);
      fill(target, targets);
      if (targets.includes(opening.sensor)) target.value = opening.sensor;
      offerKinds();
      if (opening.kind in kinds()) {
        kind.value = opening.kind;
        explain(opening.size);
      }
    }
    byId("victim").textContent = state.cars[view.chosen];
    unprotected.setAttribute("aria-pressed", state.controls.unprotected[view.chosen]);
    unprotected.textContent = state.controls.unprotected[view.chosen]
      ? "Protect it again"
      : "Use the unprotected mean";
  }

  function draw() {
    const { sensors, colours, controls } = state;
    if (frames.length) view.show(frames, { sensors, colours, unprotected: controls?.unprotected ?? [], crashes });
    showControls();
  }

  function take(update) {
    if (state && state.run !== update.run) location.reload();
    state = update;
    view ??= new PlatoonView(byId("view"), state.cars, draw);
    for (const frame of update.frames.map(unpackFrame)) {
      if (frame.time < frames.at(-1)?.time) frames = []; // A bag has started again.
      frames.push(frame);
      noteCrashes(crashes, [frame], (car) => state.controls?.unprotected[car]);
      for (const car of cleared) (hasCollided(frame.cars[car]) ? crashes : cleared).delete(car);
    }
    frames = frames.filter((frame) => frame.time >= frames.at(-1).time - PLOT_SECONDS);
    const missing = !update.receiving ? "the fusion's topics" : update.controls?.ready === false && "the simulation's nodes";
    byId("status").textContent = missing ? `Waiting for ${missing}` : "Live";
    byId("controls").disabled = Boolean(missing);
    draw();
  }

  async function poll() {
    try {
      take(await (await fetch(`frames?after=${state?.count ?? 0}`)).json());
      setTimeout(poll, POLL_MILLISECONDS);
    } catch {
      byId("status").textContent = "The run has ended, or view_node has stopped";
      byId("controls").disabled = true;
      setTimeout(poll, 20 * POLL_MILLISECONDS);
    }
  }

  // Gives whether the order was carried out.
  async function send(order) {
    const body = JSON.stringify({ car: view.chosen, ...order });
    const headers = { "Content-Type": "application/json" };
    try {
      const answer = await fetch("order", { method: "POST", headers, body });
      byId("answer").textContent = await answer.text();
      return answer.ok;
    } catch {
      byId("answer").textContent = "view_node does not answer.";
      return false;
    }
  }

  function attack() {
    const what = target.value === V2V ? { action: "attack_v2v" } : { action: "attack_sensor", sensor: target.value };
    return { ...what, kind: kind.value, size: size.disabled ? null : size.valueAsNumber };
  }

  function start() {
    if (size.disabled || size.value) return send(attack());
    byId("answer").textContent = `Give a size first. The usual one for ${kind.value} is ${kinds()[kind.value][0]}.`;
    size.focus();
  }

  async function startAfresh(action) {
    if (!(await send({ action }))) return;
    for (const car of crashes.keys()) cleared.add(car);
    crashes.clear();
  }

  target.addEventListener("change", offerKinds);
  kind.addEventListener("change", () => explain());
  byId("start").addEventListener("click", start);
  byId("compare").addEventListener("click", () => {
    view.chosen = state.cars.length - 1;
    startAfresh("compare");
  });
  byId("reset").addEventListener("click", () => startAfresh("reset"));
  byId("stop").addEventListener("click", () => send({ action: "stop" }));
  unprotected.addEventListener("click", () =>
    send({ action: state.controls.unprotected[view.chosen] ? "protect" : "unprotect" }),
  );
  poll();
})();
