// The Cite box, and the buttons that copy its text or any code.
"use strict";

(() => {
  const CITED = ":has(> .rk-cite)";
  const openBox = () => document.querySelector(".rk-cite :popover-open");

  // Sphinx takes Escape for itself, and so keeps the browser from closing a box or a dialog.
  window.addEventListener(
    "keydown",
    (event) => {
      if (event.key === "Escape" && openBox()) event.stopPropagation();
    },
    true,
  );

  // The copy buttons copy from a hidden field, which takes the focus away with it.
  function afterCopying(button) {
    button.focus({ preventScroll: true });
    const status = document.querySelector(".book-copied");
    status.textContent = button.dataset.tooltip;
    setTimeout(() => (status.textContent = ""), 2000);
  }

  /** A finger cannot point at an item without pressing, so a tap shows the item's button. */
  function showButtonOf(item) {
    document.querySelector(".book-tapped")?.classList.remove("book-tapped");
    item?.classList.add("book-tapped");
  }

  window.addEventListener(
    "click",
    ({ target }) => {
      const button = target.closest(".copybtn");
      if (button) setTimeout(() => afterCopying(button));
      if (target.closest(".rk-cite a")) openBox()?.hidePopover();
    },
    true,
  );
  window.addEventListener("pointerup", ({ target, pointerType }) => {
    if (pointerType !== "mouse") showButtonOf(target.closest(CITED));
  });

  window.addEventListener("load", () => {
    const status = document.createElement("p");
    status.className = "book-copied rk-hidden";
    status.role = "status";
    document.body.append(status);
    for (const button of document.querySelectorAll(".copybtn")) {
      button.ariaLabel = `Copy ${button.parentElement.dataset.holds ?? "this code"}`;
    }
  });
})();
