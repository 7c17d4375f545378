// Connects the explorer's fields to a scenario, and the scenario to the results and the address.
// An event changes `scenario`, and `render` then writes everything on the page again from it.
(() => {
  "use strict";
  const { address, scenario: scenarios } = relkit;
  const { rounded, write } = relkit.text;
  const FIELD_DIGITS = 12;
  const ROUNDING = 1e-14;
  const DOWNLOAD_MILLISECONDS = 60_000;
  const SLIDER_REST_MILLISECONDS = 300; // browsers limit how often the address may change

  const root = document.getElementById("explorer");
  if (root.classList.contains("rk-x-ready")) return; // an earlier attempt arrived late
  const all = (selector) => [...root.querySelectorAll(selector)];
  const part = (name) => root.querySelector(`[data-part="${name}"]`);
  const model = JSON.parse(part("model").textContent);
  const views = [relkit.results(root, model), relkit.conclusions(root, model)];
  const rows = new Map(all("[data-parameter]").map((row) => [row.dataset.parameter, row]));
  const fields = new Map([
    ...[...rows].map(([name, row]) => [`p.${name}`, row.querySelector("[type=text]")]),
    ...scenarios.ENDS.map((end) => [end, part(end)]),
  ]);
  let scenario;
  let typing = null; // { field, before }: the field being typed in, and the scenario before that
  let frame = null; // the request for the next rendering
  let sliding = null; // { row, timer }: a slider whose last move is not yet in the address

  const agree = (one, other) => Math.abs(one - other) <= ROUNDING * Math.abs(other);

  function showFields(problems) {
    const values = scenarios.valuesOf(model, scenario.given);
    const texts = new Map();
    for (const [name, row] of rows) {
      const { stops, value: original } = scenarios.control(model, name);
      const value = values.get(name);
      const text = scenario.given.get(name) ?? String(rounded(value, FIELD_DIGITS));
      const above = stops.findIndex((stop) => stop >= rounded(value, FIELD_DIGITS));
      const slider = row.querySelector("[type=range]");
      texts.set(`p.${name}`, text);
      slider.value = above < 0 ? stops.length - 1 : above;
      slider.setAttribute("aria-valuetext", text);
      row.classList.toggle("rk-x-changed", name !== "t" && !agree(value, original));
    }
    scenarios.span(model, scenario).forEach((value, i) => {
      const end = scenarios.ENDS[i];
      texts.set(end, scenario[end] ?? String(rounded(value, FIELD_DIGITS)));
    });
    for (const [key, field] of fields) {
      const text = scenario.refused.get(key) ?? texts.get(key);
      if (field !== typing?.field && field.value !== text) field.value = text;
      field.setAttribute("aria-invalid", problems.has(key));
      write(document.getElementById(`${field.id}-problem`), problems.get(key) ?? "");
    }
    part("measure").value = scenario.measure;
    part("x").value = scenario.x;
    part("log").checked = scenario.log;
    for (const button of all("[data-case]")) {
      const preset = scenarios.valuesOf(model, JSON.parse(button.dataset.case));
      const same = ({ name }) => agree(preset.get(name), values.get(name));
      button.setAttribute("aria-pressed", !problems.size && model.parameters.every(same));
    }
  }

  /** Such as "λ and the axis", for some fields' keys. */
  function named(keys) {
    const name = (key) =>
      scenarios.ENDS.includes(key) ? "the axis" : scenarios.control(model, key.slice(2)).symbol;
    return new Intl.ListFormat("en").format(new Set([...keys].map(name)));
  }

  function showResults(reasonForNone) {
    root.classList.toggle("rk-x-no-results", Boolean(reasonForNone));
    for (const button of all("[data-copy], [data-part=csv]")) button.disabled = !!reasonForNone;
    for (const view of views) {
      if (reasonForNone) view.clear(scenario, reasonForNone);
      else view.show(scenario);
    }
  }

  function render() {
    cancelAnimationFrame(frame);
    frame = null;
    try {
      const problems = scenarios.problems(model, scenario);
      showFields(problems);
      showResults(problems.size ? `No results until you correct ${named(problems.keys())}.` : "");
    } catch (error) {
      showResults("No results: the explorer could not compute these settings.");
      throw error;
    }
  }

  /** Render once, in the next frame, however many events arrive before it. */
  function update() {
    frame ??= requestAnimationFrame(render);
  }

  function clearMessages() {
    for (const message of all("[data-status], [data-part=ignored]")) write(message, "");
  }

  function restSlider() {
    if (!sliding) return;
    clearTimeout(sliding.timer);
    address.write(model, scenario, sliding.row);
    sliding = null;
  }

  function followAddress() {
    const found = address.read(model);
    clearTimeout(sliding?.timer);
    [scenario, typing, sliding] = [found.scenario, null, null];
    clearMessages();
    if (found.unknown.length) {
      const settings = found.unknown.join(", ");
      write(part("ignored"), `The link sets ${settings}, which this model does not have.`);
    }
    render();
  }

  /** Let an event change the scenario. */
  function on(element, event, act) {
    const control = element.closest("[data-parameter]") ?? element;
    element.addEventListener(event, () => {
      if (sliding?.row !== control) restSlider();
      if (typing?.field !== element) typing = null;
      act();
      clearMessages();
      update();
      if (element.type !== "range") return address.write(model, scenario, control);
      clearTimeout(sliding?.timer);
      sliding = { row: control, timer: setTimeout(restSlider, SLIDER_REST_MILLISECONDS) };
    });
  }

  /** Let a button hand out what is on show, and say beside itself how that went. */
  function onShare(button, share) {
    const status = button.parentElement.querySelector("[data-status]");
    button.addEventListener("click", async () => {
      if (frame !== null) render();
      const refuses = root.classList.contains("rk-x-no-results");
      const message = refuses ? `Not copied. ${part("notice").textContent}` : await share();
      for (const each of all("[data-status]")) write(each, each === status ? message : "");
      if (message) status.scrollIntoView({ block: "nearest", behavior: "instant" });
    });
  }

  async function copy(text, what) {
    try {
      await navigator.clipboard.writeText(text);
      return `${what} copied.`;
    } catch {
      return `The browser would not copy it. Here it is: ${text}`;
    }
  }

  function download() {
    const href = URL.createObjectURL(
      new Blob([scenarios.csv(model, scenario)], { type: "text/csv" }),
    );
    const name = `${model.key}-${scenarios.choice(model, scenario.measure).name}-${scenario.x}.csv`;
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MILLISECONDS);
    return "";
  }

  for (const [key, field] of fields) {
    // Each keystroke starts from the scenario before the first. So the "1" of a refused "1.5"
    // leaves nothing behind, here or in a parameter that follows this one.
    on(field, "input", () => {
      typing ??= { field, before: scenario };
      scenario = structuredClone(typing.before);
      scenarios.enter(model, scenario, key, field.value);
    });
    for (const event of ["change", "blur"]) {
      field.addEventListener(event, () => {
        typing = null;
        update(); // the field shows its text as it was understood
      });
    }
  }
  for (const [name, row] of rows) {
    const slider = row.querySelector("[type=range]");
    const { stops } = scenarios.control(model, name);
    on(slider, "input", () => scenarios.enter(model, scenario, `p.${name}`, `${stops[slider.value]}`));
    for (const event of ["pointerup", "keyup", "blur"]) slider.addEventListener(event, restSlider);
  }
  on(part("measure"), "change", () => scenarios.setMeasure(model, scenario, part("measure").value));
  on(part("x"), "change", () => scenarios.setAxis(model, scenario, part("x").value));
  on(part("log"), "change", () => (scenario.log = part("log").checked));
  on(part("reset"), "click", () => (scenario = scenarios.start(model)));
  for (const button of all("[data-case]"))
    on(button, "click", () => scenarios.setCase(model, scenario, JSON.parse(button.dataset.case)));
  for (const button of all("[data-copy]"))
    onShare(button, () => copy(part(button.dataset.copy).textContent, "Command"));
  onShare(part("csv"), download);
  onShare(part("link"), () => copy(address.link(model, scenario), "Link"));
  // The theme turns the page on the arrow keys, which here belong to the controls.
  root.addEventListener("keydown", (event) => {
    if (event.key.startsWith("Arrow")) event.stopPropagation();
  });
  addEventListener("popstate", followAddress);

  followAddress();
  root.classList.add("rk-x-ready");
})();
