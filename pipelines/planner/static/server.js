// Sends edits one at a time, and watches for changes made elsewhere.

import { ask } from "./ask.js";
import { hush, speak, tell } from "./messages.js";
import { byId, show, state, work } from "./view.js";

export const NAME_KEY = "orsched-name";
const ANSWERS = ["agreed", "refused", "unanswered"];
const BUSY_POLL_MS = 500;
const IDLE_POLL_MS = 4000;
const address = `draft${location.search}`;

let queue = Promise.resolve();
let pending = 0;
let sent = 0;
// Other edits queued behind one that was overtaken were made on the same old page, so they are dropped.
let dropUpTo = 0;
let isWarm = true;
let isOffline = false;

export function send(edit) {
  const number = ++sent;
  // An answer is for the list as it showed when the button was pressed. The server says if that still holds.
  const seen = ANSWERS.includes(edit.action) ? state().revision : undefined;
  pending += 1;
  work.setAttribute("aria-busy", "true");
  queue = queue
    .then(() => (seen || number > dropUpTo) && carryOut(edit, seen))
    .catch((error) => {
      dropUpTo = sent;
      work.querySelector(".ghost")?.remove();
      tell(`That was not done. ${error.message}`, "refused");
    })
    .finally(() => {
      pending -= 1;
      work.setAttribute("aria-busy", String(pending > 0));
    });
}

async function carryOut(edit, seen) {
  if (edit.action === "replan") {
    tell(isWarm ? "Re-planning…" : "Re-planning… The first time can take up to a minute.", "working");
  }
  const order = {
    revision: seen ?? state().revision,
    edit: { name: localStorage.getItem(NAME_KEY) ?? "", ...edit },
  };
  const { outcome, message, html } = await ask(address, order);
  if (outcome === "overtaken") {
    dropUpTo = sent;
  }
  const isDone = outcome === "done";
  show(html, { keepsPlace: !(isDone && edit.action === "move") });
  const figures = `${byId("broken").textContent} ${byId("summary").textContent}`;
  tell(message, isDone && edit.action === "replan" ? "result" : outcome, isDone ? figures : "");
}

/** The page is never redrawn under a drag or a question, which were begun on what it showed. */
async function look() {
  const sentBefore = sent;
  const isFree = () => !pending && sent === sentBefore && !document.querySelector("dialog[open], .held");
  if (!isFree() || document.hidden) {
    return;
  }
  const answer = await ask(`${address}&stamp=${state().stamp}`);
  isWarm = answer.isWarm;
  if (isOffline) {
    isOffline = false;
    hush();
  }
  if (answer.html && isFree()) {
    show(answer.html);
    speak(byId("notices").textContent);
  }
}

export async function watch() {
  await look().catch((error) => {
    if (!isOffline) {
      tell(error.message, "refused");
    }
    isOffline = true;
  });
  const due = Date.now() + IDLE_POLL_MS;
  const wait = () => setTimeout(state().busy || Date.now() >= due ? watch : wait, BUSY_POLL_MS);
  wait();
}
