// Solves a model with exponential times, as relkit/solve does. The model is that of payload.py.
// `numbers` is the arithmetic: that of floats.js.
relkit.solver = (() => {
  "use strict";
  const { floats } = relkit;
  const SAME_STEP = 1e-13;
  const knownClasses = new Map();

  /** The value of a tree [operation, ...arguments]. `leaf` answers "name", "time" and "flow". */
  function evaluate(tree, leaf, numbers) {
    const operation = tree[0];
    if (operation === "num") return numbers.number(tree[1]);
    if (operation === "name" || operation === "time" || operation === "flow") return leaf(tree);
    const terms = tree.slice(1).map((each) => evaluate(each, leaf, numbers));
    switch (operation) {
      case "neg":
        return numbers.negative(terms[0]);
      case "*":
        return terms.reduce(numbers.times);
      case "/":
        return numbers.over(...terms);
      case "**":
        return numbers.power(...terms);
    }
    return numbers.sum(terms);
  }

  const valueAt = (tree, values, numbers) => evaluate(tree, (leaf) => values.get(leaf[1]), numbers);

  /** Every parameter's value, with the `given` ones laid over the model's own. */
  function environment(model, given, numbers = floats) {
    const values = new Map(given);
    for (const { name, follows, value, fraction } of model.parameters) {
      if (!follows && !given.has(name)) values.set(name, numbers.number(value, fraction));
    }
    const following = ([, name]) => {
      if (!values.has(name)) {
        const { follows } = model.parameters.find((each) => each.name === name);
        values.set(name, evaluate(follows, following, numbers));
      }
      return values.get(name);
    };
    for (const { name, follows } of model.parameters) if (follows) following(["name", name]);
    return values;
  }

  /** The first rule of the model that these values break, or undefined. */
  function brokenRule(model, values) {
    return model.rules.find(({ tree, low, high }) => {
      const value = valueAt(tree, values, floats);
      return !(Number.isFinite(value) && value >= (low ?? value) && value <= (high ?? value));
    });
  }

  const ratesAt = (model, values, numbers) =>
    model.transitions.map(({ rate }) => valueAt(rate, values, numbers));

  /** For each state, its ways out as [target, rate]. With `absorbing`, down states have none. */
  function waysOut(model, rates, absorbing, numbers) {
    const out = model.up.map(() => []);
    model.transitions.forEach(({ from, to }, k) => {
      if (numbers.isPositive(rates[k]) && from !== to && (model.up[from] || !absorbing))
        out[from].push([to, rates[k]]);
    });
    return out;
  }

  function reachable(out, start) {
    const seen = new Set([start]);
    for (const state of seen) for (const [target] of out[state]) seen.add(target);
    return seen;
  }

  /** The transient states (the start first) and the closed classes that the start leads to. */
  function classes(out, start) {
    // The points of a curve nearly always have the same arcs, so the answer is kept.
    const arcs = `${start}:${out.map((ways) => ways.map((way) => way[0])).join(";")}`;
    if (!knownClasses.has(arcs)) knownClasses.set(arcs, findClasses(out, start));
    return knownClasses.get(arcs);
  }

  function findClasses(out, start) {
    const reach = new Map([...reachable(out, start)].map((i) => [i, reachable(out, i)]));
    const transient = [];
    const closed = [];
    for (const [state, onward] of reach) {
      const group = [...onward];
      if (!group.every((other) => reach.get(other).has(state))) transient.push(state);
      else if (state === Math.min(...group)) closed.push(group);
    }
    return { transient, closed };
  }

  /** The balance of `states`, then of each group in `ends`, which leads back to the first state. */
  function restarted(out, states, ends, numbers) {
    const size = states.length + ends.length;
    const zero = numbers.number(0);
    const place = new Map(states.map((state, i) => [state, i]));
    const rates = Array.from({ length: size }, () => new Array(size).fill(zero));
    ends.forEach((group, g) => {
      for (const state of group) place.set(state, states.length + g);
      rates[states.length + g][0] = numbers.number(1);
    });
    states.forEach((state, i) => {
      for (const [target, rate] of out[state]) {
        const j = place.get(target);
        rates[i][j] = numbers.sum([rates[i][j], rate]);
      }
    });
    return numbers.balance(rates);
  }

  /** The long-run share of time in each state, each closed class weighted from the start. */
  function probabilities(out, start, numbers) {
    const { transient, closed } = classes(out, start);
    const entered =
      closed.length > 1
        ? restarted(out, transient, closed, numbers).slice(transient.length)
        : [numbers.number(1)];
    const shares = new Array(out.length).fill(numbers.number(0));
    closed.forEach((group, g) => {
      const weight = numbers.over(entered[g], numbers.sum(entered));
      restarted(out, group, [], numbers).forEach(
        (share, i) => (shares[group[i]] = numbers.times(share, weight)),
      );
    });
    return shares;
  }

  /** The mean time to the first down state: infinite if there may be none, NaN past a float's range. */
  function timeToFailure(model, rates, numbers) {
    if (!model.up[model.initial]) return numbers.number(0);
    const out = waysOut(model, rates, true, numbers);
    const { transient, closed } = classes(out, model.initial);
    if (closed.some((group) => model.up[group[0]]))
      return numbers.over(numbers.number(1), numbers.number(0));
    const weights = restarted(out, transient, [closed.flat()], numbers);
    const failures = weights.pop();
    const mean = numbers.over(numbers.sum(weights), failures);
    return mean === Infinity ? NaN : mean;
  }

  const shareOf = (model, shares, up, numbers) =>
    numbers.sum(shares.filter((_, i) => model.up[i] === up));

  /** A function from a measure's name to its value: at a `time`, or without one in the long run. */
  function solution(model, values, time, numbers = floats) {
    const rates = ratesAt(model, values, numbers);
    const known = new Map();
    const solved = new Map();

    function shares(absorbing) {
      if (!solved.has(absorbing)) {
        const out = waysOut(model, rates, absorbing, numbers);
        solved.set(
          absorbing,
          time === undefined
            ? probabilities(out, model.initial, numbers)
            : numbers.sharesAt(out, model.initial, time),
        );
      }
      return solved.get(absorbing);
    }

    function leaf([kind, ...args]) {
      if (kind === "name") return values.get(args[0]) ?? measure(args[0]);
      const share = shares(false);
      const flow = (k) => numbers.times(share[model.transitions[k].from], rates[k]);
      return numbers.sum(args.map((k) => (kind === "time" ? share[k] : flow(k))));
    }

    function workOut(name) {
      const own = model.measures.find((each) => each[0] === name);
      if (own) return evaluate(own[1], leaf, numbers);
      if (name === "mtsf") return timeToFailure(model, rates, numbers);
      return shareOf(model, shares(name.endsWith("reliability")), !name.startsWith("un"), numbers);
    }

    function measure(name) {
      if (!known.has(name)) known.set(name, workOut(name));
      return known.get(name);
    }

    return measure;
  }

  /** Availability or reliability at each of some increasing times. */
  function overTime(model, values, measure, times) {
    const out = waysOut(model, ratesAt(model, values, floats), measure === "reliability", floats);
    let shares = out.map((_, i) => Number(i === model.initial));
    let now = 0;
    let step = NaN;
    let matrix;
    return times.map((time) => {
      // Evenly spaced times share one matrix.
      if (!(Math.abs(time - now - step) <= SAME_STEP * step)) {
        step = time - now;
        matrix = floats.passage(out, step);
      }
      shares = floats.advance(shares, matrix);
      now = time;
      return shareOf(model, shares, true, floats);
    });
  }

  return { environment, brokenRule, solution, overTime };
})();
