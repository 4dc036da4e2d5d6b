// A browser drops its requests when a network interface appears, as happens just after
// `docker compose up`. It never asks for a lost script again, so the page reloads.
addEventListener("error", (event) => {
  if (event.target instanceof HTMLScriptElement) setTimeout(() => location.reload(), 2000);
}, true);
