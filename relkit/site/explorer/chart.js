// Draws two curves as SVG: the published case and the reader's, each with a dot at its own value.
// The pointer, a finger or the arrow keys choose a point, whose values are then read out.
//
// A picture is { xs, log, symbol, published, yours }, and each of the last two is { curve, x, y }.
// The colours are the stylesheet's, so the chart follows the theme without being drawn again.
relkit.chart = (element) => {
  "use strict";
  const { rounded, short, shown } = relkit.text;
  const CURVES = ["published", "yours"];
  const RADIUS = { published: 6, yours: 4.5 };
  const MARGIN = { top: 10, right: 20, bottom: 24 }; // pixels, as are the next four
  const LABEL_GAP = 8;
  const CHARACTER = 7;
  const X_SPACING = 70;
  const Y_SPACING = 40;
  const FLAT = 1e-11; // a curve that moves by less than this share of its size is level
  const PADDING = 0.05; // of the curves' range, above and below
  const TICK_DIGITS = 14;
  const KEYS = { ArrowLeft: -1, ArrowRight: 1, PageDown: -10, PageUp: 10, Home: -1e9, End: 1e9 };

  const svg = element.querySelector("svg");
  const readout = element.querySelector("output");
  let picture; // null while there are no results
  let frame; // the scales and edges of what is drawn
  let chosen = null; // the index of the point that is read out
  let size;

  const label = (tick) => short(tick, TICK_DIGITS);
  const range = (first, last) =>
    Array.from({ length: Math.max(0, last - first + 1) }, (_, i) => first + i);

  /** At most about `count` multiples of 1, 2 or 5 times a power of ten. */
  function evenTicks(low, high, count) {
    const least = (high - low) / count;
    const power = 10 ** Math.floor(Math.log10(least));
    const step = [1, 2, 5, 10].map((each) => each * power).find((each) => each >= least);
    if (!(step > 0 && Number.isFinite(step))) return [];
    const first = Math.ceil(rounded(low / step, TICK_DIGITS));
    const last = Math.floor(rounded(high / step, TICK_DIGITS));
    return range(first, Math.min(last, first + 2 * count)).map((k) => k * step);
  }

  function logTicks(low, high, count) {
    const decades = Math.log10(high / low);
    if (decades < 1) return evenTicks(low, high, count - 1);
    const every = Math.ceil(decades / count);
    const multiples = 3 * decades <= count + 1 ? [1, 2, 5] : [1];
    return range(Math.floor(Math.log10(low)), Math.ceil(Math.log10(high)))
      .filter((power) => power % every === 0)
      .flatMap((power) => multiples.map((each) => Number(`${each}e${power}`)))
      .filter((tick) => tick >= low && tick <= high);
  }

  const hasDot = ({ x, y }) => x >= picture.xs[0] && x <= picture.xs.at(-1) && Number.isFinite(y);

  function heights() {
    const ys = CURVES.map((name) => picture[name])
      .flatMap((each) => (hasDot(each) ? [...each.curve, each.y] : each.curve))
      .filter(Number.isFinite);
    const [low, high] = ys.length ? [Math.min(...ys), Math.max(...ys)] : [0, 1];
    const isLevel = high - low <= FLAT * Math.abs(high);
    const padding = PADDING * (isLevel ? Math.abs(high) || 1 : high - low);
    return [low - padding, high + padding];
  }

  function measure() {
    const { xs, log } = picture;
    const [low, high] = heights();
    const [top, bottom] = [MARGIN.top, size.height - MARGIN.bottom];
    const yTicks = evenTicks(low, high, Math.max(4, Math.round((bottom - top) / Y_SPACING)));
    const widest = (ticks) => CHARACTER * Math.max(4, ...ticks.map((tick) => label(tick).length));
    const [left, right] = [widest(yTicks) + 2 * LABEL_GAP, size.width - MARGIN.right];
    const along = log ? Math.log : (x) => x;
    const [start, end] = [xs[0], xs.at(-1)];
    const ticksEvery = (pixels) =>
      (log ? logTicks : evenTicks)(start, end, Math.max(2, Math.round((right - left) / pixels)));
    return {
      top,
      bottom,
      left,
      right,
      yTicks,
      xTicks: ticksEvery(widest(ticksEvery(X_SPACING)) + 3 * LABEL_GAP),
      x: (x) => left + ((right - left) * (along(x) - along(start))) / (along(end) - along(start)),
      y: (y) => bottom - (bottom - top) * ((y - low) / (high - low)),
    };
  }

  /** A curve's path, which is broken wherever the curve is not finite. */
  function path(curve) {
    const steps = curve.map((y, i) => {
      if (!Number.isFinite(y)) return "";
      const point = `${frame.x(picture.xs[i]).toFixed(2)} ${frame.y(y).toFixed(2)}`;
      return Number.isFinite(curve[i - 1]) ? `L${point}` : `M${point}h0`;
    });
    return steps.join("");
  }

  const dot = (name, x, y, radius) =>
    `<circle class="rk-x-${name}" cx="${frame.x(x)}" cy="${frame.y(y)}" r="${radius}"/>`;
  const upright = (name, x) =>
    `<path class="rk-x-${name}" d="M${frame.x(x)} ${frame.top}V${frame.bottom}"/>`;

  /** Only numbers go into this markup, and never a model's words. */
  function markup() {
    const { left, right, bottom, x, y } = frame;
    return [
      ...frame.xTicks.map(
        (tick) =>
          upright("grid", tick) +
          `<text x="${x(tick)}" y="${bottom + 2 * LABEL_GAP}" text-anchor="middle">${label(tick)}</text>`,
      ),
      ...frame.yTicks.map(
        (tick) =>
          `<path class="rk-x-grid" d="M${left} ${y(tick)}H${right}"/>` +
          `<text x="${left - LABEL_GAP}" y="${y(tick)}" dy="0.35em" text-anchor="end">${label(tick)}</text>`,
      ),
      `<path class="rk-x-edge" d="M${left} ${bottom}H${right}"/>`,
      ...CURVES.map((name) => `<path class="rk-x-${name}" d="${path(picture[name].curve)}"/>`),
      ...CURVES.filter((name) => hasDot(picture[name])).map((name) =>
        dot(name, picture[name].x, picture[name].y, RADIUS[name]),
      ),
      "<g></g>",
    ].join("");
  }

  function choose(index) {
    chosen = frame && index !== null ? Math.min(Math.max(index, 0), picture.xs.length - 1) : null;
    readout.textContent = "";
    svg.querySelector("g")?.replaceChildren();
    if (chosen === null) return;
    const x = picture.xs[chosen];
    const at = (name) => picture[name].curve[chosen];
    const dots = CURVES.filter((name) => Number.isFinite(at(name)));
    svg.querySelector("g").innerHTML =
      upright("edge", x) + dots.map((name) => dot(name, x, at(name), 3)).join("");
    readout.textContent = [
      `${picture.symbol} = ${short(x, 6)}`,
      `yours: ${shown(at("yours"))}`,
      `published: ${shown(at("published"))}`,
    ].join("\n");
    const isOnTheLeft = frame.x(x) < (frame.left + frame.right) / 2;
    readout.style.left = isOnTheLeft ? "" : `${frame.left + LABEL_GAP}px`;
    readout.style.right = isOnTheLeft ? `${MARGIN.right}px` : "";
  }

  function draw(latest) {
    picture = latest;
    size ??= { width: element.clientWidth, height: element.clientHeight };
    frame = picture && size.width ? measure() : null;
    svg.innerHTML = frame ? markup() : "";
    choose(chosen);
  }

  /** The index of the point nearest to a distance from the chart's left edge. */
  const indexAt = (pixels) =>
    Math.round(((pixels - frame.left) / (frame.right - frame.left)) * (picture.xs.length - 1));

  for (const type of ["pointermove", "pointerdown"]) {
    element.addEventListener(type, ({ clientX }) => {
      if (frame) choose(indexAt(clientX - element.getBoundingClientRect().left));
    });
  }
  // A finger leaves as soon as it is lifted, which is when its owner wants to read.
  element.addEventListener("pointerleave", (event) => event.pointerType === "touch" || choose(null));
  document.addEventListener("pointerdown", ({ target }) => element.contains(target) || choose(null), true);
  element.addEventListener("blur", () => choose(null));
  element.addEventListener("keydown", (event) => {
    if (event.key === "Escape") choose(null);
    if (!frame || !Object.hasOwn(KEYS, event.key) || event.altKey || event.metaKey) return;
    event.preventDefault();
    const own = hasDot(picture.yours) ? indexAt(frame.x(picture.yours.x)) : 0;
    choose((chosen ?? own) + KEYS[event.key]);
  });
  new ResizeObserver(([{ contentRect }]) => {
    size = contentRect;
    draw(picture);
  }).observe(element);
  return draw;
};
