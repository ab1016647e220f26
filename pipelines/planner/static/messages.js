// Tells the manager what happened, on the screen and through a screen reader.

const SHOWN_MS = 6000;
const toast = document.getElementById("toast");
let timer;

/** The first line is a sentence and the others are a list. Only a plain "done" goes away by itself. */
export function tell(text, kind = "done", alsoSpoken = "") {
  const [first, ...rest] = text.split("\n");
  const list = document.createElement("ul");
  for (const line of rest) {
    list.appendChild(document.createElement("li")).textContent = line;
  }
  document.getElementById("message").replaceChildren(first, ...(rest.length ? [list] : []));
  toast.className = kind;
  toast.hidden = false;
  clearTimeout(timer);
  if (kind === "done") {
    timer = setTimeout(hush, SHOWN_MS);
  }
  speak(`${text} ${alsoSpoken}`);
}

export function speak(text) {
  document.getElementById("spoken").textContent = text;
}

export function hush() {
  toast.hidden = true;
}

document.getElementById("dismiss").addEventListener("click", hush);
