// The browser's half of the two passkey ceremonies.
(() => {
  const complain = (near, error) => {
    near.parentElement.querySelector("[data-passkey-error]")?.remove();
    const alert = Object.assign(document.createElement("div"), { className: "alert alert-danger mb-0", role: "alert" });
    alert.dataset.passkeyError = "";
    alert.textContent =
      {
        NotAllowedError: "No passkey was used. Try again.",
        InvalidStateError: "This device already holds a passkey for your account.",
        SecurityError: "Passkeys do not work at this address. Open the page at the server's public address.",
      }[error.name] ?? error.message;
    near.before(alert);
  };

  const requireSupport = () => {
    if (!isSecureContext) throw new Error("Passkeys need HTTPS, or localhost.");
    if (!window.PublicKeyCredential?.parseRequestOptionsFromJSON) throw new Error("This browser cannot use passkeys here. A newer one can.");
  };

  const post = async (address, step, body) => {
    const url = new URL(address, location);
    url.pathname += step;
    const reply = await fetch(url, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
    const answer = await reply.json();
    if (!reply.ok) throw new Error(answer.detail);
    return answer;
  };

  document.addEventListener("click", async ({ target }) => {
    const button = target.closest("[data-passkey]");
    // A second tap would cancel the ceremony of the first.
    if (!button || button.ariaDisabled) return;
    button.ariaDisabled = "true";
    try {
      requireSupport();
      const { publicKey } = await post(button.dataset.passkey, "/begin", {});
      const credential = await navigator.credentials.get({ publicKey: PublicKeyCredential.parseRequestOptionsFromJSON(publicKey) });
      location.assign((await post(button.dataset.passkey, "/finish", credential)).redirect);
    } catch (error) {
      button.ariaDisabled = null;
      complain(button, error);
    }
  });
  addEventListener("pageshow", () => document.querySelectorAll("[data-passkey]").forEach((button) => (button.ariaDisabled = null)));

  // The form that adds a passkey is sent only once the browser has made one.
  document.addEventListener("htmx:confirm", async (event) => {
    const field = event.target.matches("form") && event.target.querySelector("[data-passkey-options]");
    if (!field) return;
    event.preventDefault();
    try {
      requireSupport();
      const { publicKey } = JSON.parse(field.dataset.passkeyOptions);
      field.value = JSON.stringify(await navigator.credentials.create({ publicKey: PublicKeyCredential.parseCreationOptionsFromJSON(publicKey) }));
      event.detail.issueRequest(true);
    } catch (error) {
      complain(field, error);
    }
  });
})();
