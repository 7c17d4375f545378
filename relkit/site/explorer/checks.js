// Tests a conclusion at the paper's points, as relkit/audit/conclusions/points.py does. That module
// defines the terms. A `check` is its Check as data, and `models` holds the paper's model under the
// name "" and each variant under its own. `given` maps the parameters that the reader has set to
// numbers. Where the notebook settles a near tie in exact arithmetic, we leave the point out.
relkit.checks = (() => {
  "use strict";
  const { solver } = relkit;
  const NUDGE = 0.01;
  const ROUNDING = 1e-9;

  /** The means to judge conclusions for one reader's values. Each system is solved once. */
  function judge(models, given) {
    const published = solver.environment(models[""], new Map());
    const yours = solver.environment(models[""], given);
    const changed = (name) => published.has(name) && yours.get(name) !== published.get(name);
    const solutions = new Map();

    function solved({ variant, t, ...settings }) {
      const key = JSON.stringify([variant, t, Object.entries(settings).sort()]);
      if (!solutions.has(key)) {
        const model = models[variant];
        const values = solver.environment(model, new Map([...given, ...Object.entries(settings)]));
        const measure = solver.brokenRule(model, values) ? () => NaN : solver.solution(model, values, t);
        solutions.set(key, { values, measure });
      }
      return solutions.get(key);
    }

    const valueOf = (name, settings) =>
      settings[name] ?? solved({ variant: settings.variant }).values.get(name);

    function withinBounds(name, value, { variant }) {
      const { min, max } = models[variant].parameters.find((each) => each.name === name);
      return Math.min(Math.max(value, min ?? -Infinity), max ?? Infinity);
    }

    function afterStep(check, name, here) {
      const [now, end, start] = [valueOf(name, here), check.steps[name], published.get(name)];
      const onward = start ? (now * end) / start : now + end;
      return withinBounds(name, (end - now) * (end - start) > 0 ? end : onward, here);
    }

    function nextValue(check, name, here) {
      const now = valueOf(name, here);
      if (name in check.points[0]) {
        const later = check.points.map((point) => point[name]).filter((value) => value > now);
        return later.length ? Math.min(...later) : now;
      }
      if (name in check.steps) return afterStep(check, name, here);
      const size = Math.abs(now) || Math.abs(published.get(name) ?? 0) || 1;
      const above = withinBounds(name, now + NUDGE * size, here);
      return above === now ? now - NUDGE * size : above;
    }

    /** The pairs [lower, higher] that are compared at a point. A side is { settings, less, share }. */
    function* sides(check, here) {
      for (const order of check.orders) {
        const each = order.map((own) => {
          const settings = { ...here, ...own };
          for (const name in own) if (own[name] === "step") settings[name] = afterStep(check, name, here);
          return { settings };
        });
        for (let i = 1; i < each.length; i++) yield [each[i - 1], each[i]];
      }
      for (const name of [...check.rises, ...check.falls]) {
        const ends = [valueOf(name, here), nextValue(check, name, here)].sort((a, b) => a - b);
        const pair = ends.map((value) => ({ settings: { ...here, [name]: value } }));
        yield check.rises.includes(name) ? pair : pair.reverse();
      }
      if (check.levels_off) {
        const { by, share } = check.levels_off;
        const fall = { settings: { ...here, t: 0 }, less: { ...here, t: by }, share };
        for (const t of new Set(check.points.map((point) => point.t)))
          if (t !== here.t) yield [{ settings: here, less: { ...here, t } }, fall];
      }
    }

    const isSameSystem = (one, other) =>
      one.variant === other.variant &&
      Object.keys({ ...one, ...other }).every((name) => valueOf(name, one) === valueOf(name, other));

    const measured = (measure, { settings, less, share = 1 }) =>
      share * (solved(settings).measure(measure) - (less ? solved(less).measure(measure) : 0));

    /** 1 if a comparison is true, -1 if it is false, and 0 if we cannot tell. */
    function sign(check, measure, pair) {
      const [lower, higher] = pair.map((side) => measured(measure, side));
      const isFinite = Number.isFinite(lower) && Number.isFinite(higher);
      if (!isFinite && lower === higher) return -1;
      const size = isFinite ? Math.max(Math.abs(lower), Math.abs(higher)) : 0;
      const noise = ROUNDING * (size + (check.levels_off ? 1 : 0));
      return (higher > lower + noise) - (lower > higher + noise);
    }

    function casesOf(check) {
      const cases = check.backgrounds.flatMap((background) => {
        const kept = Object.entries(background).filter(([name]) => !changed(name));
        return check.cases.map((own) => ({ variant: check.variant, ...Object.fromEntries(kept), ...own }));
      });
      return [...new Map(cases.map((each) => [JSON.stringify(Object.entries(each).sort()), each])).values()];
    }

    /** At how many points a conclusion is true, false and too close to tell, and its verdict. */
    function test(check) {
      const counts = { true: 0, false: 0, unknown: 0 };
      for (const own of casesOf(check)) {
        for (const point of check.points) {
          const signs = [...sides(check, { ...own, ...point })]
            .filter(([lower, higher]) => lower.less || !isSameSystem(lower.settings, higher.settings))
            .flatMap((pair) => check.measures.map((measure) => sign(check, measure, pair)));
          if (signs.length) counts[["false", "unknown", "true"][Math.min(...signs) + 1]]++;
        }
      }
      const whole = counts.true ? "holds" : counts.false ? "fails" : "not-applicable";
      return { ...counts, verdict: counts.true && counts.false ? "partly" : whole };
    }

    return { test, isPublished: ![...published.keys()].some(changed) };
  }

  return { judge };
})();
