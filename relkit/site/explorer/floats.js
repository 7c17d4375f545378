// The solver's arithmetic in floating point. The chain's own sums never subtract two rates or two
// probabilities, so small results keep their digits however stiff the rates are.
// A chain is given as `out`, which lists each state's ways out as [target, rate].
(globalThis.relkit ??= {}).floats = (() => {
  "use strict";
  const NEGLIGIBLE = 1e-17; // a term that is this share of its sum no longer changes a float
  const MARGIN = 1.125; // uniformising above the fastest rate keeps each chance of staying positive

  /** 1 - 0.7 - 0.3 is zero, and a zero rate cuts states off; its rounding error would not. */
  function sum(terms) {
    let total = 0;
    let size = 0;
    for (const term of terms) {
      total += term;
      size += Math.abs(term);
    }
    return Math.abs(total) < Number.EPSILON * size ? 0 : total;
  }

  /** The stationary vector of an irreducible matrix of rates (Grassmann, Taksar and Heyman). */
  function balance(rates) {
    const leaving = [];
    for (let k = rates.length - 1; k > 0; k--) {
      leaving[k] = sum(rates[k].slice(0, k));
      for (let i = 0; i < k; i++) {
        if (rates[i][k] === 0) continue;
        for (let j = 0; j < k; j++) rates[i][j] += rates[i][k] * (rates[k][j] / leaving[k]);
      }
    }
    const weights = [1];
    for (let k = 1; k < rates.length; k++) {
      weights.push(sum(weights.map((weight, i) => weight * rates[i][k])) / leaving[k]);
    }
    const total = sum(weights);
    return weights.map((weight) => (Number.isFinite(total) ? weight / total : NaN));
  }

  /** A row vector times a matrix, scaled to sum to one so that rounding errors cannot pile up. */
  function advance(row, matrix) {
    const next = new Array(row.length).fill(0);
    for (let i = 0; i < row.length; i++) {
      const weight = row[i];
      const onward = matrix[i];
      if (weight > 0) for (let j = 0; j < next.length; j++) next[j] += weight * onward[j];
    }
    return normalised(next);
  }

  function normalised(row) {
    let total = 0;
    for (let j = 0; j < row.length; j++) total += row[j];
    for (let j = 0; j < row.length; j++) row[j] /= total;
    return row;
  }

  /** One row of the exponential series of a matrix of `jumps`, scaled to sum to one. */
  function series(jumps, start, size) {
    const row = new Array(size).fill(0);
    row[start] = 1;
    let term = [...row];
    let isGrowing = true;
    for (let n = 1; isGrowing; n++) {
      const next = new Array(size).fill(0);
      for (const { from, to, chance } of jumps) next[to] += (term[from] * chance) / n;
      isGrowing = next.some((each, j) => each > NEGLIGIBLE * row[j]);
      for (let j = 0; j < size; j++) row[j] += next[j];
      term = next;
    }
    return normalised(row);
  }

  /** exp(Qt), by uniformisation over a step with under one jump on average, then by squaring. */
  function passage(out, time) {
    const leaving = out.map((ways) => sum(ways.map(([, rate]) => rate)));
    const fastest = MARGIN * Math.max(...leaving);
    const halvings = Math.max(0, Math.ceil(Math.log2(fastest) + Math.log2(time)) + 2);
    const step = time * 0.5 ** Math.floor(halvings / 2) * 0.5 ** Math.ceil(halvings / 2);
    const jumps = out.flatMap((ways, from) =>
      [...ways, [from, fastest - leaving[from]]].map(([to, rate]) => ({
        from,
        to,
        chance: rate * step,
      })),
    );
    let matrix = out.map((_, start) => series(jumps, start, out.length));
    for (let k = 0; k < halvings; k++) matrix = matrix.map((row) => advance(row, matrix));
    return matrix;
  }

  return {
    number: (value) => value,
    sum,
    negative: (value) => -value,
    times: (one, other) => one * other,
    over: (top, bottom) => top / bottom,
    power: (base, exponent) => base ** exponent,
    isPositive: (value) => value > 0,
    balance,
    sharesAt: (out, start, time) => passage(out, time)[start],
    passage,
    advance,
  };
})();
