// Numbers as a reader types them, and as the page shows them.
relkit.text = (() => {
  "use strict";
  const LONGEST_TEXT = 100;
  // Far beyond this range, products of rates leave the floats and results go silently wrong.
  const SMALLEST = 1e-30;
  const LARGEST = 1e30;
  const DECIMAL = String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?`;
  const NUMBER = new RegExp(`^([-+]?${DECIMAL})(?:/(${DECIMAL}))?$`);
  const MAYBE_THOUSANDS = /(?:^[-+]?|\/)([1-9]\d{0,2}),(\d{3})(?:$|\/)/;
  const DIGITS = 7; // of a result
  const SMALLEST_PLAIN = 1e-4; // smaller results get an exponent
  const ROUNDING_PERCENT = 1e-9;
  const SMALLEST_PERCENT = 0.01;
  const LARGEST_PERCENT = 1000;

  const rounded = (value, digits) => Number(value.toPrecision(digits));

  /** A text as the command line takes it. A comma is a decimal mark, unless it is as in 2,500. */
  function tidy(typed) {
    const text = typed
      .trim()
      .replace(/\s*\/\s*/, "/")
      .replaceAll("−", "-");
    return MAYBE_THOUSANDS.test(text) ? text : text.replaceAll(",", ".");
  }

  function number(text) {
    const [, top, bottom = 1] = NUMBER.exec(text) ?? [];
    return top / bottom + 0; // which makes -0 zero
  }

  /** Why a tidy text cannot be a value within these bounds, or "". */
  function objection(text, { min, max }) {
    const value = number(text);
    const [, whole, rest] = MAYBE_THOUSANDS.exec(text) ?? [];
    if (whole) return `This comma could mean two things. Type ${whole}${rest} or ${whole}.${rest}.`;
    if (!NUMBER.test(text) || text.length > LONGEST_TEXT)
      return "Type a number, such as 0.05, 1e-3 or 1/3.";
    if (text.includes("/") && Number(text.split("/")[1]) === 0) return "This divides by zero.";
    const zero = /^[-+0.]+($|[eE/])/.test(text);
    if (!zero && !(Math.abs(value) >= SMALLEST && Math.abs(value) <= LARGEST)) {
      return "This is outside the explorer's range, 1e-30 to 1e30.";
    }
    if (min !== null && value < min)
      return min === 0 ? "This must not be negative." : `This must not be below ${min}.`;
    return max !== null && value > max ? `This must not be above ${max}.` : "";
  }

  function shown(value, digits = DIGITS) {
    if (Number.isNaN(value)) return "undefined";
    if (value === 0) return "0";
    const size = Math.abs(value);
    const sign = value < 0 ? "−" : "";
    if (size === Infinity) return `${sign}∞`;
    const isPlain = size >= SMALLEST_PLAIN && size < 10 ** DIGITS;
    return sign + (isPlain ? size.toPrecision(digits) : size.toExponential(digits - 2));
  }

  /** Such as +12.5% or ×20.0, or nothing where the two agree to rounding. */
  function change(before, after) {
    const percent = (100 * (after - before)) / Math.abs(before);
    const size = Math.abs(percent);
    if (!Number.isFinite(percent) || size < ROUNDING_PERCENT) return "";
    if (size < SMALLEST_PERCENT) return `<${SMALLEST_PERCENT}%`;
    if (percent >= LARGEST_PERCENT && before > 0) return `×${(after / before).toPrecision(3)}`;
    return `${percent > 0 ? "+" : "−"}${rounded(size, size < 1 ? 2 : 3)}%`;
  }

  /** A number without trailing zeros, as on an axis. */
  function short(value, digits) {
    const near = rounded(value, digits);
    const isPlain = !near || (Math.abs(near) >= SMALLEST_PLAIN && Math.abs(near) < 10 ** DIGITS);
    return (isPlain ? String(near) : near.toExponential()).replace(/^-/, "−");
  }

  /** Set an element's text only if it differs, or a screen reader would announce it again. */
  function write(element, text) {
    if (element.textContent !== text) element.textContent = text;
  }

  return { rounded, tidy, number, objection, shown, change, short, write };
})();
