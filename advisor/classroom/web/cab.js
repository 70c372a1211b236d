// Joins the screen, the keys and the pointer to the trainee's cab on the server.
// classroom/messages.py says what may be sent.

import { Screen } from "./screen.js";

const KEYS = {
  ArrowUp: "up", ArrowDown: "down", ArrowLeft: "left", ArrowRight: "right",
  PageUp: "pageup", PageDown: "pagedown", " ": "space", Enter: "enter", Escape: "escape",
  Tab: "tab", F1: "f1", "+": "plus", "-": "minus", "=": "equals_sign", "?": "question_mark",
};
const FOR_GOOD = 4000;
// Milliseconds.
const PATIENCE = 4000, RETRY = 1000, SETTLING = 250, WHEEL_NOTCH = 120, DRAG_STEP = 25;

const canvas = document.querySelector("canvas");
const notice = document.getElementById("notice");
const debrief = document.getElementById("debrief");
const screen = new Screen(canvas, document.getElementById("text"));
let socket, watchdog, resizing, sound;

function send(message) {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
}

function fit() {
  screen.fit();
  send({ type: "size", columns: screen.columns, rows: screen.rows });
}

function connect() {
  socket = new WebSocket(`${location.origin.replace("http", "ws")}${location.pathname}/socket`);
  socket.onopen = fit;
  socket.onmessage = (event) => receive(JSON.parse(event.data));
  socket.onclose = (event) => lose(event.code === FOR_GOOD ? event.reason : "");
  expectBeat();
}

// A network that drops says nothing, so silence counts as a loss.
function expectBeat() {
  clearTimeout(watchdog);
  watchdog = setTimeout(() => lose(""), PATIENCE);
}

function receive(message) {
  if (message.type === "paint") {
    screen.paint(message.runs);
  } else if (message.type === "bell") {
    ring();
  } else {
    send({ type: "beat" });
    expectBeat();
    document.body.classList.remove("offline");
    if (notice.textContent !== message.notice) notice.textContent = message.notice;
    debrief.hidden = !message.debrief;
  }
}

// With a reason, it is for good.
function lose(reason) {
  clearTimeout(watchdog);
  socket.onopen = socket.onmessage = socket.onclose = null;
  socket.close();
  document.body.classList.add("offline");
  notice.textContent = reason || notice.dataset.lost;
  debrief.hidden = true;
  if (reason) return;
  setTimeout(connect, RETRY);
  // A socket does not say why it was refused. If the seat is gone, the page will.
  fetch(location.href, { method: "HEAD" })
    .then((answer) => answer.status === 404 && location.reload(), () => {});
}

function ring() {
  sound ??= new AudioContext();
  const tone = new OscillatorNode(sound, { frequency: 880 });
  tone.connect(new GainNode(sound, { gain: 0.2 })).connect(sound.destination);
  tone.start();
  tone.stop(sound.currentTime + 0.15);
}

function point(action, event) {
  send({ type: "pointer", action, ...screen.cellAt(event) });
}

// A touchpad or a finger reports far more often than a handle can be moved.
function atMostEvery(milliseconds, listener) {
  let last = -Infinity;
  return (event) => {
    event.preventDefault();
    if (event.timeStamp < last + milliseconds) return;
    last = event.timeStamp;
    listener(event);
  };
}

addEventListener("keydown", (event) => {
  const key = KEYS[event.key] ?? (/^[a-z0-9]$/i.test(event.key) && event.key);
  const isShortcut = event.ctrlKey || event.metaKey || event.altKey;
  // Shift+Tab leads to the download link, which Enter then follows.
  const isForLink = event.key === "Tab" ? event.shiftKey : event.target === debrief;
  if (!key || isShortcut || (isForLink && ["tab", "enter"].includes(key))) return;
  event.preventDefault();
  send({ type: "key", key });
});
debrief.addEventListener("click", () => debrief.blur());
canvas.addEventListener("pointerdown", (event) => {
  if (event.button !== 0) return;
  canvas.setPointerCapture(event.pointerId);
  point("down", event);
});
canvas.addEventListener("pointermove", atMostEvery(DRAG_STEP, (event) => {
  if (event.buttons & 1) point("move", event);
}));
canvas.addEventListener("pointerup", (event) => {
  point("move", event);
  point("up", event);
});
canvas.addEventListener("wheel", atMostEvery(WHEEL_NOTCH, (event) => {
  if (event.deltaY) point(event.deltaY < 0 ? "wheel_up" : "wheel_down", event);
}), { passive: false });
canvas.addEventListener("contextmenu", (event) => event.preventDefault());
addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(fit, SETTLING);
});

await Promise.allSettled(["1em Cab", "bold 1em Cab"].map((font) => document.fonts.load(font)));
screen.fit();
connect();
