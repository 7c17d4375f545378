// The filters of the errata and the verdicts. The choices live in the page's address.
//
// An element with `data-count` stands for that many items, and is shown when its other data
// attributes agree with every choice. One with `data-holds-counted` is shown while any inside it is.
// The form says in words what was chosen, for paper, where it has no controls.
"use strict";

(() => {
  function choicesOf(form) {
    return [...new FormData(form)].filter(([, value]) => value);
  }

  function show(form) {
    const choices = choicesOf(form);
    let shown = 0;
    let total = 0;
    for (const item of document.querySelectorAll("[data-count]")) {
      item.hidden = !choices.every(([name, value]) => item.dataset[name] === value);
      total += Number(item.dataset.count);
      if (!item.hidden) shown += Number(item.dataset.count);
    }
    for (const holder of document.querySelectorAll("[data-holds-counted]")) {
      holder.hidden = !holder.querySelector("[data-count]:not([hidden])");
    }
    const all = `${total} ${form.dataset.noun}${total === 1 ? "" : "s"}`;
    form.querySelector("output").textContent = choices.length ? `${shown} of ${all}` : all;
    const chosen = choices.map(([name]) => form.elements.namedItem(name));
    const inWords = chosen.map((select) => `${select.dataset.label}: ${select.selectedOptions[0].text}.`);
    form.querySelector(".book-chosen").textContent = inWords.join(" ");
    form.classList.toggle("book-filtered", choices.length > 0);
    form.querySelector("[type=reset]").hidden = !choices.length;
  }

  function writeToAddress(form) {
    const address = new URL(location.href);
    address.search = new URLSearchParams(choicesOf(form));
    address.hash = "";
    history.pushState(null, "", address);
    show(form);
  }

  function readFromAddress(form) {
    const asked = new URLSearchParams(location.search);
    for (const select of form.querySelectorAll("select")) {
      select.value = asked.get(select.name) ?? "";
      if (select.selectedIndex < 0) select.value = ""; // an unknown value hides nothing
    }
    show(form);
  }

  function start(form) {
    form.addEventListener("change", () => writeToAddress(form));
    form.addEventListener("reset", () => setTimeout(() => writeToAddress(form)));
    window.addEventListener("popstate", () => readFromAddress(form));
    form.hidden = false;
    readFromAddress(form);
  }

  document.addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll("form.book-filters").forEach(start);
  });
})();
