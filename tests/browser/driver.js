// The half of package browser that runs in the page, before the page's own scripts.
// A step throws while it cannot succeed, and the Go half tries it again.
(() => {
  "use strict";

  addEventListener("securitypolicyviolation", (event) =>
    console.error(`CSP violation: ${event.violatedDirective} blocked ${event.blockedURI} in ${event.sourceFile}`));
  // These would block the tab, and only injected script calls them.
  for (const name of ["alert", "confirm", "prompt"]) {
    window[name] = (text) => console.error(`the page called ${name}(${text})`);
  }

  // Pages ignore a click or an Enter that repeats the last one at once, so a step that means it waits.
  let lastPress;
  const note = (press) => (lastPress = press && { ...press, time: performance.now() });
  const justPressed = () => lastPress && performance.now() - lastPress.time < 520;
  addEventListener("click", ({ detail, clientX: x, clientY: y, target }) => detail && note(target.closest("button") && { x, y }), true);
  addEventListener("keydown", ({ key }) => note(key === "Enter" && { key }), true);
  addEventListener("input", () => note(null), true);

  let requests = 0;
  const send = XMLHttpRequest.prototype.send;
  XMLHttpRequest.prototype.send = function (body) {
    requests++;
    this.addEventListener("loadend", () => {
      requests--;
      if (lastPress) lastPress.time = performance.now();
    });
    send.call(this, body);
  };

  // A download also starts by leaving the page, and then stays.
  let leavingUntil = 0;
  addEventListener("beforeunload", () => (leavingUntil = Date.now() + 1000));
  addEventListener("pageshow", () => (leavingUntil = 0));

  const need = (value, complaint) => {
    if (!value) throw Object.assign(new Error(complaint), { stack: complaint });
    return value;
  };
  const atRest = () =>
    document.readyState === "complete" && requests === 0 && Date.now() > leavingUntil &&
    !document.querySelector(".htmx-swapping, .htmx-settling");

  const tidy = (text) => (text ?? "").replace(/\s+/g, " ").trim();
  const visible = (selector, root = document) =>
    [...root.querySelectorAll(selector)].filter((element) => element.checkVisibility({ visibilityProperty: true }));
  const reachable = () => document.querySelector(":modal") ?? document;
  const names = (element) =>
    [element.ariaLabel, element.innerText, element.title, element.placeholder, ...[...(element.labels ?? [])].map((label) => label.innerText)].map(tidy);

  // find prefers an exact name to one that only starts so, and the content to the navigation.
  const find = (kinds, target, root = reachable()) => {
    if (/^[#.[]/.test(target)) return visible(target, root)[0];
    const all = [...visible(`main :is(${kinds})`, root), ...visible(kinds, root)];
    return all.find((element) => names(element).includes(target)) ??
      all.find((element) => names(element).some((name) => name.startsWith(target + " ")));
  };
  const controls = "a[href], button, summary, [role=button], [role=option], [role=tab], input[type=submit], input[type=radio]";
  const control = (target, row) => {
    if (!row) return need(find(controls, target), "no such control");
    const rows = visible("tr, li, form, section", reachable()).filter((element) => tidy(element.innerText).includes(row));
    rows.sort((a, b) => a.innerText.length - b.innerText.length);
    return need(rows.map((root) => find(controls, target, root)).find(Boolean), "no such control in such a row");
  };
  const field = (label) => need(find("input, select, textarea", label), "no such field");

  const centre = (element) => {
    need(!element.disabled, "it is disabled");
    element.scrollIntoView({ block: "center", inline: "nearest", behavior: "instant" });
    const box = element.getClientRects()[0];
    const point = { x: box.x + box.width / 2, y: box.y + box.height / 2 };
    const top = document.elementFromPoint(point.x, point.y);
    need(element.contains(top) || top?.closest("label")?.control === element, `it is covered by ${top?.outerHTML.slice(0, 120)}`);
    need(!(justPressed() && Math.hypot(point.x - lastPress.x, point.y - lastPress.y) < 32), "it would be a double tap");
    return point;
  };
  const set = (element, value) => {
    element.value = value;
    for (const type of ["input", "change"]) element.dispatchEvent(new Event(type, { bubbles: true }));
  };

  const steps = {
    control: (target, row) => centre(control(target, row)),
    box: (label, checked) => (field(label).checked === checked ? null : centre(field(label))),
    keys: (keys) => need(!(keys.startsWith("\r") && justPressed() && lastPress.key), "it would be a double Enter"),
    focus: (target) => control(target).focus(),
    // prepare selects a field's content for typing over, or sets what cannot be typed.
    prepare(label, text) {
      const element = field(label);
      need(!element.disabled && !element.readOnly, "it cannot be changed");
      element.focus();
      if (text === "" || /^(date|time)/.test(element.type)) {
        set(element, text);
        return false;
      }
      element.select();
      return true;
    },
    select(label, text) {
      const element = field(label);
      set(element, need([...element.options].find((option) => tidy(option.text) === text), "no such option").value);
    },
    see(selector, text, wanted) {
      need(document.querySelector(selector), "nothing matches the selector");
      const shown = visible(selector).some((element) => tidy(element.innerText).includes(text));
      need(shown === wanted, wanted ? "the text is not shown" : "the text is shown");
    },
    has: (selector, wanted) => need(visible(selector).length > 0 === wanted, wanted ? "nothing matches" : "something matches"),
    marked(label) {
      need(field(label).ariaInvalid === "true", "the field is not marked");
      const ids = (field(label).getAttribute("aria-describedby") ?? "").split(" ");
      need(ids.some((id) => tidy(document.getElementById(id)?.innerText)), "the field has no message");
    },
    value: (label) => field(label).value,
    text: (selector) => tidy(need(visible(selector)[0], "nothing matches").innerText),
    address: () => location.href,
    historyEntry: () => navigation.currentEntry.key,
    left: (entry) => need(navigation.currentEntry.key !== entry, "the page has not changed"),
    overflow: () =>
      [document.documentElement, ...visible(":modal")]
        .filter((element) => element.scrollWidth > Math.min(element.clientWidth, innerWidth))
        .map((element) => `${element.localName} needs ${element.scrollWidth}px and has ${element.clientWidth}px`),
    async audit() {
      const { violations } = await axe.run(reachable(), { resultTypes: ["violations"], preload: false });
      return violations
        .filter(({ impact }) => impact === "serious" || impact === "critical")
        .flatMap(({ id, nodes }) => nodes.slice(0, 3).map((node) => `${id}: ${node.html.slice(0, 160)}: ${tidy(node.failureSummary)}`));
    },
  };

  window.testDriver = async (step, ...args) => {
    await new Promise((done) => setTimeout(done)); // lets the last input take effect
    need(atRest(), "the page is still loading");
    return (await steps[step](...args)) ?? null;
  };
})();
