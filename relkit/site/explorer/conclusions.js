// Shows each of the paper's conclusions at the reader's values. Returns { show, clear }.
relkit.conclusions = (root, model) => {
  "use strict";
  const { number, write } = relkit.text;
  const WORDS = {
    holds: "✓ Holds",
    partly: "◐ Holds in part",
    fails: "✗ Fails",
    "not-applicable": "– Does not apply",
  };
  const rows = [...root.querySelectorAll("[data-claim]")];
  const summary = root.querySelector('[data-part="turned"]');
  const named = root.querySelector('[data-part="named"]');
  const models = { ...model.variants, "": model };

  function fill(row, verdict, detail) {
    const cell = row.querySelector("[data-yours]");
    cell.dataset.yours = verdict;
    write(cell.querySelector("b"), WORDS[verdict] ?? "–");
    write(cell.querySelector("small"), detail);
    const hasTurned = ["holds", "partly", "fails"].includes(verdict) && verdict !== row.dataset.published;
    row.classList.toggle("rk-x-turned", hasTurned);
    return hasTurned;
  }

  function detailOf(tested) {
    const judged = tested.true + tested.false;
    if (!judged) return tested.unknown ? "too close to tell" : "it compares a system with itself";
    const rest = tested.unknown ? `, and ${tested.unknown} more too close to tell` : "";
    return `true at ${tested.true} of ${judged} ${judged === 1 ? "point" : "points"}${rest}`;
  }

  /** Repeats the conclusions that have turned beside the chart, which stays in view. */
  function name(turned) {
    const items = turned.map((row) => {
      const item = document.createElement("li");
      const parts = ["[data-yours] b", "a"].map((part) => row.querySelector(part).cloneNode(true));
      item.append(parts[0], " ", parts[1]);
      return item;
    });
    named?.replaceChildren(...items);
  }

  function show(scenario) {
    if (!rows.length) return;
    const given = [...scenario.given].filter(([name]) => name !== "t");
    const judge = relkit.checks.judge(models, new Map(given.map(([name, text]) => [name, number(text)])));
    const turned = rows.filter((row) => {
      const check = model.checks[row.dataset.claim];
      if (judge.isPublished) return fill(row, row.dataset.published, "");
      if (!check) return fill(row, "not-applicable", row.dataset.unjudged);
      const tested = judge.test(check);
      return fill(row, tested.verdict, detailOf(tested));
    });
    name(turned);
    const count = `${turned.length || "No"} ${turned.length > 1 ? "conclusions have" : "conclusion has"}`;
    write(summary, judge.isPublished ? "These are the published values." : `${count} turned.`);
  }

  function clear() {
    for (const row of rows) fill(row, "", "");
    name([]);
    if (summary) write(summary, "No conclusion is judged.");
  }

  return { show, clear };
};
