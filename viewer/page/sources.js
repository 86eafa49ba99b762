// Where frames come from: the program's socket, or a recording within the page. Either one calls
// `show` with a frame and its wire.
"use strict";

const RETRY_MILLISECONDS = 1000;
const ALIVE_MILLISECONDS = 5000;

function setStatus(text, kind, notice) {
  Object.assign(byId("status"), {textContent: text, className: kind});
  Object.assign(byId("notice"), {textContent: notice ?? "", hidden: !notice});
}

/** Speaks as viewer/session.h describes. It asks for a frame only when it has shown the last. */
class Connection {
  constructor(show, onState) {
    Object.assign(this, {show, onState, wire: null, windows: [], shown: 0, ended: false});
    this.chosen = Number(location.hash.slice(1));
    setStatus("Connecting", "");
    setInterval(() => this.say("alive"), ALIVE_MILLISECONDS);
    this.connect();
  }

  say(text) {
    if (this.socket.readyState === WebSocket.OPEN) this.socket.send(text);
  }

  move(slider, value) {
    this.say(`move ${this.wire.legend.edition} ${slider} ${Math.round(value * 1e6)}`);
  }

  connect() {
    this.socket = new WebSocket(`ws://${location.host}${location.pathname}socket`);
    this.socket.binaryType = "arraybuffer";
    this.socket.onopen = () => {
      Object.assign(this, {wire: new Wire(), shown: 0, ended: false});
      this.onState(true);
      this.say("next");
    };
    this.socket.onmessage = ({data}) => this.receive(this.wire.read(data));
    this.socket.onclose = () => {
      this.onState(false);
      if (!this.ended) setStatus("Reconnecting", "lost", "The program has ended or cannot be reached. Trying again…");
      setTimeout(() => this.connect(), RETRY_MILLISECONDS);
    };
  }

  receive({frames, windows, ended}) {
    if (windows) this.listWindows(windows);
    for (const frame of frames.map(readFrame)) {
      this.show(frame, this.wire);
      this.wire.keepOnlyFor(frame);
    }
    this.ended = ended;
    if (ended) {
      setStatus("Ended", "", "The program has ended. This is its last frame.");
      this.socket.close();
    }
    requestAnimationFrame(() => this.say("next"));
  }

  /** Shows the window that the user chose, or else the newest that is no robot's camera. */
  listWindows(windows = this.windows) {
    this.windows = windows;
    const wanted = windows.find(({number}) => number === this.chosen) ?? windows.findLast(({sensor}) => !sensor) ?? windows[0];
    if (wanted && wanted.number !== this.shown) this.say(`show ${this.shown = wanted.number}`);
    setStatus("Live", "live", wanted ? null : "The program has no window to show. Try (objects (list …)).");
    byId("windows").hidden = windows.length < 2;
    byId("windows").replaceChildren(...windows.map(({number, title}) => element("button", {
      ariaPressed: number === this.shown,
      onclick: () => {
        history.replaceState(null, "", `#${this.chosen = number}`);
        this.listWindows();
      },
    }, title || `Window ${number}`)));
  }
}

class Recording {
  constructor(show, source) {
    const text = atob(source.textContent);
    const bytes = new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
    this.show = show;
    this.wire = new Wire();
    this.frames = this.wire.read(bytes.buffer).frames;
    this.rate = Number(source.dataset.rate);
    setStatus(this.frames.length > 1 ? `Recording of ${this.frames.length} frames` : "Saved scene", "");
    byId("timeline").hidden = this.frames.length < 2;
    byId("position").max = this.frames.length - 1;
    byId("position").oninput = () => this.stopAt(byId("position").valueAsNumber);
    byId("position").onpointerdown = () => this.play(false);
    byId("play").onclick = () => this.play(!this.playing);
    this.seek(0);
    this.play(this.frames.length > 1);
  }

  /** The place may lie between frames. */
  seek(place) {
    const before = Math.floor(this.place);
    this.place = (place + this.frames.length) % this.frames.length;
    const number = Math.floor(this.place);
    if (number === before) return;
    byId("position").value = number;
    byId("count").textContent = `${number + 1} / ${this.frames.length}`;
    this.show(readFrame(this.frames[number]), this.wire);
  }

  stopAt(number) {
    this.play(false);
    this.seek(number);
  }

  step(count) {
    this.stopAt(Math.floor(this.place) + count);
  }

  play(playing) {
    cancelAnimationFrame(this.playing);
    byId("play").textContent = playing ? "Pause" : "Play";
    let last = null;
    const tick = (now) => {
      this.seek(this.place + (now - (last ?? now)) / 1000 * this.rate * Number(byId("speed").value));
      last = now;
      this.playing = requestAnimationFrame(tick);
    };
    this.playing = playing ? requestAnimationFrame(tick) : 0;
  }
}
