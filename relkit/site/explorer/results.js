// Shows what follows from a scenario: the chart, the table of values and the commands.
// Returns { show, clear }. While a scenario has a problem, all of these are cleared.
relkit.results = (root, model) => {
  "use strict";
  const { solver, scenario: scenarios } = relkit;
  const { shown, change, write } = relkit.text;
  const part = (name) => root.querySelector(`[data-part="${name}"]`);
  const rows = [...root.querySelectorAll("[data-measure]")];
  const draw = relkit.chart(part("chart"));
  let baseline = {}; // the published curve, kept while only the reader's values change

  const timeOf = ({ given }) => given.get("t") ?? model.time.value;

  function showChart(scenario, values, originalValues) {
    const { x, measure, given, log } = scenario;
    const chosen = scenarios.choice(model, measure);
    const original = scenarios.published(scenario);
    const xs = scenarios.axis(model, scenario);
    const key = JSON.stringify([measure, x, xs, [...original]]);
    if (baseline.key !== key)
      baseline = { key, curve: scenarios.curve(model, original, scenario, xs) };
    const series = (at, curve) => ({
      curve,
      x: at.get(x),
      y: scenarios.measured(model, at, chosen),
    });
    const yours = series(values, scenarios.curve(model, given, scenario, xs));
    const { symbol } = scenarios.control(model, x);
    draw({ xs, log, symbol, yours, published: series(originalValues, baseline.curve) });

    const gaps = [
      ["infinite", (y) => Math.abs(y) === Infinity],
      ["undefined", Number.isNaN],
    ]
      .filter(([, test]) => yours.curve.some(test))
      .map(([word]) => word);
    write(part("notice"), gaps.length ? `Not drawn where it is ${gaps.join(" or ")}.` : "");
    const ends = `${shown(yours.curve[0])} to ${shown(yours.curve.at(-1))}`;
    describe(`${part("y-label").textContent} against ${symbol}. Your curve runs from ${ends}.`);
  }

  const describe = (text) => part("chart").querySelector("svg").setAttribute("aria-label", text);

  function showLabels(scenario) {
    const { label, timed } = scenarios.choice(model, scenario.measure);
    const { symbol, meaning } = scenarios.control(model, scenario.x);
    const time = timed && scenario.x !== "t" ? ` at t = ${timeOf(scenario)}` : "";
    write(part("y-label"), label + time);
    write(part("x-label"), meaning ? `${symbol}, ${meaning}` : symbol);
    for (const row of rows)
      row.classList.toggle("rk-x-plotted", row.dataset.measure === scenario.measure);
  }

  function showValues(scenario, columns) {
    const longRun = columns.map((values) => solver.solution(model, values));
    for (const row of rows) {
      const each = scenarios.choice(model, row.dataset.measure);
      const pair = columns.map((values, i) =>
        each.timed ? scenarios.measured(model, values, each) : longRun[i](each.name),
      );
      const [heading, ...cells] = row.cells;
      pair.forEach((value, i) => {
        write(cells[i], shown(value));
        cells[i].dataset.value = value;
      });
      write(cells[2], change(...pair));
      if (each.timed) write(heading, each.label.replace("(t)", `(${timeOf(scenario)})`));
    }
  }

  function show(scenario) {
    const [originalValues, values] = [scenarios.published(scenario), scenario.given].map((given) =>
      scenarios.valuesOf(model, given),
    );
    showLabels(scenario);
    showChart(scenario, values, originalValues);
    showValues(scenario, [originalValues, values]);
    for (const [name, command] of Object.entries(scenarios.commands(model, scenario)))
      write(part(name), command);
  }

  function clear(scenario, reason) {
    showLabels(scenario);
    draw(null);
    describe(reason);
    write(part("notice"), reason);
    for (const row of rows) {
      const [heading, ...cells] = row.cells;
      write(heading, scenarios.choice(model, row.dataset.measure).label);
      for (const cell of cells) {
        write(cell, "–");
        delete cell.dataset.value;
      }
    }
    for (const name of ["run", "sweep"]) write(part(name), "–");
  }

  return { show, clear };
};
