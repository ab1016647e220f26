// The page "Find a slot": shows each slot's chart, and holds or releases one.

import { ask } from "./ask.js";

const byId = (id) => document.getElementById(id);

function show(number) {
  document.querySelectorAll("figure").forEach((figure, index) => {
    figure.hidden = index !== number;
    byId("offers").tBodies[0].rows[index].classList.toggle("chosen", index === number);
  });
}

async function send(button) {
  const order = JSON.parse(button.dataset.order);
  if (!order.hold && !byId("hours").reportValidity()) {
    return;
  }
  button.disabled = true;
  const { refusal } = await ask("holds", { ...order, hours: byId("hours")?.value }).catch((error) => ({
    refusal: error.message,
  }));
  if (refusal) {
    button.disabled = false;
    byId("fault").textContent = refusal;
    byId("fault").hidden = false;
  } else {
    location.reload();
  }
}

byId("slots").addEventListener("click", (event) => {
  const button = event.target.closest("button");
  if (button?.dataset.order) {
    send(button);
  } else if (button?.dataset.shows) {
    show(Number(button.dataset.shows));
  }
});
