// What every page of the planner does.

const RELOAD_MS = 3000;

// The cookie has the token now, so it need not stay on the screen.
const address = new URL(location.href);
if (address.searchParams.has("token")) {
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
}

document.querySelector("[data-print]")?.addEventListener("click", () => print());

if (document.querySelector("[data-reload]")) {
  setTimeout(() => location.reload(), RELOAD_MS);
}
