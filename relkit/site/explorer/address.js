// Keeps a scenario in the page's address, so that reload, Back and a copied address all restore it.
// The query holds each field by its key, refused texts too, and the chart's measure, x and log.
relkit.address = (() => {
  "use strict";
  const { scenario: scenarios } = relkit;
  const VIEW = ["measure", "x", "log", ...scenarios.ENDS];
  const ANCHOR = "#explorer";

  const isOurs = (key) => key.startsWith("p.") || VIEW.includes(key);

  /** The present address with a scenario's settings. Keys that are not the explorer's stay. */
  function link(model, { given, refused, measure, x, from, to, log }) {
    const url = new URL(location.href);
    const isFirstView = measure === model.view.measure && x === model.view.x;
    const view = { ...(isFirstView ? {} : { measure, x }), from, to, log: log ? "1" : null };
    const settings = new Map([
      ...[...given].map(([name, text]) => [`p.${name}`, text]),
      ...Object.entries(view).filter(([, value]) => value !== null),
    ]);
    // A refused text comes last, where no other setting can take its place.
    for (const key of refused.keys()) settings.delete(key);
    const others = [...url.searchParams].filter(([key]) => !isOurs(key));
    url.search = new URLSearchParams([...others, ...settings, ...refused]);
    url.hash = ANCHOR;
    return url.href;
  }

  /** The scenario that the address sets, as if it had been typed, and the settings it cannot use. */
  function read(model) {
    const query = new URLSearchParams(location.search);
    const scenario = scenarios.start(model);
    const isKnown = (key, text) => {
      if (key === "measure") return scenarios.choice(model, text);
      if (key === "x") return scenarios.control(model, text)?.complement === null;
      return !key.startsWith("p.") || scenarios.control(model, key.slice(2));
    };
    const unknown = [...query].filter(([key, text]) => !isKnown(key, text));
    for (const [key] of unknown) query.delete(key);
    if (query.has("measure")) scenarios.setMeasure(model, scenario, query.get("measure"));
    if (query.has("x")) scenarios.setAxis(model, scenario, query.get("x"));
    scenario.log = query.get("log") === "1";
    for (const [key, text] of query) {
      if (key.startsWith("p.") || scenarios.ENDS.includes(key))
        scenarios.enter(model, scenario, key, text);
    }
    return { scenario, unknown: unknown.map((setting) => setting.join("=")) };
  }

  let lastControl;
  addEventListener("popstate", () => (lastControl = undefined));

  /** Put a scenario in the address. A run of changes by one control is one step for Back. */
  function write(model, scenario, control) {
    const address = link(model, scenario);
    if (new URL(address).search === location.search) return;
    if (control === lastControl) history.replaceState(history.state, "", address);
    else {
      // Without the anchor on both steps, Back would scroll away from the explorer.
      history.replaceState(history.state, "", location.search + ANCHOR);
      history.pushState(history.state, "", address);
    }
    lastControl = control;
  }

  return { link, read, write };
})();
