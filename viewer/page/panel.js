// The tree of objects, the sliders and the card of what is selected. A program's names only ever
// become the text of an element.
"use strict";

const UNBOUNDED = {"mm": 2000, "°": 360, "": 1000};

const byId = (id) => document.getElementById(id);
const rounded = (number) => (Math.round(number * 10) / 10 || 0).toFixed(1);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Roll, pitch and yaw in degrees, for turns about x, then y, then z. */
function anglesOf(pose) {
  const turn = new THREE.Euler().setFromRotationMatrix(setMatrix(new THREE.Matrix4(), pose), "ZYX");
  return [turn.x, turn.y, turn.z].map(THREE.Math.radToDeg);
}

class Panel {
  /** `move` takes the number of a slider and its value. */
  constructor(stage, move) {
    Object.assign(this, {stage, move, legend: null, rows: [], sliders: [], movable: false});
    byId("copy-angles").onclick = () => this.copyAngles();
  }

  /** Comes before the stage shows the frame, since the numbers of the nodes may have changed. */
  show(frame) {
    const isNew = frame.legend.edition !== this.legend?.edition;
    this.frame = frame;
    this.legend = frame.legend;
    byId("title").textContent = document.title = frame.legend.title || "Nereus";
    if (isNew) {
      this.stage.hidden.clear();
      this.stage.selected = -1;
      this.buildTree();
      this.buildSliders();
    }
    this.showValues();
    this.showCard();
  }

  buildTree() {
    const {nodes} = this.legend;
    const tops = [];
    this.rows = nodes.map(({name}, node) => {
      const fold = element("button", {className: "fold", tabIndex: -1, onclick: () => this.unfold(node, group.hidden)});
      const label = element("button", {className: "name", title: name, onclick: () => this.select(node)}, name);
      const seen = element("input", {type: "checkbox", checked: true, title: "Show or hide"});
      const row = element("div", {className: "row", role: "treeitem"}, fold, label, seen);
      const group = element("div", {role: "group", hidden: true});
      label.ondblclick = () => this.stage.centreOn(vector(...this.frame.poseOf(node).subarray(9)));
      seen.onchange = () => {
        this.stage.hidden[seen.checked ? "delete" : "add"](node);
        this.stage.request();
      };
      row.style.paddingLeft = `${6 + 14 * this.ancestors(node).length}px`;
      return {row, fold, group};
    });
    nodes.forEach(({parent}, node) => {
      const {row, group} = this.rows[node];
      if (parent < 0) return tops.push(row, group);
      this.rows[parent].group.append(row, group);
      this.unfold(parent, false);
    });
    if (nodes.filter(({parent}) => parent < 0).length === 1) this.unfold(0, true);
    byId("tree").replaceChildren(...tops);
  }

  /** From the top down. */
  ancestors(node) {
    const {parent} = this.legend.nodes[node];
    return parent < 0 ? [] : [...this.ancestors(parent), parent];
  }

  unfold(node, open) {
    const {row, fold, group} = this.rows[node];
    if (!group.firstChild) return;
    group.hidden = !open;
    row.ariaExpanded = open;
    fold.textContent = open ? "▾" : "▸";
  }

  /** -1 selects nothing. */
  select(node) {
    this.rows.forEach(({row}, each) => row.ariaSelected = each === node);
    this.stage.selected = node;
    this.stage.request();
    this.showCard();
    if (node < 0) return;
    this.ancestors(node).forEach((above) => this.unfold(above, true));
    this.rows[node].row.scrollIntoView({block: "nearest"});
    const group = [...this.ancestors(node), node].map((each) => this.groups.get(each)).findLast(Boolean);
    if (group && !group.open) {
      group.open = true;
      group.scrollIntoView({block: "nearest"});
    }
  }

  showCard() {
    const node = this.stage.selected;
    byId("card").hidden = node < 0;
    if (node < 0) return;
    const pose = this.frame.poseOf(node);
    byId("card-name").textContent = this.legend.nodes[node].name;
    byId("card-path").textContent = this.ancestors(node).map((above) => this.legend.nodes[above].name).join(" › ");
    byId("card-position").textContent = `${Array.from(pose.subarray(9), rounded).join("   ")} mm`;
    byId("card-angles").textContent = anglesOf(pose).map((angle) => `${rounded(angle)}°`).join("   ");
  }

  buildSliders() {
    this.groups = new Map();
    this.sliders = this.legend.sliders.map(({node, min, max, unit, name}, number) => {
      const bound = (limit, sign) => Math.abs(limit) < 1e5 ? limit : sign * UNBOUNDED[unit];
      const range = element("input", {type: "range", min: bound(min, -1), max: bound(max, 1), step: "any", ariaLabel: name});
      const field = element("input", {type: "number", step: "any", ariaLabel: `${name} value`});
      const slider = {node, range, field, held: false};
      range.oninput = () => this.move(number, range.valueAsNumber);
      range.onpointerdown = () => slider.held = true;
      range.onpointerup = range.onpointercancel = () => slider.held = false;
      field.onchange = () => {
        if (Number.isFinite(field.valueAsNumber)) this.move(number, field.valueAsNumber);
        field.blur();
      };
      if (!this.groups.has(node)) {
        this.groups.set(node, element("details", {open: !this.groups.size}, element("summary", {}, this.legend.nodes[node].name)));
      }
      this.groups.get(node).append(element("div", {className: "slider"},
          element("span", {title: name}, name), field, element("span", {className: "unit"}, unit), range));
      return slider;
    });
    byId("sliders").replaceChildren(...this.groups.values());
    byId("joints").hidden = !this.sliders.length;
    this.setMovable(this.movable);
  }

  setMovable(movable) {
    this.movable = movable;
    for (const {range, field} of this.sliders) range.disabled = field.disabled = !movable;
  }

  /** Leaves alone what the user is dragging or typing in. */
  showValues() {
    this.sliders.forEach(({range, field, held}, number) => {
      if (!held) range.value = this.frame.values[number];
      if (field !== document.activeElement) field.value = rounded(this.frame.values[number]);
    });
  }

  /** Of the selected robot, or else of the first. */
  async copyAngles() {
    const chosen = this.sliders.findLast(({node}) => this.stage.isWithin(this.stage.selected, (each) => each === node));
    const owner = (chosen ?? this.sliders[0]).node;
    const values = this.frame.values.filter((_, number) => this.sliders[number].node === owner);
    await navigator.clipboard.writeText(`#f(${Array.from(values, (value) => Number(value.toFixed(3))).join(" ")})`);
    byId("copy-angles").textContent = "Copied";
    setTimeout(() => byId("copy-angles").textContent = "Copy", 1500);
  }
}
