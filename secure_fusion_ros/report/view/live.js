// Polls view_node for frames and, in a simulation, sends it the user's attacks.
"use strict";

(() => {
  const POLL_MILLISECONDS = 100;
  const V2V = "V2V messages"; // No sensor can be called so.
  const byId = (id) => document.getElementById(id);
  const [target, kind, unprotected] = ["target", "kind", "unprotected"].map(byId);
  let view = null;
  let state = null;
  let frames = [];
  let offered = "";

  function fill(select, choices) {
    select.replaceChildren(...choices.map((choice) => new Option(choice, choice)));
  }

  function offerKinds() {
    fill(kind, state.controls[target.value === V2V ? "v2v_kinds" : "sensor_kinds"]);
  }

  function showControls() {
    byId("controls").hidden = !state.controls;
    if (!state.controls) return;
    const targets = [...state.sensors[view.chosen], V2V];
    if (offered !== String(targets)) {
      offered = String(targets);
      fill(target, targets);
      offerKinds();
    }
    byId("victim").textContent = state.cars[view.chosen];
    unprotected.setAttribute("aria-pressed", state.controls.unprotected[view.chosen]);
    unprotected.textContent = state.controls.unprotected[view.chosen]
      ? "Protect it again"
      : "Use the unprotected mean";
  }

  function draw() {
    if (frames.length) view.show(frames, state.sensors);
    showControls();
  }

  function take(update) {
    if (state && state.run !== update.run) location.reload();
    state = update;
    view ??= new PlatoonView(byId("view"), state.cars, draw);
    for (const frame of update.frames.map(unpackFrame)) {
      if (frame.time < frames.at(-1)?.time) frames = []; // A bag has started again.
      frames.push(frame);
    }
    frames = frames.filter((frame) => frame.time >= frames.at(-1).time - PLOT_SECONDS);
    byId("status").textContent = update.receiving ? "Live" : "Waiting for the fusion's topics";
    draw();
  }

  async function poll() {
    try {
      take(await (await fetch(`frames?after=${state?.count ?? 0}`)).json());
      setTimeout(poll, POLL_MILLISECONDS);
    } catch {
      byId("status").textContent = "The run has ended, or view_node has stopped";
      setTimeout(poll, 20 * POLL_MILLISECONDS);
    }
  }

  async function send(order) {
    const body = JSON.stringify({ car: view.chosen, ...order });
    const headers = { "Content-Type": "application/json" };
    try {
      byId("answer").textContent = await (await fetch("order", { method: "POST", headers, body })).text();
    } catch {
      byId("answer").textContent = "view_node does not answer.";
    }
  }

  target.addEventListener("change", offerKinds);
  byId("start").addEventListener("click", () =>
    send(target.value === V2V
      ? { action: "attack_v2v", kind: kind.value }
      : { action: "attack_sensor", sensor: target.value, kind: kind.value }),
  );
  byId("stop").addEventListener("click", () => send({ action: "stop" }));
  unprotected.addEventListener("click", () =>
    send({ action: state.controls.unprotected[view.chosen] ? "protect" : "unprotect" }),
  );
  poll();
})();
