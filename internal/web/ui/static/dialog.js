// Keeps a dialog's edits and secrets from being lost by accident, and a double tap from acting twice.
// All of it stays in the page: nothing goes into the browser's storage.
(() => {
  const dialog = document.getElementById("dialog");
  const on = (event, handler) => document.addEventListener(event, handler, { capture: true });
  const swallow = (event) => {
    event.preventDefault();
    event.stopImmediatePropagation();
  };
  const sheet = () => dialog.querySelector(".sheet");

  // The second half of a double tap, or of a double Enter, would hit whatever the first has put there.
  const repeatTime = 500;
  const repeatDistance = 30;
  let press;
  const repeated = () => press && performance.now() - press.time < repeatTime;
  on("click", (event) => {
    if (event.detail === 0) return; // by keyboard or by script
    const { clientX: x, clientY: y, target } = event;
    if (repeated() && Math.hypot(x - press.x, y - press.y) < repeatDistance) return swallow(event);
    const acts = target.closest('dialog button, button[hx-post], button[hx-target="#dialog"]');
    press = acts && { x, y, target, time: performance.now() };
  });
  on("mousedown", (event) => {
    if (repeated() && Math.hypot(event.clientX - press.x, event.clientY - press.y) < repeatDistance) event.preventDefault(); // keeps the focus
  });
  on("keydown", (event) => {
    const { key, target } = event;
    if (key !== "Enter" || target.matches("textarea") || !dialog.contains(target)) press = null;
    else if (event.repeat || (repeated() && press.key)) swallow(event);
    else press = { key, target, time: performance.now() };
  });
  on("input", () => (press = null));
  on("htmx:beforeOnLoad", ({ target }) => {
    if (press && target.contains(press.target)) press.time = performance.now();
  });

  // What has sent a change sends no other until the page shows the result, or has been left.
  let sender;
  let leaving = false;
  on("htmx:confirm", (event) => {
    if (event.target === sender && (leaving || document.querySelector(".htmx-request"))) swallow(event);
  });
  on("htmx:beforeRequest", ({ target, detail }) => {
    if (detail.requestConfig.verb !== "get") sender = target;
  });
  addEventListener("pageshow", () => (leaving = false));

  const edited = (field) => {
    if (field.matches('[type=hidden], [autocomplete="current-password"], [autocomplete="one-time-code"]')) return false;
    if (field.type === "checkbox") return field.checked !== field.defaultChecked;
    if (field.options) return field.selectedIndex > -1 && field.selectedIndex !== Math.max(0, [...field.options].findIndex((option) => option.defaultSelected));
    return field.value !== field.defaultValue || field.validity.badInput;
  };
  // A form that comes back with an error has the edits as its defaults.
  let rejectedEdits = false;
  const hasEdits = () =>
    !!sheet()?.querySelector("[data-submit]") && (rejectedEdits || [...sheet().querySelectorAll("input, select, textarea")].some(edited));
  let released = false;
  const atStake = () => !released && (hasEdits() || !!sheet()?.matches("[data-once]"));

  const ask = (asking) => {
    for (const foot of dialog.querySelectorAll(".sheet-foot")) foot.hidden = foot.matches("[data-question]") !== asking;
    if (asking) dialog.querySelector("[data-stay]").focus();
  };
  const close = () => {
    released = true;
    dialog.close();
  };
  document.addEventListener("closeDialog", close);
  document.addEventListener("click", ({ target }) => {
    if (!dialog.contains(target)) return;
    if (target.closest("[data-close]")) hasEdits() ? ask(true) : close();
    if (target.closest("[data-discard]")) close();
    if (target.closest("[data-once] a")) released = true;
    if (target.closest("[data-stay]")) {
      ask(false);
      dialog.querySelector("[data-submit], [data-close]").focus();
    }
  });
  dialog.addEventListener("input", () => ask(false));
  dialog.addEventListener("cancel", (event) => {
    if (event.target !== dialog || !atStake()) return; // a file picker has a cancel event too
    event.preventDefault();
    ask(true);
  });
  dialog.addEventListener("close", () => {
    if (dialog.open) return;
    // Browsers let a page refuse only the first of two Escapes.
    if (atStake()) {
      dialog.showModal();
      return ask(true);
    }
    dialog.replaceChildren(); // a secret that was shown once must not stay in the page
  });
  addEventListener("beforeunload", (event) => atStake() && event.preventDefault());
  on("htmx:beforeSwap", ({ detail }) => {
    if (detail.target !== dialog) return;
    rejectedEdits = detail.xhr.status >= 400 && hasEdits();
    released = false;
  });

  // When the session has ended, the edit waits here while the person signs in in another tab.
  const askToSignIn = (address) => {
    const note = dialog.querySelector("[data-signed-out]");
    note.querySelector("a").href = address;
    note.hidden = false;
    note.scrollIntoView({ block: "nearest" });
  };
  const adoptCSRF = (token) => {
    document.querySelector('meta[name="csrf-token"]').content = token;
    for (const field of document.querySelectorAll("input[name=_csrf]")) field.value = token;
  };
  on("htmx:beforeOnLoad", (event) => {
    const { target, detail: { xhr } } = event;
    const [redirect, token] = [xhr.getResponseHeader("HX-Redirect"), xhr.getResponseHeader("X-CSRF-Token")];
    if (xhr.getResponseHeader("X-Accepted")) released = true;
    if (redirect && atStake()) {
      swallow(event);
      if (hasEdits()) askToSignIn(redirect);
    } else if (redirect) {
      leaving = true;
    } else if (xhr.getResponseHeader("X-Other-Account") && hasEdits()) {
      swallow(event);
      askToSignIn(location.href);
    } else if (token && target === sheet()) {
      swallow(event);
      adoptCSRF(token);
      xhr.addEventListener("loadend", () => {
        sender = null;
        target.requestSubmit();
      });
    }
  });
})();
