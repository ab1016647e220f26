// Sends edits one at a time, and watches for changes made elsewhere.

import { ask } from "./ask.js";
import { hush, speak, tell } from "./messages.js";
import { byId, show, state, work } from "./view.js";

const BUSY_POLL_MS = 500;
const IDLE_POLL_MS = 4000;
const address = `draft${location.search}`;

let queue = Promise.resolve();
let pending = 0;
let sent = 0;
// Edits queued behind one that was overtaken were made on the same old page, so they are dropped.
let dropUpTo = 0;
let isWarm = true;
let isOffline = false;

export function send(edit) {
  const number = ++sent;
  pending += 1;
  work.setAttribute("aria-busy", "true");
  queue = queue
    .then(() => number > dropUpTo && carryOut(edit))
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

async function carryOut(edit) {
  if (edit.action === "replan") {
    tell(isWarm ? "Re-planning…" : "Re-planning… The first time can take up to a minute.", "working");
  }
  const { outcome, message, html } = await ask(address, { revision: state().revision, edit });
  if (outcome === "overtaken") {
    dropUpTo = sent;
  }
  show(html);
  const isDone = outcome === "done";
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
