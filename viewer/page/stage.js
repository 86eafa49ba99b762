// The three-dimensional view: its camera, its lights, and what a click hits.
"use strict";

const UP = new THREE.Vector3(0, 0, 1);
const FIELD_OF_VIEW = 30;
const SHADOW_TRIANGLE_LIMIT = 1e6;

const vector = (...parts) => new THREE.Vector3(...parts);
const cssColor = (parts, scale) => `rgb(${Array.from(parts.slice(0, 3), (part) => part * scale).join(" ")})`;

/**
 * The view follows the program's until the user moves it. From then on it keeps the user's
 * direction, and takes everything in again only when other objects are shown.
 */
class Stage {
  constructor(element, canvas, overlay) {
    Object.assign(this, {element, overlay, figures: [], hidden: new Set(), selected: -1, frame: null});
    this.shows = {ground: true, edges: true};
    this.size = new THREE.Vector2(1, 1);
    this.bounds = new THREE.Box3();
    this.renderer = new THREE.WebGLRenderer({canvas, antialias: true, alpha: true});
    this.renderer.shadowMap.enabled = true;
    this.camera = new THREE.PerspectiveCamera(FIELD_OF_VIEW);
    this.camera.up.copy(UP);
    this.controls = new THREE.OrbitControls(this.camera, canvas);
    Object.assign(this.controls, {screenSpacePanning: true, enableKeys: false, zoomSpeed: 1.5});
    this.controls.addEventListener("change", () => {
      this.steered ||= !this.placing;
      this.request();
    });
    this.buildScene();
    new ResizeObserver(() => this.resize()).observe(element);
  }

  buildScene() {
    const sky = new THREE.HemisphereLight(0xffffff, 0xa0a4ac, 0.58);
    sky.position.copy(UP);
    for (const [strength, ...place] of [[0.36, -0.55, 0.45, 0.7], [0.2, 0.45, -0.35, 0.8]]) {
      const lamp = new THREE.DirectionalLight(0xffffff, strength);
      lamp.position.set(...place);
      lamp.target = this.camera;
      this.camera.add(lamp);
    }
    this.sun = new THREE.DirectionalLight(0xffffff, 0.02);
    this.sun.shadow.mapSize.setScalar(1024);
    this.sun.shadow.radius = 2;
    this.ground = new Ground();
    this.axes = new THREE.AxesHelper(1);
    Object.assign(this.axes, {matrixAutoUpdate: false, renderOrder: 3});
    Object.assign(this.axes.material, {depthTest: false, transparent: true});
    this.scene = new THREE.Scene().add(sky, this.camera, this.sun, this.sun.target, this.ground, this.axes);
  }

  resize() {
    this.size.set(this.element.clientWidth || 1, this.element.clientHeight || 1);
    this.renderer.setPixelRatio(devicePixelRatio);
    this.renderer.setSize(this.size.x, this.size.y, false);
    this.camera.aspect = this.size.x / this.size.y;
    if (this.frame && !this.steered) this.follow();
    this.render();
  }

  /** Renders once before the next repaint, however often it is asked. */
  request() {
    this.pending ||= requestAnimationFrame(() => {
      this.pending = 0;
      this.render();
    });
  }

  show(frame, wire) {
    const before = this.frame;
    const items = frame.items.filter((item) => item.manner !== Manner.ON_SCREEN);
    const spare = groupFigures(this.figures);
    this.figures = items.map((item) => {
      const shape = prepareShape(wire.shapes.get(item.shape));
      const alike = spare.get(shape) ?? [];
      const at = alike.findIndex((figure) => figure.manner === item.manner);
      const figure = at >= 0 ? alike.splice(at, 1)[0] :
          new Figure(shape, item.manner, prepareTexture(wire.textures.get(shape.texture), () => this.request()));
      if (at < 0) this.scene.add(figure.object);
      figure.item = item;
      return figure;
    });
    spare.forEach((figures) => figures.forEach((figure) => figure.dispose()));
    const isNewScene = before?.legend.edition !== frame.legend.edition;
    const isNewGround = isNewScene || wire !== this.wire;
    Object.assign(this, {frame, wire});
    this.arrange();
    if (isNewGround || this.bounds.getCenter(vector()).z < this.ground.level) this.ground.settle(this.figures, this.sphere);
    if (isNewScene && this.steered) this.fit();
    else if (!this.steered && (isNewScene || !sameLens(before.lens, frame.lens))) this.follow();
    this.request();
  }

