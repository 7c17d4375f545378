// Two things that a stylesheet cannot do: mark what scrolls sideways, and hold on to a comma.
"use strict";

(() => {
  const HINTED = ".rk-scroll, .book-pan, .book-equation, .rk-equation, .rk-pairs dd, .pst-scrollable-table-container";
  const FRAMES = `article :is(${HINTED}, pre)`;
  const ROUNDING = 2; // pixels

  /** What scrolls sideways is reachable by keyboard, and all but code says that it scrolls. */
  function markScrollers() {
    // Measuring anything folded would have the browser lay it out for nothing.
    const frames = [...document.querySelectorAll(FRAMES)].filter(
      (frame) => !frame.closest("details:not([open]), [popover]"),
    );
    const scrolls = frames.map((frame) => frame.scrollWidth > frame.clientWidth + ROUNDING);
    frames.forEach((frame, index) => {
      if (frame.matches(HINTED)) frame.classList.toggle("book-wide", scrolls[index]);
      if (scrolls[index]) frame.tabIndex = 0;
    });
  }

  /** A browser may break a line after any formula, and so start the next with a comma. */
  function keepPunctuation(formula) {
    const after = formula.nextSibling;
    const before = formula.previousSibling;
    if (after?.nodeType !== Node.TEXT_NODE || !/^[,.;:)]/.test(after.data)) return;
    const pair = document.createElement("span");
    pair.className = "book-unbroken";
    after.splitText(1);
    const opens = before?.nodeType === Node.TEXT_NODE && before.data.endsWith("(");
    const bracket = opens ? [before.splitText(before.length - 1)] : [];
    formula.before(pair);
    pair.append(...bracket, formula, after);
  }

  let isPlanned = false;
  function markScrollersSoon() {
    if (isPlanned) return;
    isPlanned = true;
    requestAnimationFrame(() => {
      isPlanned = false;
      markScrollers();
    });
  }

  document.addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll("article math").forEach(keepPunctuation);
  });
  document.addEventListener("toggle", markScrollersSoon, true);
  window.addEventListener("resize", markScrollersSoon);
  window.addEventListener("load", () => document.fonts.ready.then(markScrollers));
})();
