// Moves cases on the chart, by pointer or keyboard. The server snaps, checks and prices each move.

import { send } from "./server.js";
import { byId, select, state, work } from "./view.js";

const LEAST_DRAG_PIXELS = 4;
const LONG_STEP_MINUTES = 30;
const EDGE_PIXELS = 24;
const SCROLL_PIXELS = 10;
const DAY_MINUTES = 1440;
let drag;

const barAt = (event) => event.target.closest("#plan [data-case]");
const number = (element, name) => Number(element.getAttribute(name));

function clock(minute) {
  const total = (((Number(state().opens) + minute) % DAY_MINUTES) + DAY_MINUTES) % DAY_MINUTES;
  return [Math.floor(total / 60), total % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

function pointIn(bar, event) {
  return new DOMPoint(event.clientX, event.clientY).matrixTransform(bar.getScreenCTM().inverse());
}

function begin(event) {
  const bar = barAt(event);
  if (bar && event.button === 0) {
    drag = { bar, from: pointIn(bar, event), x: event.clientX, y: event.clientY };
    bar.classList.add("held");
    bar.setPointerCapture(event.pointerId);
  }
}

function follow(event) {
  if (
    !drag ||
    (!drag.ghost && Math.hypot(event.clientX - drag.x, event.clientY - drag.y) < LEAST_DRAG_PIXELS)
  ) {
    return;
  }
  const { bar, from } = drag;
  const rooms = bar.parentNode;
  const point = pointIn(bar, event);
  const minuteWidth = Number(rooms.dataset.minuteWidth);
  const [start, grid] = [Number(bar.dataset.start), Number(state().grid)];
  const moved = (point.x - from.x) / minuteWidth;
  // A hand that only means to change the room wavers a little.
  drag.minutes = Math.abs(moved) < grid * 0.8 ? 0 : Math.round((start + moved) / grid) * grid - start;
  const away = (lane) => Math.abs(number(lane, "y") + number(lane, "height") / 2 - point.y);
  const lane = [...rooms.querySelectorAll(".lane")].reduce((best, own) =>
    away(own) < away(best) ? own : best,
  );
  drag.room = lane.dataset.room;

  drag.pointer = event;
  if (!drag.ghost) {
    drag.ghost = ghostIn(rooms, bar);
    requestAnimationFrame(scrollAtEdge);
  }
  const left = number(bar, "x") + drag.minutes * minuteWidth;
  drag.ghost.setAttribute("transform", `translate(${left} ${number(lane, "y")})`);
  drag.ghost.lastChild.textContent = `${clock(start + drag.minutes)} in ${drag.room}`;
}

/** A case held at the top or the bottom of what shows of the chart brings the other rooms into view. */
function scrollAtEdge() {
  if (!drag?.ghost) {
    return;
  }
  const chart = byId("plan").getBoundingClientRect();
  const top = Math.max(0, work.querySelector(".bar").getBoundingClientRect().bottom);
  const bottom = Math.min(innerHeight, byId("tools").getBoundingClientRect().top);
  const { clientY } = drag.pointer;
  const isDown = clientY > bottom - EDGE_PIXELS && chart.bottom > bottom;
  if (isDown || (clientY < top + EDGE_PIXELS && chart.top < top)) {
    scrollBy(0, isDown ? SCROLL_PIXELS : -SCROLL_PIXELS);
    follow(drag.pointer);
  }
  requestAnimationFrame(scrollAtEdge);
}

function ghostIn(rooms, bar) {
  const add = (parent, tag, attributes) => {
    const element = parent.appendChild(document.createElementNS(rooms.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) {
      element.setAttribute(name, value);
    }
    return element;
  };
  const ghost = add(rooms, "g", { class: "ghost" });
  add(ghost, "rect", { y: 2, width: number(bar, "width"), height: 20 });
  add(ghost, "text", { y: -3 });
  return ghost;
}

function drop() {
  if (drag?.ghost) {
    send({ action: "move", case: drag.bar.dataset.case, room: drag.room, minutes: drag.minutes });
  }
  drag?.bar.classList.remove("held");
  drag = undefined;
}

function cancel() {
  drag?.ghost?.remove();
  drag?.bar.classList.remove("held");
  drag = undefined;
}

function press(event) {
  if (event.key === "Escape") {
    cancel();
  }
  const bar = barAt(event);
  if (!bar || event.ctrlKey || event.metaKey || event.altKey) {
    return;
  }
  const minutes = event.shiftKey ? LONG_STEP_MINUTES : Number(state().grid);
  const edit = {
    arrowleft: { action: "move", minutes: -minutes },
    arrowright: { action: "move", minutes },
    arrowup: { action: "move", rows: -1 },
    arrowdown: { action: "move", rows: 1 },
    p: { action: "pin", on: !byId("case").selectedOptions[0].dataset.pinned },
  }[event.key.toLowerCase()];
  if (edit) {
    event.preventDefault();
    send({ ...edit, case: bar.dataset.case });
  } else if (event.key === "Enter" || event.key === " ") {
    event.preventDefault();
    byId("room").focus();
  }
}

export function makeChartEditable() {
  work.addEventListener("pointerdown", begin);
  work.addEventListener("pointermove", follow);
  work.addEventListener("pointerup", drop);
  work.addEventListener("pointercancel", cancel);
  work.addEventListener("keydown", press);
  for (const type of ["focusin", "click"]) {
    work.addEventListener(type, (event) => {
      const bar = event.target.closest("[data-case]");
      if (bar) {
        select(bar.dataset.case);
      }
    });
  }
}
