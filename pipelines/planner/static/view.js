// Swaps in the day as the server drew it, keeping the manager's place on the page.

export const work = document.getElementById("work");
export const byId = (id) => document.getElementById(id);
export const state = () => byId("state").dataset;

const KEPT_CHOICES = ["case", "surgeon", "closing"];
// A time that is half typed has no value yet, so these stay the same elements.
const KEPT_INPUTS = ["earliest", "latest", "at"];

export function barOf(id, chart = "plan") {
  return [...byId(chart).querySelectorAll("[data-case]")].find((bar) => bar.dataset.case === id);
}

/** With `keepsPlace`, a room or a start that has been typed for the selected case stays in the form. */
export function show(html, { keepsPlace = true } = {}) {
  const { id, dataset } = document.activeElement;
  const hadFocus = work.contains(document.activeElement);
  const top = document.activeElement.getBoundingClientRect().top;
  const isInCalls = byId("calls").contains(document.activeElement);
  const values = KEPT_CHOICES.map((field) => byId(field).value);
  const inputs = KEPT_INPUTS.map(byId);
  const shown = byId("case").selectedOptions[0].dataset;
  const room = byId("room").value;
  const hasTypedRoom = keepsPlace && room !== (shown.room ?? "");
  const hasTypedStart = keepsPlace && byId("at").value !== (shown.at ?? "");
  const { scrollTop } = byId("side");
  const folds = [...work.querySelectorAll("details")].map((own) => [own.id, own.open]);

  // The server has escaped every name, and the page's policy runs no inline script.
  work.innerHTML = html;

  KEPT_CHOICES.forEach((field, index) => {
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
  for (const input of inputs.filter((kept) => kept.id !== "at" || hasTypedStart)) {
    byId(input.id).replaceWith(input);
  }
  if (hasTypedRoom) {
    byId("room").value = room;
  }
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