  isWithin(node, test) {
    return node >= 0 && (test(node) || this.isWithin(this.frame.legend.nodes[node]?.parent, test));
  }

  /** Brings the figures up to date, and finds their bounds. */
  arrange() {
    const solids = new THREE.Box3(), marks = new THREE.Box3(), box = new THREE.Box3();
    for (const figure of this.figures) {
      const {item, object} = figure;
      figure.update(item, {
        hidden: this.isWithin(item.node, (node) => this.hidden.has(node)),
        selected: this.isWithin(item.node, (node) => node === this.selected),
        edges: this.shows.edges && this.frame.edges,
        size: this.size,
      });
      box.copy(figure.shape.box).applyMatrix4(object.matrix);
      if (object.visible && item.manner !== Manner.GUIDE && Number.isFinite(box.min.distanceTo(box.max))) {
        (item.manner === Manner.ON_TOP ? marks : solids).union(box);
      }
    }
    this.bounds = solids.isEmpty() ? marks : solids;
  }

  get sphere() {
    const sphere = this.bounds.isEmpty() ? new THREE.Sphere(vector(), 300) : this.bounds.getBoundingSphere(new THREE.Sphere());
    sphere.radius ||= 100;
    return sphere;
  }

  place(eye, target, fov = this.camera.fov) {
    this.placing = true;
    this.camera.position.copy(eye);
    this.camera.fov = fov;
    this.controls.target.copy(target);
    this.controls.update();
    this.placing = false;
    this.request();
  }

  /** Takes the program's view again. */
  follow() {
    const {pose: p, width, height, focal, focus, framing, parallel, sensor} = this.frame.lens;
    const eye = vector(p[9], p[10], p[11]), ahead = vector(p[2], p[5], p[8]);
    if (framing || parallel || !Number.isFinite(eye.length() + ahead.length())) {
      this.fit(ahead.length() > 0 ? ahead.negate() : vector(1, 1, 1));
    } else {
      const half = Math.max(height, width / this.camera.aspect) / 2;
      this.place(eye, ahead.multiplyScalar(focus).add(eye), THREE.Math.radToDeg(2 * Math.atan(half / focal)));
      // A camera on a robot may be rolled, which orbiting cannot be.
      if (sensor) this.camera.quaternion.setFromRotationMatrix(setMatrix(new THREE.Matrix4(), p).scale(vector(1, -1, -1)));
    }
    this.steered = false;
  }

  /** Takes everything in, from a direction or else from where the eye is. */
  fit(from = this.camera.position.clone().sub(this.controls.target)) {
    const {center, radius} = this.sphere;
    const back = from.clone().normalize();
    if (Math.abs(back.z) > 0.99999) back.set(0, -0.001, back.z);
    const right = UP.clone().cross(back).normalize(), up = back.clone().cross(right);
    const slope = Math.tan(THREE.Math.degToRad(FIELD_OF_VIEW / 2)) / 1.2;
    let distance = this.bounds.isEmpty() ? radius / slope : radius;
    for (let i = 0; i < 8 && !this.bounds.isEmpty(); i++) {
      const corner = vector(...[0, 1, 2].map((axis) => this.bounds[i >> axis & 1 ? "max" : "min"].getComponent(axis))).sub(center);
      const reach = Math.max(Math.abs(corner.dot(up)), Math.abs(corner.dot(right)) / this.camera.aspect);
      distance = Math.max(distance, corner.dot(back) + reach / slope);
    }
    this.place(back.multiplyScalar(distance).add(center), center, FIELD_OF_VIEW);
    this.steered = true;
  }

  centreOn(point) {
    this.place(this.camera.position.clone().sub(this.controls.target).add(point), point);
    this.steered = true;
  }

