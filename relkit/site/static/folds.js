// Whatever is folded opens when a link leads to it, when search found words in it, and on paper.
// When the page has settled, <html> gets the attribute `data-ready`, and the document the
// event "settled".
"use strict";

(() => {
  const CODE = "details.hide";
  const THEME_MEASURES_WITHIN = 500; // milliseconds after the page last changed; see theme.css

  /** Open the folds around an element, and any that the element itself is or begins with. */
  function unfold(element) {
    for (let each = element; each; each = each.parentElement) {
      if (each.matches("details")) each.open = true;
    }
    const own = element.querySelector(`:scope > details:first-of-type:not(${CODE})`);
    if (own && (own === element.firstElementChild || own.matches(".book-fold"))) own.open = true;
  }

  function targetOf(hash) {
    try {
      return document.getElementById(decodeURIComponent(hash.slice(1)));
    } catch {
      return null; // a damaged address
    }
  }

  function reveal(element) {
    if (!element) return;
    unfold(element);
    const block = element.closest("td, th, .highlighted") ? "center" : "start";
    element.scrollIntoView({ block, inline: "nearest", behavior: "instant" });
  }

  /** Open the folds with the words that search marked: those of code only if no text has them. */
  function unfoldSearchWords() {
    const marked = [...document.querySelectorAll("article .highlighted")].filter(
      (word) => !word.closest("[popover], summary"),
    );
    const inText = marked.filter((word) => !word.closest(CODE));
    const found = inText.length ? inText : marked;
    found.forEach(unfold);
    return found[0];
  }

  let movedByReader = false;
  for (const event of ["wheel", "touchmove", "keydown", "pointerdown"]) {
    window.addEventListener(event, () => (movedByReader = true), { once: true, passive: true });
  }

  document.addEventListener("DOMContentLoaded", () => {
    const target = targetOf(location.hash);
    if (target) unfold(target);
  });

  // A font that arrives late moves the page, so the target is brought back into view after it.
  window.addEventListener("load", async () => {
    await document.fonts.ready;
    const firstWord = unfoldSearchWords();
    const [navigation] = performance.getEntriesByType("navigation");
    if (!movedByReader && navigation?.type === "navigate") {
      reveal(targetOf(location.hash) ?? firstWord);
    }
    document.documentElement.dataset.ready = "";
    setTimeout(() => (document.documentElement.dataset.measured = ""), THEME_MEASURES_WITHIN);
    document.dispatchEvent(new CustomEvent("settled", { detail: { movedByReader } }));
  });

  // An entry of the history that keeps a place is a return, which place.js sees to.
  window.addEventListener("hashchange", () => history.state?.place || reveal(targetOf(location.hash)));

  // A link to the address that the page already has causes no `hashchange`.
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href]");
    if (link?.href === location.href) reveal(targetOf(location.hash));
  });

  // Paper is white whatever the screen is, and nobody can unfold anything on it.
  window.addEventListener("beforeprint", () => {
    const { dataset } = document.documentElement;
    const { theme } = dataset;
    const folds = document.querySelectorAll(`article details:not([open], ${CODE})`);
    const arrange = (printing) => {
      dataset.theme = printing ? "light" : theme;
      for (const fold of folds) fold.open = printing;
    };
    arrange(true);
    window.addEventListener("afterprint", () => arrange(false), { once: true });
  });
})();
