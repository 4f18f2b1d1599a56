// The server never puts a password into a page, so a dialog that it refuses comes back without the ones that
// were typed. An empty field often means "keep the stored one" or "none", so they are carried over here.
(() => {
  const dialog = document.getElementById("dialog");
  const passwords = () => [...dialog.querySelectorAll("input[type=password]")];
  const typed = new WeakMap(); // by request, so that they reach no other dialog

  document.addEventListener("htmx:beforeSwap", ({ detail: { target, xhr, requestConfig } }) => {
    if (target !== dialog || xhr.status < 400 || requestConfig.verb === "get") return;
    typed.set(xhr, new Map(passwords().map((field) => [field.name, field.value])));
  });
  document.addEventListener("htmx:afterSwap", ({ detail: { xhr } }) => {
    const values = typed.get(xhr);
    if (!values) return;
    typed.delete(xhr);
    // One that was itself refused stays empty, above its message.
    for (const field of passwords()) if (field.ariaInvalid !== "true") field.value = values.get(field.name) ?? "";
  });
})();
