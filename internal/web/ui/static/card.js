// What a page that is one form needs beyond HTML. It is not deferred, so that it is there before the first tap.
(() => {
  const patience = 15000;
  const card = () => document.querySelector(".card-form");

  // A second tap would abandon the answer to the first, and with it a cookie or codes that come only once.
  let sent = null;
  const release = () => {
    sent?.removeAttribute("aria-disabled");
    sent = null;
  };
  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (form.getAttribute("method") !== "post") return;
    if (sent) return event.preventDefault();
    const button = (sent = event.submitter ?? form);
    button.setAttribute("aria-disabled", "true");
    // The page is still here if the person has stopped the request.
    setTimeout(() => sent === button && release(), patience);
  });
  addEventListener("pageshow", release);

  // The pages of a sign-in hand on what has been typed.
  document.addEventListener("click", ({ target }) => {
    const link = target.closest(".card-links a, .card-foot a");
    if (!link || !/^\/(public|gui)\//.test(link.pathname)) return;
    const query = new URLSearchParams(link.search);
    const address = card().querySelector('input[autocomplete="username"], input[autocomplete="email"]');
    const tenant = card().querySelector('input[name="tenant"]:not([type="hidden"])');
    if (address?.value.includes("@")) query.set("email", address.value.trim());
    if (tenant && link.pathname.startsWith("/gui/")) query.set("tenant", tenant.value.trim());
    link.search = query;
  });

  // Only the browser knows the #fragment of the page that was asked for. It becomes part of the destination.
  const here = new URL(location);
  const destination = here.searchParams.get("redirect");
  if (here.hash && destination && !destination.includes("#") && /^\/public\/(signin|2fa-)/.test(here.pathname)) {
    here.searchParams.set("redirect", destination + here.hash);
    here.hash = "";
    location.replace(here);
  }

  // A sign-in in another tab counts for this one too.
  let asking = false;
  const resume = async () => {
    const address = card()?.dataset.resume;
    if (!address || document.hidden || sent || asking) return;
    asking = true;
    const reply = await fetch(address, { redirect: "manual" }).catch(() => null);
    if (reply?.type === "opaqueredirect" && !sent) location.replace(address);
    else asking = false;
  };
  document.addEventListener("visibilitychange", resume);
  addEventListener("focus", resume);

  document.addEventListener("DOMContentLoaded", () => {
    if (card()?.dataset.address) history.replaceState(null, "", card().dataset.address);
    // Sent from a frame of the load itself, the form takes this page's place in the history.
    document.querySelector("[data-send-at-once]")?.closest("form").requestSubmit();
  });
})();
