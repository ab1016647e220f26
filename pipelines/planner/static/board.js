// The page "Today's board": follows the clock, and sends what is pressed.

import { ask } from "./ask.js";
import { tell } from "./messages.js";

const POLL_MS = 10000;
const NAME_KEY = "orsched-name";
const byId = (id) => document.getElementById(id);
const hospital = new URLSearchParams(location.search).get("hospital") ?? "";

let urgent = {};
let asked = 0;
let confirming;

/** What someone is typing, has opened or has in focus outlasts the redrawing. */
function draw(html) {
  const [question, isOpen] = [byId("question"), byId("times")?.open];
  const typed = [...document.querySelectorAll("#times form.edited")];
  const focused = document.activeElement;
  byId("live").innerHTML = html;
  if (question && byId("question")) {
    byId("question").replaceWith(question);
    byId("times").open = isOpen;
  }
  for (const form of typed) {
    document.querySelector(`#times [data-case="${CSS.escape(form.dataset.case)}"]`)?.replaceWith(form);
  }
  const isSame = (own) =>
    own.dataset.order === focused.dataset.order && own.textContent === focused.textContent;
  (focused.isConnected ? focused : [...document.querySelectorAll("#live button")].find(isSame))?.focus({
    preventScroll: true,
  });
}

async function refresh(order) {
  const number = ++asked;
  try {
    const name = localStorage.getItem(NAME_KEY) ?? "";
    const answer = await ask(
      `live?${new URLSearchParams({ hospital, ...urgent })}`,
      order && { name, ...order },
    );
    if (number === asked) {
      draw(answer.html);
    }
    byId("offline").hidden = true;
    if (order) {
      tell(answer.message, answer.outcome);
    }
  } catch (error) {
    const undone = order ? "That was not done. " : "";
    byId("offline").textContent =
      `${undone}This board is not being updated. ${error.message.split(". Your")[0]}`;
    byId("offline").hidden = false;
  }
}

/** An answer is awaited before the next question, so a slow machine is not flooded. */
async function watch() {
  await refresh();
  setTimeout(watch, POLL_MS);
}

byId("live").addEventListener("click", (event) => {
  const { order, asks, finds } = event.target.closest("button")?.dataset ?? {};
  if (asks) {
    confirming = JSON.parse(order);
    byId("moving-summary").textContent = asks;
    byId("name")?.setAttribute("value", localStorage.getItem(NAME_KEY) ?? "");
    byId("moving").returnValue = "";
    byId("moving").showModal();
  } else if (order) {
    refresh(JSON.parse(order));
  } else if (finds) {
    urgent = { case: finds };
    refresh().then(() => byId("urgent").scrollIntoView({ block: "nearest" }));
  }
});

byId("moving").addEventListener("close", () => {
  if (byId("moving").returnValue) {
    if (byId("name")) {
      localStorage.setItem(NAME_KEY, byId("name").value);
    }
    refresh(confirming);
  }
});

byId("live").addEventListener("focusin", (event) =>
  event.target.closest("#times form")?.classList.add("edited"),
);

byId("live").addEventListener("submit", (event) => {
  event.preventDefault();
  const form = event.target;
  const fields = Object.fromEntries(new FormData(form));
  form.classList.remove("edited");
  if (form.dataset.case) {
    refresh({ action: "times", cases: [form.dataset.case], ...fields });
  } else {
    urgent = fields;
    refresh();
  }
});

byId("live").addEventListener("reset", () => {
  urgent = {};
  refresh();
});

watch();
