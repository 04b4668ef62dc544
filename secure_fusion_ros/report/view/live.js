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
    state.controls.unprotected.forEach((is, car) => {
      view.cards[car].firstChild.textContent = state.cars[car] + (is ? " · unprotected" : "");
    });
    unprotected.setAttribute("aria-pressed", state.controls.unprotected[view.chosen]);
    unprotected.textContent = state.controls.unprotected[view.chosen]
      ? "Protect it again"
      : "Use the unprotected mean";
  }

  function draw() {
    if (frames.length) view.show(frames, state.sensors, state.colours);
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
    return { ...what, kind: kind.value, size: size.disabled || !size.value ? null : size.valueAsNumber };
  }

  target.addEventListener("change", offerKinds);
  kind.addEventListener("change", () => explain());
  byId("start").addEventListener("click", () => send(attack()));
  byId("compare").addEventListener("click", async () => {
    view.chosen = state.cars.length - 1;
    if (!(await send({ action: "unprotect" }))) return;
    await Promise.all(state.cars.map((_, car) => send({ ...attack(), car })));
  });
  byId("stop").addEventListener("click", () => send({ action: "stop" }));
  unprotected.addEventListener("click", () =>
    send({ action: state.controls.unprotected[view.chosen] ? "protect" : "unprotect" }),
  );
  poll();
})();
