// The little that htmx's attributes cannot say: the dialog, alerts, selection and copying.
(() => {
  const dialog = document.getElementById("dialog");
  const alerts = document.getElementById("alerts");
  const csrf = () => document.querySelector('meta[name="csrf-token"]')?.content;
  const on = (event, handler) => document.addEventListener(event, handler);

  const focusForm = (root) => {
    const fields = "input:not([type=hidden], [readonly], :disabled), select, textarea";
    const empty = [...root.querySelectorAll(fields)].find((field) => field.required && !field.value);
    const first = root.querySelector('[aria-invalid="true"]') ?? (root === dialog ? null : empty) ?? root.querySelector(fields);
    // A secret is its dialog's last fact.
    (first ?? [...root.querySelectorAll("[data-once] [data-copy]")].at(-1) ?? root.querySelector("[data-close]"))?.focus();
  };

  const showAlerts = () => {
    // Showing the popover anew lifts it above an open dialog.
    alerts.hidePopover();
    alerts.showPopover();
    const newest = alerts.firstElementChild;
    while (alerts.children.length > 3) alerts.lastElementChild.remove();
    if (newest?.matches(".alert-success")) setTimeout(() => newest.remove(), 6000);
  };
  const showFailure = () => {
    alerts.prepend(document.getElementById("offline").content.cloneNode(true));
    showAlerts();
  };

  // The message of a change that leaves the page shows on the next one.
  on("htmx:beforeOnLoad", ({ detail: { xhr } }) => {
    const notice = xhr.getResponseHeader("X-Notice");
    if (notice) sessionStorage.setItem("notice", decodeURIComponent(notice));
  });
  const showNotice = () => {
    const notice = sessionStorage.getItem("notice");
    if (!notice) return;
    sessionStorage.removeItem("notice");
    alerts.prepend(document.getElementById("notice").content.cloneNode(true));
    alerts.querySelector("span").textContent = notice;
    showAlerts();
  };

  on("htmx:configRequest", (event) => {
    const { headers, elt } = event.detail;
    if (csrf()) headers["X-CSRF-Token"] = csrf();
    if (elt.dataset.openedBy) headers["X-Opened-By"] = elt.dataset.openedBy;
  });
  on("htmx:beforeSwap", (event) => {
    // An error page of a proxy is not ours to put into the page.
    if (event.detail.xhr.status >= 400 && !event.detail.xhr.getResponseHeader("X-Request-Id")) {
      event.detail.shouldSwap = false;
      showFailure();
    }
  });
  on("htmx:afterSwap", (event) => {
    if (event.detail.target === alerts) showAlerts();
    if (event.detail.target === dialog) {
      if (!dialog.open) dialog.showModal();
      focusForm(dialog);
    }
  });
  // A refresh replaces the button that had the focus. Its successor, or else the content, takes over.
  const nameOf = (button) => button.getAttribute("hx-get") ?? button.getAttribute("hx-post");
  let opener;
  on("htmx:beforeRequest", ({ detail: { elt } }) => {
    if (elt.matches("main button")) opener = elt;
  });
  on("htmx:afterSettle", () => {
    if (!opener || opener.isConnected) return;
    const successor = [...document.querySelectorAll("main button")].find((button) => nameOf(button) === nameOf(opener));
    opener = null;
    if (document.activeElement === document.body) (successor ?? document.querySelector("main")).focus({ preventScroll: true });
  });
  on("htmx:sendError", showFailure);
  on("htmx:timeout", showFailure);

  const copy = async (button) => {
    try {
      await navigator.clipboard.writeText(button.dataset.copy);
      button.textContent = "Copied";
    } catch {
      // There is no clipboard on plain HTTP.
      getSelection().selectAllChildren(button.previousElementSibling ?? button.parentElement);
      button.textContent = "Selected: copy it now";
    }
  };

  on("click", ({ target }) => {
    const hit = (selector) => target.closest(selector);
    // A download takes the list's filters along, which live in the page's address.
    if (hit('a[href*="/logs/export"]')) hit("a").search = location.search;
    if (hit("[data-dismiss]")) hit(".alert").remove();
    if (hit("[data-copy]")) copy(hit("[data-copy]"));
    if (hit("[data-menu]")) hit("[data-menu]").ariaExpanded = String(document.body.classList.toggle("menu-open"));
    if (hit("[data-theme]")) {
      const { dataset } = document.documentElement;
      dataset.bsTheme = dataset.bsTheme === "dark" ? "light" : "dark";
      localStorage.setItem("theme", dataset.bsTheme);
    }
  });

  // Enter in the switcher picks the first match. It asks anew, since the list lags behind the typing.
  on("submit", async (event) => {
    const search = event.target.querySelector('[hx-target="#tenant-choices"]');
    if (!search) return;
    event.preventDefault();
    if (!search.value) return;
    const choices = document.getElementById("tenant-choices");
    const stale = choices.firstElementChild;
    await htmx.ajax("GET", search.getAttribute("hx-get"), { source: choices, target: choices, values: { q: search.value } });
    if (choices.firstElementChild !== stale) choices.querySelector("a")?.click();
  });

  on("change", ({ target }) => {
    const boxes = [...document.querySelectorAll("#list input[name=id]")];
    if (target.matches("[data-pick-all]")) boxes.forEach((box) => (box.checked = target.checked));
    const label = document.querySelector("[data-picked]");
    if (label) label.textContent = `${boxes.filter((box) => box.checked).length} selected`;
  });

  // The preview is a form's reply in a frame. Each gets a new frame, which keeps it out of the
  // history, and lies over the last one until that is removed, which avoids a flicker.
  let previews = 0;
  let previewTimer;
  const preview = () => {
    const holder = dialog.querySelector("[data-preview]");
    if (!holder) return;
    const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
    const frame = make("iframe", { name: `preview-${++previews}`, title: "Preview of the mail" });
    frame.setAttribute("sandbox", "");
    holder.append(frame);
    frame.addEventListener("load", () => {
      while (frame.previousElementSibling) frame.previousElementSibling.remove();
    });
    const form = make("form", { method: "post", action: holder.dataset.preview, target: frame.name, hidden: true });
    for (const [name, value] of [...new FormData(holder.closest("form")), ["_csrf", csrf()]]) form.append(make("input", { type: "hidden", name, value }));
    dialog.querySelector(":scope > form[target]")?.remove();
    dialog.append(form);
    form.submit();
  };
  on("htmx:afterSwap", ({ detail }) => detail.target === dialog && preview());
  dialog.addEventListener("input", () => {
    clearTimeout(previewTimer);
    previewTimer = setTimeout(preview, 300);
  });

  const card = document.querySelector(".card-form");
  if (card) focusForm(card);
  showNotice();
})();
