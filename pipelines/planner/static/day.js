// A day's page: its buttons, forms and questions.

import { makeChartEditable } from "./chart.js";
import { tell } from "./messages.js";
import { NAME_KEY, send, watch } from "./server.js";
import { barOf, byId, select, work } from "./view.js";

function click(event) {
  const button = event.target.closest("button");
  if (!button) {
    return;
  }
  // The first click redraws the page, so the second half of a double click could hit something else.
  if (event.detail > 1 && !["undo", "redo"].includes(button.id)) {
    event.preventDefault();
    return;
  }
  const { edit, opens, shows, why } = button.dataset;
  if (button.getAttribute("aria-disabled") === "true") {
    if (why) {
      tell(why, "refused");
    }
  } else if (edit) {
    send(JSON.parse(edit));
  } else if (shows !== undefined) {
    barOf(shows).focus();
  } else if (opens) {
    byId("accepting-summary").textContent =
      `${byId("summary").textContent} ${byId("unanswered").textContent}`;
    byId(opens).returnValue = "";
    byId(opens).showModal();
  }
}

function submit(event) {
  event.preventDefault();
  const fields = Object.fromEntries([...new FormData(event.target)].filter(([, value]) => value));
  const action = event.submitter.value;
  const { room, at, pinned } = byId("case").selectedOptions[0].dataset;
  // Someone who types a new place and presses Pin means to pin the case there.
  if (action === "pin" && !pinned && (fields.room !== room || fields.at !== at)) {
    send({ ...fields, action: "move" });
  }
  // The server would take a request with neither time as one to remove the hours.
  if (action === "hours" && !fields.earliest && !fields.latest) {
    tell("Give the time from which the surgeon can work, or until when, or both.", "refused");
    return;
  }
  send({ ...fields, action, ...(action === "pin" && { on: !pinned }) });
  if (action === "hours") {
    byId("earliest").value = "";
    byId("latest").value = "";
  }
}

function undoOrRedo(event) {
  const key = event.key?.toLowerCase();
  if (
    (event.ctrlKey || event.metaKey) &&
    ["z", "y"].includes(key) &&
    !event.target.closest("input, dialog")
  ) {
    event.preventDefault();
    send({ action: key === "z" && !event.shiftKey ? "undo" : "redo" });
  }
}

function onYes(dialog, action) {
  byId(dialog).addEventListener("close", () => {
    if (byId(dialog).returnValue === "yes") {
      const name = byId("name")?.value ?? "";
      localStorage.setItem(NAME_KEY, name);
      send({ action, name });
    }
  });
}

work.addEventListener("click", click);
work.addEventListener("submit", submit);
work.addEventListener("change", (event) => event.target.id === "case" && select(event.target.value));
document.addEventListener("keydown", undoOrRedo);
onYes("accepting", "accept");
onYes("taking-back", "take_back");
if (byId("name")) {
  byId("name").value = localStorage.getItem(NAME_KEY) ?? "";
}
makeChartEditable();
select("");
watch();
