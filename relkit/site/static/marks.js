// Marks the words of a query in a search result, and on the page to which the result leads.
//
// Sphinx marks any run of the same letters, such as the "of" of "2-out-of-3" in "profit". Here a mark
// is a whole word with the stem of a word of the query, a whole number, or a hyphenated name.
"use strict";

const SearchMarks = (() => {
  const STORED_AS = "relkit-search-words";
  const WORD = /\d+(?:\.\d+)+|[\p{L}\p{N}_]+/gu;
  const JOINS = /^[-‐‑–\s.'’]$/;
  const UNMARKED = "script, style, math, svg, button, select, [popover], .rk-hidden, .headerlink";
  const SHORTEST_PART = 3; // letters; Sphinx finds so many inside a longer word too

  const stems = new Map();
  function stemOf(word) {
    if (!stems.has(word)) stems.set(word, new Stemmer().stemWord(word.toLowerCase()));
    return stems.get(word);
  }

  /** Return the terms of a query. A term is the list of its words: two for "common-cause". */
  function termsOf(query) {
    const terms = query.toLowerCase().split(/\s+/).map((term) => term.match(WORD) ?? []);
    const isTelling = ([first, second]) =>
      second || (first && !stopwords.includes(first) && !/^\d\d?$/.test(first));
    return terms.filter(isTelling);
  }

  const sameStem = (word, wanted) =>
    word[0].toLowerCase() === wanted[0] && stemOf(word) === stemOf(wanted);
  const holds = (word, wanted) =>
    wanted.length < SHORTEST_PART || /^\d/.test(wanted)
      ? sameStem(word, wanted)
      : word.toLowerCase().includes(stemOf(wanted)) || word.toLowerCase().includes(wanted);

  /** Return where the terms stand in a text, in order, as {start, end, term}. */
  function find(text, terms, agree = sameStem) {
    const words = [...text.matchAll(WORD)];
    const endOf = (word) => word.index + word[0].length;
    const found = [];
    for (let at = 0; at < words.length; at += 1) {
      const fits = (wanted, step) => {
        const word = words[at + step];
        if (!word || !agree(word[0], wanted)) return false;
        return step === 0 || JOINS.test(text.slice(endOf(words[at + step - 1]), word.index));
      };
      const term = terms.find((each) => each.every(fits));
      if (!term) continue;
      found.push({ start: words[at].index, end: endOf(words[at + term.length - 1]), term });
      at += term.length - 1;
    }
    return found;
  }

  /** Mark the terms within an element: as whole words, or failing that as parts of words. */
  function mark(element, terms) {
    const walker = document.createTreeWalker(element, NodeFilter.SHOW_ALL, (node) =>
      node.matches?.(UNMARKED) ? NodeFilter.FILTER_REJECT : NodeFilter.FILTER_ACCEPT,
    );
    const texts = [];
    while (walker.nextNode()) {
      if (walker.currentNode.nodeType === Node.TEXT_NODE) texts.push(walker.currentNode);
    }
    const agree = texts.some((text) => find(text.data, terms).length) ? sameStem : holds;
    for (const text of texts) {
      for (const { start, end } of find(text.data, terms, agree).reverse()) {
        const span = document.createElement("span");
        span.className = "highlighted";
        const words = text.splitText(start);
        words.splitText(end - start);
        words.replaceWith(span);
        span.append(words);
      }
    }
  }

  /** Have the next page that opens mark a query. */
  const handOn = (query) => localStorage.setItem(STORED_AS, query);

  document.addEventListener("DOMContentLoaded", () => {
    const query = localStorage.getItem(STORED_AS) ?? new URLSearchParams(location.search).get("highlight");
    localStorage.removeItem(STORED_AS);
    const article = document.querySelector("article");
    if (query && article) mark(article, termsOf(query));
  });

  return { termsOf, find, holds, mark, handOn };
})();
