// Joins the stage, the panel and the source of the frames, and gives them the mouse and the keys.
"use strict";

const CLICK_SLACK = 4;

function wireTools(stage) {
  const toggle = (id, set) => byId(id).onclick = () => {
    byId(id).ariaPressed = byId(id).ariaPressed !== "true";
    set(byId(id).ariaPressed === "true");
    stage.request();
  };
  toggle("ground", (on) => stage.shows.ground = on);
  toggle("edges", (on) => stage.shows.edges = on);
  toggle("sidebar", (on) => byId("panel").hidden = !on);
  byId("fit").onclick = () => stage.fit();
  byId("follow").onclick = () => stage.frame && stage.follow();
  for (const button of document.querySelectorAll("[data-from]")) {
    button.onclick = () => stage.fit(vector(...button.dataset.from.split(" ").map(Number)));
  }
}

function wireMouse(stage, panel) {
  const view = byId("view");
  let pressed = null;
  view.onpointerdown = (event) => {
    pressed = event;
    byId("hint").hidden = true;
  };
  view.onclick = (event) => {
    if (!pressed || Math.hypot(event.x - pressed.x, event.y - pressed.y) <= CLICK_SLACK) panel.select(stage.pick(event)?.node ?? -1);
  };
  view.ondblclick = (event) => {
    const hit = stage.pick(event);
    if (hit) stage.centreOn(hit.point);
  };
}

function wireKeys(panel, source) {
  const [front, side, top] = document.querySelectorAll("[data-from]");
  const buttons = {"f": byId("fit"), "r": byId("follow"), "g": byId("ground"), "e": byId("edges"),
    "p": byId("sidebar"), "1": front, "2": side, "3": top, " ": byId("play")};
  addEventListener("keydown", (event) => {
    const isForTarget = event.target.matches("input[type=number], select") ||
        (event.key === " " && event.target.matches("button, input, summary")) ||
        (event.key.startsWith("Arrow") && event.target.matches("input"));
    if (isForTarget || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Escape") panel.select(-1);
    else if (event.key === "ArrowLeft") source.step?.(-1);
    else if (event.key === "ArrowRight") source.step?.(1);
    else buttons[event.key]?.click();
  });
}

function start() {
  let stage;
  try {
    stage = new Stage(byId("stage"), byId("view"), byId("overlay"));
  } catch (failure) {
    setStatus("No WebGL", "lost", `This browser cannot show the scene: ${failure.message}`);
    return;
  }
  stage.resize();
  const panel = new Panel(stage, (slider, value) => source.move(slider, value));
  const show = (frame, wire) => {
    // Another run of the program numbers its legends anew.
    if (wire !== stage.wire) {
      panel.legend = null;
      stage.wire?.keepOnlyFor(null);
    }
    panel.show(frame);
    stage.show(frame, wire);
  };
  const source = byId("recording") ? new Recording(show, byId("recording")) : new Connection(show, (live) => panel.setMovable(live));
  wireTools(stage);
  wireMouse(stage, panel);
  wireKeys(panel, source);
}

start();
