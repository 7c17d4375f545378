// Fetches the explorer's script when it nears the screen, so that its chapter opens without it.
// If the script or the stylesheet does not arrive, it says so and tries again. This code is
// written into the page, since it could not report its own failure to load.
(() => {
  "use strict";
  const NEAR = "1500px";
  const PATIENCE = 10_000; // milliseconds, as are the next two
  const FIRST_WAIT = 1000;
  const LONGEST_WAIT = 30_000;

  const root = document.getElementById("explorer");
  const [failure, body] = ["failure", "body"].map((name) =>
    root.querySelector(`[data-part="${name}"]`),
  );
  const stylesheet = root.querySelector("link").href;
  const hasScript = () => root.classList.contains("rk-x-ready");
  const hasStyle = () => getComputedStyle(root).getPropertyValue("--rk-x-yours") !== "";
  let attempts = 0;
  let timer;

  function check() {
    const works = hasScript() && hasStyle();
    const hadFocus = failure.contains(document.activeElement);
    [failure.hidden, body.hidden] = [works, !works];
    clearTimeout(timer);
    if (!works) timer = setTimeout(load, Math.min(FIRST_WAIT * 2 ** (attempts - 1), LONGEST_WAIT));
    else if (hadFocus) body.querySelector("button").focus();
  }

  function add(tag, properties) {
    return new Promise((ended) => {
      const element = document.createElement(tag);
      document.head.append(Object.assign(element, properties, { onload: ended, onerror: ended }));
    });
  }

  function load() {
    const again = attempts++ ? `&attempt=${attempts}` : ""; // past a bad answer in a cache
    clearTimeout(timer);
    timer = setTimeout(check, PATIENCE);
    Promise.all([
      hasScript() || add("script", { src: root.dataset.src + again }),
      hasStyle() || add("link", { rel: "stylesheet", href: stylesheet + again }),
    ]).then(check);
  }

  const watcher = new IntersectionObserver(
    (entries) => {
      if (!entries.some((entry) => entry.isIntersecting)) return;
      watcher.disconnect();
      load();
    },
    { rootMargin: NEAR },
  );
  watcher.observe(root);
  failure.querySelector("button").addEventListener("click", load);
  addEventListener("online", () => failure.hidden || load());
})();
