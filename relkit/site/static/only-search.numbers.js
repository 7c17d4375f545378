// Finds the numbers of a query in the index that relkit/site/generated/numbers.py writes.
//
// A query may name a paper, by its authors, and an item ("Table 2", "eq. 4.15"). Its other numbers are
// values. A value leads first to the cells that print it, then to those whose recomputed value
// rounds to it, and then to those that begin with its digits.
"use strict";

const SearchNumbers = (() => {
  const NAME = /\b(tab(?:le)?|fig(?:ure)?|eq(?:uation|n)?)\b\.?\s*\(?(\d+(?:\.\d+)*)\)?/giu;
  const POSITION = /\b(?:row|col(?:umn)?|section|page)\s*\d+/giu;
  const VALUE = /(?<![\p{L}\d_.])-?(?:\d[\d.,]*\d|\.\d+|\d)(?:e[-+]?\d+)?(?![\p{L}\d_])/giu;
  const FEWEST_DIGITS = 3; // with fewer, a value would be near too many others
  const SHOWN_DIGITS = 6;
  const SLACK = 1e-9; // for the rounding of floats

  /** Each way to read a number, as {value, step, digits}. `step` is a unit of its last digit. */
  function readings(text) {
    const plain = text.replace(/[−–]/g, "-").replace(/[\s%]/g, "").toLowerCase();
    const spellings = [plain.replace(",", ".")];
    if (/^-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/.test(plain)) spellings.push(plain.replaceAll(",", ""));
    return spellings.filter((each) => Number.isFinite(Number(each))).map((spelling) => {
      const [figures, exponent = 0] = spelling.split("e");
      const step = 10 ** (Number(exponent) - (figures.split(".")[1] ?? "").length);
      const digits = figures.replace(/\D/g, "").replace(/^0+/, "").length;
      return { value: Number(spelling), step, digits };
    });
  }

  const printedValue = (text) => readings(text).at(-1) ?? { value: NaN, step: NaN };
  // A minus sign is easily left out, so one that was not typed is not asked for.
  const signedAs = (typed, value) => (typed.value < 0 ? value : Math.abs(value));
  const equals = (typed, value) => signedAs(typed, value) === typed.value;
  const roundsTo = (typed, value) =>
    Math.abs(signedAs(typed, value) - typed.value) <= typed.step * (0.5 + SLACK);
  function beginsWith(typed, value) {
    const rest = (signedAs(typed, value) - typed.value) * (typed.value < 0 ? -1 : 1);
    return rest >= 0 && rest < typed.step * (1 - SLACK);
  }

  /** How well a value fits a cell: 0 is best, and Infinity is not at all. */
  function rank(typed, cell) {
    const printed = printedValue(cell.printed);
    const ours = Number(cell.recomputed);
    const isLong = typed.digits >= FEWEST_DIGITS;
    const isAsPrinted = Math.abs(typed.step / printed.step - 1) < SLACK;
    const fits = [
      equals(typed, printed.value),
      (isLong || isAsPrinted) && roundsTo(typed, ours),
      isLong && (roundsTo(typed, printed.value) || beginsWith(typed, printed.value)),
      isLong && beginsWith(typed, ours),
    ];
    return fits.includes(true) ? fits.indexOf(true) : Infinity;
  }

  function shows(typed, item) {
    const fits = typed.digits >= FEWEST_DIGITS ? roundsTo : equals;
    return item.numbers.some((number) => fits(typed, printedValue(number).value));
  }

  const wordsOf = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().match(/\p{L}{2,}/gu) ?? [];
  const namesIn = (text) =>
    [...text.matchAll(NAME)].map(([, kind, number]) => kind[0].toLowerCase() + number);

  /** Return the `cells` and `items` that a query asks for. */
  function find(query, index) {
    const rest = query.replace(/[−–]/g, "-").replace(NAME, " ").replace(POSITION, " ");
    const texts = rest.match(VALUE) ?? [];
    // Beside a decimal, a whole number is more likely a year or a case than a value.
    const decimals = texts.filter((text) => /[.,]/.test(text));
    const values = (decimals.length ? decimals : texts).flatMap(readings);
    const words = wordsOf(rest).filter((word) => !stopwords.includes(word));
    const papers = Object.keys(index.papers).filter((key) =>
      wordsOf(index.papers[key]).some((word) => words.includes(word)),
    );
    const names = namesIn(query);
    const inPaper = (each) => !papers.length || papers.includes(each.paper);
    const isNamed = (each) => namesIn(each.name).some((name) => names.includes(name));
    if (!values.length) {
      return { cells: [], items: index.items.filter(inPaper).filter(isNamed), hasValue: false };
    }

    const cells = index.cells
      .map((cell) => ({ cell, fit: Math.min(...values.map((typed) => rank(typed, cell))) }))
      .filter(({ fit }) => fit < Infinity)
      .sort((a, b) => a.fit - b.fit)
      .map(({ cell }) => cell);
    const items = index.items.filter((item) => values.some((typed) => shows(typed, item)));
    const asked = (each) => inPaper(each) && (!names.length || isNamed(each));
    const isElsewhere = !cells.some(asked) && !items.some(asked);
    const kept = (all) => (isElsewhere ? all : all.filter(asked));
    const causes = kept(cells).flatMap((cell) => cell.findings.map((id) => index.findings[id].url));
    const others = kept(items).filter((item) => !causes.includes(item.url));
    return { cells: kept(cells), items: others, isElsewhere, hasValue: true };
  }

  /** Our value for a cell, with at least the digits that the paper prints. */
  function recomputed(cell) {
    if (typeof cell.recomputed !== "number") return String(cell.recomputed).replace("inf", "∞");
    const digits = Math.max(SHOWN_DIGITS, printedValue(cell.printed).digits ?? 0);
    return String(Number(cell.recomputed.toPrecision(Math.min(digits, 17)))).replace("-", "−");
  }

  return { find, recomputed };
})();
