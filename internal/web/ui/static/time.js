// Times in the browser's zone, and dates that the browser could not read.
(() => {
  const { timeZone = "UTC" } = Intl.DateTimeFormat().resolvedOptions();
  const sentZone = () => document.cookie.match(/(?:^|; )gatehouse_zone=([^;]*)/)?.[1] ?? "UTC";
  const drawnIn = sentZone();
  document.cookie = `gatehouse_zone=${timeZone}; path=/; max-age=31536000; samesite=lax${location.protocol === "https:" ? "; secure" : ""}`;
  // Otherwise the filters would name one zone and use another.
  if (drawnIn !== sentZone() && document.querySelector("main input[type=date]")) location.reload();

  const exact = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "medium" });
  document.addEventListener("htmx:load", ({ target }) => {
    for (const time of target.querySelectorAll("time[datetime]")) time.title = `${exact.format(new Date(time.dateTime))} ${timeZone}`;
  });

  // A browser sends a half-typed or impossible value as empty, which would mean "none". Such a form is not sent.
  const complaints = {
    date: "Enter a whole date that exists, or clear the field.",
    "datetime-local": "Enter both a date that exists and a time, or clear the field.",
    number: "Enter a number, or clear the field.",
  };
  const unmark = (field) => {
    const message = document.getElementById(`unreadable-${field.name}`);
    if (!message) return;
    message.remove();
    field.classList.remove("is-invalid");
    field.ariaInvalid = null;
    field.setAttribute("aria-describedby", `about-${field.name}`);
  };
  const mark = (field) => {
    unmark(field);
    const message = Object.assign(document.createElement("div"), { id: `unreadable-${field.name}`, className: "field-error w-100", role: "alert" });
    message.textContent = complaints[field.type];
    if (field.closest(".field")) field.after(message);
    else field.form.append(message);
    field.classList.add("is-invalid");
    field.ariaInvalid = "true";
    field.setAttribute("aria-describedby", message.id);
  };
  const check = (form) => {
    const fields = [...form.querySelectorAll("input")];
    for (const field of fields) (field.validity.badInput ? mark : unmark)(field);
    return fields.find((field) => field.validity.badInput);
  };
  document.addEventListener("htmx:confirm", (event) => {
    const unreadable = event.target.matches("form") && check(event.target);
    if (!unreadable) return;
    event.preventDefault();
    if (event.target.closest("dialog")) unreadable.focus();
  });
  document.addEventListener("input", ({ target }) => target.validity?.badInput || unmark(target));
  // Filters have no button, and an unfinished date fires no input event.
  document.addEventListener("focusout", ({ target }) => {
    if (!target.matches(".filters input[type=date]")) return;
    const marked = target.ariaInvalid;
    if (!check(target.form) && marked) htmx.trigger(target.form, "submit");
  });
})();
