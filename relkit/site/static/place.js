// Back, Forward and reloading bring the reader to the place that they left, with its folds open.
//
// The browser keeps only a distance from the top, which means another place once the folds have
// closed. So each entry of the history keeps the open folds, and a line of text with its height.
"use strict";

(() => {
  const LINES = "article :is(h1, h2, h3, p, li, tr, pre, summary):not(#explorer *, [popover] *)";
  const FOLDS = "article details:not(#explorer *)";
  const AT_REST_AFTER = 200; // milliseconds
  const all = (selector) => [...document.querySelectorAll(selector)];
  let timer;

  function remember() {
    clearTimeout(timer);
    if (!("ready" in document.documentElement.dataset)) return;
    const lines = all(LINES);
    const line = lines.findLastIndex(
      (each) => each.checkVisibility() && each.getBoundingClientRect().top < innerHeight / 3,
    );
    const open = all(FOLDS).map((fold) => fold.open);
    const place = { open, line, top: lines[line]?.getBoundingClientRect().top };
    history.replaceState({ ...history.state, place }, "");
  }

  function rememberAtRest() {
    clearTimeout(timer);
    timer = setTimeout(remember, AT_REST_AFTER);
  }

  function goTo(place) {
    const folds = all(FOLDS);
    if (place?.open.length !== folds.length) return; // none was kept, or the page has changed
    folds.forEach((fold, at) => (fold.open = place.open[at]));
    const line = all(LINES)[place.line];
    if (line) scrollBy({ top: line.getBoundingClientRect().top - place.top, behavior: "instant" });
  }

  const onArrival = history.state?.place;
  document.addEventListener("settled", ({ detail }) => detail.movedByReader || goTo(onArrival));
  window.addEventListener("popstate", ({ state }) => {
    clearTimeout(timer);
    // After the browser's own scrolling, and after the filters have shown their items.
    requestAnimationFrame(() => setTimeout(() => goTo(state?.place)));
  });
  window.addEventListener("click", ({ target }) => target.closest("a[href]") && remember(), true);
  window.addEventListener("scroll", rememberAtRest, { passive: true });
  document.addEventListener("toggle", rememberAtRest, true);
})();
