// The closing chapter's calculator: age replacement for one unit with a Weibull life.
// It uses the chapter's formula for the saving, with ages in mean lives.
(() => {
  "use strict";
  const FIELDS = [
    ["life", "Mean life", "10000"],
    ["shape", "Weibull shape", "3"],
    ["lowest", "Lowest plausible shape", "1.5"],
    ["highest", "Highest plausible shape", "5"],
    ["pm", "Cost of one PM", "200"],
    ["failure", "Cost of one failure", "1000"],
  ];
  const [LEAST_SHAPE, MOST_SHAPE] = [0.2, 50];
  const LEAST_COST_RATIO = 1e-6;
  const SMALLEST_SAVING = 0.001;
  const AGES_TRIED = 4000;
  const SHAPES_TRIED = 200;

  /** The logarithm of the gamma function, by Stirling's series after a shift to above 15. */
  function logGamma(x) {
    let shift = 1;
    for (; x < 15; x++) shift *= x;
    const series = 1 / (12 * x) - 1 / (360 * x ** 3) + 1 / (1260 * x ** 5);
    return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + series - Math.log(shift);
  }

  /** The mean length of a cycle, in mean lives: the regularised incomplete gamma function. */
  function cycleLength(a, hazard) {
    if (hazard > 60) return 1;
    let [term, sum] = [1, 1];
    for (let n = 1; term > 1e-15 * sum; n++) sum += term *= hazard / (a + n);
    return sum * Math.exp(a * Math.log(hazard) - hazard - logGamma(a + 1));
  }

  function saving(age, shape, ratio) {
    const hazard = (age * Math.exp(logGamma(1 + 1 / shape))) ** shape;
    return 1 - (1 - (1 - ratio) * Math.exp(-hazard)) / cycleLength(1 / shape, hazard);
  }

  /** The value between two others, on a logarithmic grid, at which a function is greatest. */
  function greatest(of, low, high, steps) {
    let best = { at: low, value: -Infinity };
    for (let i = 0; i <= steps; i++) {
      const at = low * (high / low) ** (i / steps);
      const value = of(at);
      if (value > best.value) best = { at, value };
    }
    return best;
  }

  /** A typed number. A comma is a decimal mark, unless it could mark thousands. */
  function read(text) {
    const typed = text.trim();
    const isPlain = /^(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i.test(typed);
    return isPlain && !/^[1-9]\d{0,2},\d{3}$/.test(typed) ? Number(typed.replace(",", ".")) : NaN;
  }

  const percent = (share) => `${(100 * Math.abs(share)).toFixed(Math.abs(share) < 0.1 ? 1 : 0)}%`;
  const short = (value) => Number(value.toPrecision(3)).toLocaleString("en", { maximumSignificantDigits: 3 });

  function answer({ life, shape, lowest, highest, pm, failure }) {
    if (lowest < LEAST_SHAPE || highest > MOST_SHAPE)
      return `No result. The shapes must lie between ${LEAST_SHAPE} and ${MOST_SHAPE}.`;
    if (!(lowest <= shape && shape <= highest))
      return "No result. The shape must lie between the lowest and the highest.";
    const ratio = pm / failure;
    if (ratio < LEAST_COST_RATIO) return "No result. One PM must cost at least a millionth of a failure.";
    const best = greatest((age) => saving(age, shape, ratio), 1e-5, 10, AGES_TRIED);
    if (best.value <= SMALLEST_SAVING) return "Do no PM. At this shape and these costs, no age saves a thousandth.";
    const worst = greatest((each) => -saving(best.at, each, ratio), lowest, highest, SHAPES_TRIED);
    const plan = `Renew at the age ${short(life * best.at)}, and save ${percent(best.value)} of what failures cost.`;
    const outcome =
      worst.value < 0
        ? `still saves ${percent(worst.value)}`
        : `costs ${percent(worst.value)} more than no PM, so this range does not justify it`;
    return `${plan} In the worst case, at a shape of ${short(worst.at)}, that age ${outcome}.`;
  }

  function start(root) {
    const inputs = FIELDS.map(([name, words, value]) => {
      const label = root.appendChild(document.createElement("label"));
      label.textContent = words;
      const properties = { name, value, type: "text", inputMode: "decimal", autocomplete: "off" };
      return label.appendChild(Object.assign(document.createElement("input"), properties));
    });
    const output = root.appendChild(document.createElement("output"));

    function update() {
      const values = Object.fromEntries(inputs.map((input) => [input.name, read(input.value)]));
      const isWrong = ({ name }) => !(values[name] > 0 && Number.isFinite(values[name]));
      for (const input of inputs) input.setAttribute("aria-invalid", isWrong(input));
      const wrong = inputs.find(isWrong)?.parentElement.textContent;
      output.textContent = wrong
        ? `No result. ${wrong}: type a number above zero, such as 2500 or 0.5.`
        : answer(values);
    }

    root.addEventListener("input", update);
    // The theme turns the page on the arrow keys, which here belong to the fields.
    root.addEventListener("keydown", (event) => event.key.startsWith("Arrow") && event.stopPropagation());
    update();
  }

  document.addEventListener("DOMContentLoaded", () => {
    const root = document.getElementById("pm-calculator");
    if (root) start(root);
  });
})();
