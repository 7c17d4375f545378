// What every page needs: filters, link targets, line breaks, keyboard access and printing.
"use strict";

(() => {
  function show(form) {
    const choices = [...new FormData(form)].filter(([, value]) => value);
    let shown = 0;
    let total = 0;
    for (const item of document.querySelectorAll("[data-count]")) {
      item.hidden = !choices.every(([name, value]) => item.dataset[name] === value);
      total += Number(item.dataset.count);
      shown += item.hidden ? 0 : Number(item.dataset.count);
    }
    for (const groups of document.querySelectorAll(".book-groups")) {
      groups.hidden = !groups.querySelector("[data-count]:not([hidden])");
    }
    const all = `${total} ${form.dataset.noun}${total === 1 ? "" : "s"}`;
    form.querySelector("output").textContent = choices.length ? `${shown} of ${all}` : all;
    form.querySelector("[type=reset]").hidden = !choices.length;
    return choices;
  }

  function remember(form) {
    const address = new URL(location.href);
    address.search = new URLSearchParams(show(form));
    address.hash = "";
    history.pushState(null, "", address);
  }

  function recall(form) {
    const asked = new URLSearchParams(location.search);
    for (const select of form.querySelectorAll("select")) {
      select.value = asked.get(select.name) ?? "";
      select.selectedIndex = Math.max(select.selectedIndex, 0);
    }
    show(form);
  }

  function startFilters(form) {
    form.addEventListener("change", () => remember(form));
    form.addEventListener("reset", () => setTimeout(() => remember(form)));
    window.addEventListener("popstate", () => recall(form));
    form.hidden = false;
    recall(form);
  }

  // Typesetting moves the page, so a link's target is brought back into view after it.
  function revealTarget() {
    const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
    if (!target) return;
    for (let fold = target.closest("details"); fold; fold = fold.parentElement.closest("details")) {
      fold.open = true;
    }
    const block = target.closest("td, th") ? "center" : "start";
    target.scrollIntoView({ block, inline: "nearest", behavior: "instant" });
  }

  // What scrolls sideways is reachable by keyboard, and a table that does so says that it does.
  function markScrollers() {
    for (const frame of document.querySelectorAll(".rk-scroll, .book-pan")) {
      frame.classList.toggle("book-wide", frame.scrollWidth > frame.clientWidth + 2);
    }
    const candidates = "article :is(div, pre, figure, mjx-container, .math):not([tabindex])";
    for (const element of document.querySelectorAll(candidates)) {
      const scrolls = /auto|scroll/.test(getComputedStyle(element).overflowX);
      if (scrolls && element.scrollWidth > element.clientWidth) element.tabIndex = 0;
    }
  }

  // A browser may break a line after any formula, and so start the next with a comma.
  function keepPunctuation(formula) {
    const after = formula.nextSibling;
    if (after?.nodeType !== Node.TEXT_NODE || !/^[,.;:)]/.test(after.data)) return;
    const pair = Object.assign(document.createElement("span"), { className: "book-unbroken" });
    after.splitText(1);
    formula.before(pair);
    pair.append(formula, after);
  }

  document.addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll("article span.math").forEach(keepPunctuation);
    document.querySelectorAll("form.book-filters").forEach(startFilters);
  });
  document.addEventListener("toggle", markScrollers, true);
  window.addEventListener("resize", markScrollers);
  window.addEventListener("hashchange", revealTarget);

  let scrolledByReader = false;
  for (const event of ["wheel", "touchmove", "keydown", "pointerdown"]) {
    window.addEventListener(event, () => (scrolledByReader = true), { once: true, passive: true });
  }
  window.addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    markScrollers();
    const [navigation] = performance.getEntriesByType("navigation");
    if (!scrolledByReader && navigation?.type === "navigate") revealTarget();
    document.documentElement.dataset.ready = "";
  });

  // A page opened as a file may not fetch its neighbours, which search does for its excerpts.
  if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;

  // Paper is white whatever the screen is, and nobody can unfold a list of formulas on it.
  window.addEventListener("beforeprint", () => {
    const { dataset } = document.documentElement;
    const { theme } = dataset;
    const folds = document.querySelectorAll("details.rk-row:not([open])");
    const arrange = (printing) => {
      dataset.theme = printing ? "light" : theme;
      folds.forEach((fold) => (fold.open = printing));
    };
    arrange(true);
    window.addEventListener("afterprint", () => arrange(false), { once: true });
  });
})();