  /** The node and the point under a mouse event, or null. */
  pick(event) {
    const ray = new THREE.Raycaster();
    ray.setFromCamera({x: 2 * event.offsetX / this.size.x - 1, y: 1 - 2 * event.offsetY / this.size.y}, this.camera);
    ray.params.Points.threshold = this.camera.position.distanceTo(this.controls.target) / 300;
    const [hit] = ray.intersectObjects(this.figures.filter(({shape}) => shape.kind !== Kind.LINES).map(({object}) => object));
    if (!hit) return null;
    const {node} = hit.object.userData;
    return {node: node < this.frame.legend.nodes.length ? node : -1, point: hit.point};
  }

  setScenery() {
    const {frame, sphere, camera} = this;
    const away = camera.position.distanceTo(this.controls.target);
    const [red, green, blue] = frame.background ?? [0, 0, 0];
    const hasFloor = frame.items.some((item) => item.manner === Manner.GUIDE && item.color[3] < 1);
    const triangles = this.figures.reduce((sum, {shape}) => sum + (shape.corners?.length ?? 0) / 3, 0);
    this.element.style.background = frame.background ? cssColor(frame.background, 255) : "";
    this.ground.visible = this.shows.ground && !frame.lens.sensor && !this.bounds.isEmpty();
    this.ground.grid.visible = !hasFloor;
    this.ground.place(sphere, 0.3 * red + 0.6 * green + 0.1 * blue > 0.5);
    this.ground.shade.visible = this.sun.castShadow = this.ground.visible && triangles < SHADOW_TRIANGLE_LIMIT;
    const reach = sphere.radius * 1.1;
    this.sun.target.position.copy(sphere.center);
    this.sun.position.set(0.25, -0.2, 1).multiplyScalar(2 * reach).add(sphere.center);
    Object.assign(this.sun.shadow.camera, {left: -reach, right: reach, top: reach, bottom: -reach, near: reach / 2, far: 12 * reach});
    this.sun.shadow.camera.updateProjectionMatrix();
    this.axes.visible = this.selected >= 0;
    if (this.axes.visible) setMatrix(this.axes.matrix, frame.poseOf(this.selected)).scale(vector().setScalar(away / 22));
    this.axes.matrixWorldNeedsUpdate = true;
    camera.near = away / 50;
    camera.far = 100 * (camera.position.distanceTo(sphere.center) + sphere.radius);
    camera.updateProjectionMatrix();
  }

  /** Text keeps its place from the upper left corner. Lines in pixels are scaled with the view. */
  drawOverlay() {
    const {frame, size} = this;
    const pen = this.overlay.getContext("2d");
    this.overlay.width = size.x * devicePixelRatio;
    this.overlay.height = size.y * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    for (const {x, y, size: height, color, text} of frame.captions) {
      pen.font = `600 ${height}px system-ui, sans-serif`;
      pen.fillStyle = frame.background ? cssColor(color, 1) : cssColor(color.map((part) => 70 + part * 185 / 255), 1);
      pen.fillText(text, x, y + 8);
    }
    const zoom = Math.min(size.x / frame.lens.width, size.y / frame.lens.height);
    pen.translate((size.x - zoom * frame.lens.width) / 2, (size.y - zoom * frame.lens.height) / 2);
    pen.lineCap = "round";
    for (const item of frame.items.filter(({manner}) => manner === Manner.ON_SCREEN)) {
      const {kind, positions, tints} = this.wire.shapes.get(item.shape);
      const last = kind === Kind.LINES ? 1 : 0;
      pen.lineWidth = item.width;
      for (let i = 0; 3 * i < positions.length; i += last + 1) {
        pen.strokeStyle = cssColor(tints.subarray(4 * i), 1);
        pen.beginPath();
        for (const end of [i, i + last]) pen.lineTo(zoom * positions[3 * end], zoom * positions[3 * end + 1]);
        pen.stroke();
      }
    }
  }

  render() {
    if (!this.frame) return;
    this.arrange();
    this.setScenery();
    this.renderer.render(this.scene, this.camera);
    this.drawOverlay();
  }
}

function groupFigures(figures) {
  const groups = new Map();
  for (const figure of figures) {
    if (!groups.has(figure.shape)) groups.set(figure.shape, []);
    groups.get(figure.shape).push(figure);
  }
  return groups;
}

function sameLens(a, b) {
  return a.focal === b.focal && a.framing === b.framing && a.pose.every((part, i) => Object.is(part, b.pose[i]));
}
