// The results of a search. Sphinx finds the pages that hold the words, and `SearchNumbers` the
// cells and items that hold a number. Each page is listed with the passage that has most of the words.
"use strict";

(() => {
  const PASSAGES = "p, li, dt, dd, tr, pre, summary, h2, h3, h4, .rk-caption, text";
  const UNQUOTED = "script, style, [popover], .rk-cite, .rk-hidden, .headerlink";
  const BEFORE = 90; // letters of an excerpt that stand before the first mark
  const LENGTH = 260;
  const MOST_IN_VIEW = 12; // of the places where a number stands; the others are folded
  const VERDICTS = { match: "matches", close: "is off in the last place", differs: "differs" };

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }
  const link = (href, text) => element("a", { href }, text);
  const context = (...children) => element("p", { className: "context" }, ...children);
  const parsed = (html) => new DOMParser().parseFromString(html, "text/html");
  const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

  function cellResult(cell, index) {
    const place = `${index.papers[cell.paper]}, ${cell.name}, row ${cell.row}, column ${cell.column}`;
    const verdict = element("b", { className: `book-${cell.verdict}` }, VERDICTS[cell.verdict]);
    const ours = SearchNumbers.recomputed(cell);
    const lines = [context(`The printed ${cell.printed} `, verdict, `: we compute ${ours}.`)];
    const findings = cell.findings.map((id) => index.findings[id]).filter((each) => !each.withdrawn);
    for (const { explained, confidence, url, title } of findings) {
      lines.push(context(explained ? `Cause (${confidence}): ` : "Unexplained: ", link(url, title)));
    }
    if (cell.verdict === "differs" && !findings.length) lines.push(context("Unexplained."));
    return element("li", {}, link(cell.url, place), ...lines);
  }

  function numberResults({ cells, items, isElsewhere }, index) {
    const results = [
      ...cells.map((cell) => cellResult(cell, index)),
      ...items.map((item) => element("li", {}, link(item.url, item.title))),
    ];
    const list = (some) => element("ul", { className: "search" }, ...some);
    const shown = element("div", { className: "book-numbers" }, list(results.slice(0, MOST_IN_VIEW)));
    if (isElsewhere) shown.prepend(element("p", {}, "It is not where you say, but it is here:"));
    if (results.length > MOST_IN_VIEW) {
      const more = element("summary", {}, `${results.length - MOST_IN_VIEW} more`);
      shown.append(element("details", {}, more, list(results.slice(MOST_IN_VIEW))));
    }
    return shown;
  }

  const pages = new Map();
  async function fetchArticle(address) {
    const article = parsed(await (await fetch(address)).text()).querySelector("article");
    article.querySelectorAll(UNQUOTED).forEach((each) => each.remove());
    article.querySelectorAll("td, th").forEach((cell) => cell.append(" "));
    return article;
  }

  /** The passage with the most terms. Prose comes before code, and an earlier before a later. */
  function excerpt(part, terms) {
    const passages = [...part.querySelectorAll(PASSAGES)]
      .filter((passage) => !passage.querySelector("p, li"))
      .map((passage) => {
        const text = passage.textContent.replace(/\s+/g, " ").trim();
        const whole = SearchMarks.find(text, terms);
        const found = whole.length ? whole : SearchMarks.find(text, terms, SearchMarks.holds);
        const score = new Set(found.map(({ term }) => term)).size * (whole.length ? 4 : 2);
        return { text, found, score: score + Number(passage.matches("p")) };
      })
      .filter(({ text }) => text.length > terms.join(" ").length); // more than the query itself
    const best = passages.reduce((a, b) => (b.score > a.score ? b : a), passages[0]);
    if (!best) return "";
    const first = best.found[0]?.start ?? 0;
    const start = first > BEFORE ? best.text.lastIndexOf(" ", first - BEFORE) + 1 : 0;
    const end = best.text.indexOf(" ", start + LENGTH);
    return `${start ? "… " : ""}${end < 0 ? best.text.slice(start) : `${best.text.slice(start, end)} …`}`;
  }

  async function addExcerpt(result, address, anchor, terms) {
    if (!pages.has(address)) pages.set(address, fetchArticle(address));
    const article = await pages.get(address).catch(() => null); // the link is of use without it
    if (!article) return;
    const part = anchor && article.ownerDocument.getElementById(anchor.slice(1));
    const line = context(excerpt(part || article, terms));
    SearchMarks.mark(line, terms);
    result.append(line);
  }

  function pageResult([page, title, anchor, description], terms) {
    const address = page + DOCUMENTATION_OPTIONS.LINK_SUFFIX;
    const result = element("li", {}, link(address + anchor, parsed(title).body.textContent));
    if (description) result.append(` (${parsed(description).body.textContent})`);
    SearchMarks.mark(result, terms);
    // A page opened as a file may not fetch its neighbours.
    if (!description && location.protocol !== "file:") addExcerpt(result, address, anchor, terms);
    return result;
  }

  /** The index of numbers, or null if it cannot be loaded. */
  function loadNumbers() {
    return new Promise((resolve) => {
      const onload = () => resolve(window.numberIndex);
      const onerror = () => resolve(null);
      document.head.append(element("script", { src: "search-numbers.js", onload, onerror }));
    });
  }

  async function search(query) {
    const hasDigits = /\d/.test(query);
    const index = hasDigits ? await loadNumbers() : null;
    const numbers = index && SearchNumbers.find(query, index);
    const places = numbers ? numbers.cells.length + numbers.items.length : 0;
    const matches = Search._performSearch(...Search._parseQuery(query)).reverse();
    localStorage.removeItem("sphinx_highlight_terms"); // `SearchMarks` does this job
    const terms = SearchMarks.termsOf(query);
    Search.output.append(...matches.map((match) => pageResult(match, terms)));
    if (places) Search.output.before(numberResults(numbers, index));
    for (const event of ["click", "auxclick"]) {
      Search.output.addEventListener(event, ({ target }) => {
        if (target.closest("a")) SearchMarks.handOn(query);
      });
    }

    const found = [];
    if (places) found.push(`${counted(places, "place")} with this number`);
    if (matches.length) found.push(`${counted(matches.length, "result")} for the words`);
    const lines = [found.length ? `Found ${found.join(", and ")}.` : "Nothing matches."];
    if (hasDigits && !index) lines.push("The list of numbers did not load. Please reload the page.");
    else if (numbers?.hasValue && !places) lines.push("No table or finding holds this number.");
    Search.stopPulse();
    Search.title.textContent = "Results";
    Search.status.role = "status";
    Search.status.textContent = lines.join(" ");
  }

  // This runs before Sphinx starts its search, which then calls ours.
  document.addEventListener("DOMContentLoaded", () => (Search.query = search));
})();
