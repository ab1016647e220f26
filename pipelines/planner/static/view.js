// Swaps in the day as the server drew it, keeping the manager's place on the page.

export const work = document.getElementById("work");
export const byId = (id) => document.getElementById(id);
export const state = () => byId("state").dataset;

const KEPT_FIELDS = ["case", "surgeon", "earliest", "latest", "closing"];

export function barOf(id, chart = "plan") {
  return [...byId(chart).querySelectorAll("[data-case]")].find((bar) => bar.dataset.case === id);
}

export function show(html) {
  const { id, dataset } = document.activeElement;
  const hadFocus = work.contains(document.activeElement);
  const top = document.activeElement.getBoundingClientRect().top;
  const isInCalls = byId("calls").contains(document.activeElement);
  const values = KEPT_FIELDS.map((field) => byId(field).value);
  const { scrollTop } = byId("side");
  const folds = [...work.querySelectorAll("details")].map((own) => [own.id, own.open]);

  // The server has escaped every name, and the page's policy runs no inline script.
  work.innerHTML = html;

  KEPT_FIELDS.forEach((field, index) => {
    byId(field).value = values[index];
    if (byId(field).selectedIndex < 0) {
      byId(field).selectedIndex = 0;
    }
  });
  for (const [fold, isOpen] of folds) {
    byId(fold)?.toggleAttribute("open", isOpen);
  }
  byId("side").scrollTop = scrollTop;
  select(byId("case").value);
  if (hadFocus) {
    const same = dataset.case === undefined ? byId(id) : barOf(dataset.case);
    (same ?? byId("side")).focus({ preventScroll: true });
    if (isInCalls && same) {
      // An answer can reorder the list, and the button should stay under the pointer.
      const scroller = getComputedStyle(byId("side")).position === "sticky" ? byId("side") : window;
      scroller.scrollBy(0, same.getBoundingClientRect().top - top);
    } else if (dataset.case !== undefined) {
      same?.scrollIntoView({ block: "nearest" });
    }
  }
}

/** Marks the case on both charts, and fills the form with it. */
export function select(id) {
  byId("case").value = id;
  const { room, at = "", about = "", pinned } = byId("case").selectedOptions[0].dataset;
  for (const bar of work.querySelectorAll("[data-case]")) {
    bar.classList.toggle("selected", bar.dataset.case === id);
  }
  byId("room").value = room ?? "";
  byId("at").value = at;
  byId("about").textContent = about;
  byId("pin").textContent = pinned ? "Unpin" : "Pin";
}
