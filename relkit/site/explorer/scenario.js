// What a reader has chosen, and the rules by which it changes.
//
// A scenario is { given, refused, measure, x, from, to, log }. `given` maps parameters, and t, to
// their text, so that 1/3 reaches the command line exactly. An unset end of the axis is null.
// A field's *key* is "from", "to" or "p." and a parameter's name, as in the page's address.
// `refused` maps the key of each field whose text cannot be used to that text.
relkit.scenario = (() => {
  "use strict";
  const { solver } = relkit;
  const { tidy, number, objection, rounded } = relkit.text;
  const POINTS = 101;
  const DIGITS = 15; // that a float always keeps
  const LOG_AXIS_REACH = 1000; // where a log axis cannot start at zero, it spans this factor
  const AXIS_REACH = 10; // and an axis with only one end set spans this one
  const ENDS = ["from", "to"];

  const controls = (model) => [...model.parameters, model.time];
  const control = (model, name) => controls(model).find((p) => p.name === name);
  const choice = (model, id) => model.choices.find((each) => each.id === id);
  const controlOf = (model, { x }, key) => control(model, ENDS.includes(key) ? x : key.slice(2));

  const start = (model) => ({
    given: new Map(),
    refused: new Map(),
    ...model.view,
    from: null,
    to: null,
    log: false,
  });

  /** Set a parameter. One that is defined as 1 - a sets a, so that the two still sum to one. */
  function assign(model, scenario, name, text) {
    const { complement, follows, value } = control(model, name);
    for (const each of controls(model)) {
      if (each.name === name || each.complement === name) scenario.refused.delete(`p.${each.name}`);
    }
    if (complement) {
      const [top, bottom] = text.split("/").map(Number);
      const rest = bottom
        ? `${rounded(bottom - top, DIGITS)}/${bottom}`
        : String(Number((1 - top).toFixed(DIGITS)));
      assign(model, scenario, complement, rest);
    } else if (number(text) === value && !follows) scenario.given.delete(name);
    else scenario.given.set(name, text);
  }

  /** Why this text cannot stand in a field, or "". */
  function refusal(model, scenario, key, typed) {
    const text = tidy(typed);
    if (ENDS.includes(key) && text === "") return "";
    const own = controlOf(model, scenario, key);
    const other = own.complement && control(model, own.complement);
    if (!other) return objection(text, own);
    const rest = (bound) => (bound === null ? null : rounded(1 - bound, DIGITS));
    return objection(text, own) || objection(text, { min: rest(other.max), max: rest(other.min) });
  }

  /** Take the text of a field, or note that it is refused. */
  function enter(model, scenario, key, typed) {
    scenario.refused.delete(key);
    if (refusal(model, scenario, key, typed)) scenario.refused.set(key, typed);
    else if (ENDS.includes(key)) scenario[key] = tidy(typed) || null;
    else assign(model, scenario, key.slice(2), tidy(typed));
  }

  function setAxis(model, scenario, x) {
    Object.assign(scenario, { x, from: null, to: null });
    ENDS.forEach((end) => scenario.refused.delete(end));
    if (x === "t" && !choice(model, scenario.measure).timed) {
      scenario.measure = scenario.measure === "mtsf" ? "reliability(t)" : "availability(t)";
    }
  }

  function setMeasure(model, scenario, id) {
    const [before, after] = [scenario.measure, id].map((each) => choice(model, each).timed);
    scenario.measure = id;
    if (after && !before) setAxis(model, scenario, "t");
    if (!after && scenario.x === "t") setAxis(model, scenario, model.firstAxis);
  }

  /** Go back to the published values, and then set some, which are pairs of name and text. */
  function setCase(model, scenario, settings) {
    scenario.given = published(scenario);
    for (const { name } of controls(model)) scenario.refused.delete(`p.${name}`);
    for (const [name, text] of settings) assign(model, scenario, name, text);
  }

  function valuesOf(model, given, extra = []) {
    const numbers = [...given].map(([name, text]) => [name, number(text)]);
    return solver.environment(model, new Map([["t", model.time.value], ...numbers, ...extra]));
  }

  /** The published case, at the reader's time. */
  const published = (scenario) => new Map([...scenario.given].filter(([name]) => name === "t"));

  /** The ends of the axis. An end that is not set makes room for the reader's own value. */
  function span(model, { given, x, from, to, log }) {
    const value = valuesOf(model, given).get(x);
    let [low, high] = control(model, x).span;
    if (log && low <= 0) low = rounded(high / LOG_AXIS_REACH, 3);
    if (value > 0 || !log) low = Math.min(low, value);
    high = Math.max(high, value);
    [low, high] = [from === null ? low : number(from), to === null ? high : number(to)];
    if (high <= low && to === null)
      high = Math.min(control(model, x).max ?? Infinity, low + (AXIS_REACH - 1) * Math.abs(low));
    if (high <= low && from === null && high > 0) low = rounded(high / AXIS_REACH, 3);
    return [low, high];
  }

  function axis(model, scenario) {
    const [low, high] = span(model, scenario);
    const at = (share) =>
      scenario.log ? low ** (1 - share) * high ** share : low * (1 - share) + high * share;
    return Array.from({ length: POINTS }, (_, i) => rounded(at(i / (POINTS - 1)), DIGITS));
  }

  /** What keeps a scenario from having results, as a message for each field's key. */
  function problems(model, scenario) {
    const found = new Map();
    for (const [key, typed] of scenario.refused) found.set(key, refusal(model, scenario, key, typed));
    if (found.size) return found;
    const { names = [], message } = solver.brokenRule(model, valuesOf(model, scenario.given)) ?? {};
    const involved = names.filter((name) => scenario.given.has(name));
    for (const name of involved.length ? involved : names) found.set(`p.${name}`, message);
    const [low, high] = span(model, scenario);
    if (scenario.log && low <= 0) found.set("from", "A log axis must start above zero.");
    else if (!(high > low)) found.set("to", "The axis must end above its start.");
    return found;
  }

  /** One measure at one set of values; NaN where those break a rule of the model. */
  function measured(model, values, { name, timed }) {
    if (solver.brokenRule(model, values)) return NaN;
    return solver.solution(model, values, timed ? values.get("t") : undefined)(name);
  }

  function curve(model, given, { measure, x }, xs) {
    const chosen = choice(model, measure);
    if (x === "t") return solver.overTime(model, valuesOf(model, given), chosen.name, xs);
    return xs.map((value) => measured(model, valuesOf(model, given, [[x, value]]), chosen));
  }

  function csv(model, scenario) {
    const xs = axis(model, scenario);
    const { name } = choice(model, scenario.measure);
    const columns = [
      xs,
      ...[scenario.given, published(scenario)].map((given) => curve(model, given, scenario, xs)),
    ];
    const cell = (value) => (Number.isNaN(value) ? "" : String(value).replace("Infinity", "inf"));
    const rows = xs.map((_, i) => columns.map((column) => cell(column[i])));
    return [[scenario.x, name, `${name}_published`], ...rows]
      .map((row) => `${row.join(",")}\n`)
      .join("");
  }

  function commands(model, scenario) {
    const { given, x, log } = scenario;
    const { name, timed } = choice(model, scenario.measure);
    const flags = (...left) =>
      [...given]
        .filter(([p]) => !left.includes(p))
        .map(([p, text]) => ` -p ${p}=${text}`)
        .join("");
    const time = timed && x !== "t" ? ` --over t=${given.get("t") ?? model.time.value}` : "";
    const over = [...span(model, scenario), POINTS, ...(log ? ["log"] : [])].join(":");
    return {
      run: `relkit run ${model.key}${flags("t")}`,
      sweep: `relkit sweep ${model.key} ${name} --over ${x}=${over}${time}${flags("t", x)}`,
    };
  }

  return {
    ENDS,
    control,
    choice,
    start,
    enter,
    setAxis,
    setMeasure,
    setCase,
    valuesOf,
    published,
    span,
    axis,
    problems,
    measured,
    curve,
    csv,
    commands,
  };
})();
