// The objects of three.js that stand for the items of a frame, and for the ground.
"use strict";

const HIGHLIGHT = new THREE.Color(0.1, 0.3, 0.55);
const BLACK = new THREE.Color(0, 0, 0);

function setMatrix(matrix, p) {
  return matrix.set(p[0], p[1], p[2], p[9], p[3], p[4], p[5], p[10], p[6], p[7], p[8], p[11], 0, 0, 0, 1);
}

function geometryOf(attributes, index) {
  const geometry = new THREE.BufferGeometry();
  for (const [name, attribute] of Object.entries(attributes)) {
    if (attribute) geometry.setAttribute(name, attribute);
  }
  if (index) geometry.setIndex(new THREE.BufferAttribute(index, 1));
  return geometry;
}

/** Makes a shape's geometries at its first use. They are shared by the items that show it. */
function prepareShape(shape) {
  if (shape.geometry) return shape;
  const attribute = (array, size) => array && new THREE.BufferAttribute(array, size, array === shape.tints);
  const position = attribute(shape.positions, 3);
  if (shape.kind === Kind.LINES) {
    shape.geometry = new THREE.LineSegmentsGeometry();
    shape.geometry.setPositions(shape.positions);
    if (shape.tints) {
      shape.geometry.setColors(Float32Array.from(shape.tints.filter((_, i) => i % 4 < 3), (part) => part / 255));
    }
  } else {
    const attributes = {position, normal: attribute(shape.normals, 3), uv: attribute(shape.places, 2), tint: attribute(shape.tints, 4)};
    shape.geometry = geometryOf(attributes, shape.kind === Kind.SURFACE ? shape.corners ?? new Uint32Array() : null);
  }
  shape.creases = shape.creaseEnds && geometryOf({position}, shape.creaseEnds);
  shape.box = new THREE.Box3().setFromArray(shape.positions);
  shape.dispose = () => {
    shape.geometry.dispose();
    shape.creases?.dispose();
  };
  return shape;
}

/** Calls back when the image has been decoded. */
function prepareTexture(entry, onLoad) {
  if (!entry?.file.length) return null;
  if (!entry.texture) {
    const address = URL.createObjectURL(new Blob([entry.file], {type: "image/jpeg"}));
    entry.texture = new THREE.TextureLoader().load(address, () => {
      URL.revokeObjectURL(address);
      onLoad();
    });
    Object.assign(entry.texture, {flipY: false, wrapS: THREE.RepeatWrapping, wrapT: THREE.RepeatWrapping, anisotropy: 4});
    entry.dispose = () => entry.texture.dispose();
  }
  return entry.texture;
}

/** Has a material take the colours of those vertices that have their own. */
function useTints(shader) {
  shader.vertexShader = "attribute vec4 tint; varying vec4 vTint;\n" +
      shader.vertexShader.replace("#include <color_vertex>", "vTint = tint;");
  shader.fragmentShader = "varying vec4 vTint;\n" +
      shader.fragmentShader.replace("#include <color_fragment>", "diffuseColor.rgb = mix(diffuseColor.rgb, vTint.rgb, vTint.a);");
}

function makeObject(shape, manner, map) {
  if (shape.kind === Kind.LINES) {
    const vertexColors = shape.tints ? THREE.VertexColors : THREE.NoColors;
    return new THREE.LineSegments2(shape.geometry, new THREE.LineMaterial({vertexColors}));
  }
  const common = {map, side: THREE.DoubleSide, polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1};
  const object = shape.kind === Kind.POINTS ?
      new THREE.Points(shape.geometry, new THREE.PointsMaterial({sizeAttenuation: false})) :
      new THREE.Mesh(shape.geometry, manner === Manner.UNLIT ?
          new THREE.MeshBasicMaterial(common) :
          new THREE.MeshPhongMaterial({...common, specular: 0x1c1c1c, shininess: 28}));
  if (shape.tints) object.material.onBeforeCompile = useTints;
  return object;
}

/** Shows one item, for as long as the frames have the same shape in its place. */
class Figure {
  constructor(shape, manner, map) {
    this.shape = shape;
    this.manner = manner;
    this.object = makeObject(shape, manner, map);
    Object.assign(this.object, {matrixAutoUpdate: false, renderOrder: manner === Manner.ON_TOP ? 2 : 0, userData: this});
    this.object.material.depthTest = manner !== Manner.ON_TOP;
    if (shape.creases) {
      this.creases = new THREE.LineSegments(shape.creases, new THREE.LineBasicMaterial({color: 0, transparent: true, depthWrite: false}));
      this.object.add(this.creases);
    }
  }

  get isSolid() {
    return this.shape.kind === Kind.SURFACE;
  }

  update(item, {hidden, selected, edges, size}) {
    const {object, object: {material}} = this;
    const opacity = item.color[3];
    this.node = item.node;
    setMatrix(object.matrix, item.pose);
    object.matrixWorldNeedsUpdate = true;
    object.visible = !hidden && opacity > 0;
    object.castShadow = this.isSolid && opacity > 0.5;
    material.color.fromArray(material.map || (material.isLineMaterial && this.shape.tints) ? [1, 1, 1] : item.color);
    material.opacity = opacity;
    // Only what is transparent is drawn late enough to lie on top of all else.
    material.transparent = opacity < 1 || this.manner === Manner.ON_TOP;
    material.depthWrite = !material.transparent;
    material.emissive?.copy(selected ? HIGHLIGHT : BLACK);
    if (selected && material.emissive) material.color.multiplyScalar(0.7);
    if (material.isPointsMaterial) material.size = item.width;
    if (material.isLineMaterial) {
      material.uniforms.opacity.value = opacity;
      material.linewidth = Math.max(item.width, 1.25);
      material.resolution.copy(size);
    }
    if (this.creases) {
      this.creases.visible = edges;
      this.creases.material.opacity = 0.3 * opacity;
    }
  }

  dispose() {
    this.object.parent.remove(this.object);
    this.object.material.dispose();
    this.creases?.material.dispose();
  }
}

/** A grid that fades with the distance, and the shadows on it. */
class Ground extends THREE.Group {
  constructor() {
    super();
    const plane = new THREE.PlaneBufferGeometry(2, 2);
    this.uniforms = {spacing: {value: 1}, ink: {value: new THREE.Color()}};
    this.grid = new THREE.Mesh(plane, new THREE.ShaderMaterial({
      uniforms: this.uniforms,
      extensions: {derivatives: true},
      transparent: true,
      depthWrite: false,
      vertexShader: `
        varying vec2 local, world;
        void main() {
          local = position.xy;
          world = (modelMatrix * vec4(position, 1.0)).xy;
          gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
        }`,
      fragmentShader: `
        uniform float spacing;
        uniform vec3 ink;
        varying vec2 local, world;
        float lines(vec2 at) {
          vec2 width = fwidth(at), away = abs(fract(at + 0.5) - 0.5) / width;
          return (1.0 - min(min(away.x, away.y), 1.0)) * (1.0 - smoothstep(0.1, 0.5, max(width.x, width.y)));
        }
        void main() {
          float strength = 0.05 + max(0.1 * lines(world / spacing), 0.26 * lines(world / spacing / 10.0));
          gl_FragColor = vec4(ink, strength * (1.0 - smoothstep(0.25, 1.0, length(local))));
        }`,
    }));
    this.shade = new THREE.Mesh(plane, new THREE.ShadowMaterial({opacity: 0.3, depthWrite: false}));
    this.shade.receiveShadow = true;
    this.grid.renderOrder = -2;
    this.shade.renderOrder = -1;
    this.add(this.grid, this.shade);
  }

  /** Takes the level of the lowest vertex, and a spacing that suits the size of the scene. */
  settle(figures, {center, radius}) {
    this.level = center.z;
    for (const {shape: {positions: at}, item: {pose, manner}} of figures) {
      for (let i = 0; manner <= Manner.UNLIT && i < at.length; i += 3) {
        const height = pose[6] * at[i] + pose[7] * at[i + 1] + pose[8] * at[i + 2] + pose[11];
        if (height < this.level) this.level = height;
      }
    }
    this.uniforms.spacing.value = 10 ** Math.round(Math.log10(radius / 5));
  }

  /** Keeps its middle under that of the scene. */
  place({center, radius}, onLight) {
    this.position.set(center.x, center.y, this.level - radius / 1000);
    this.scale.setScalar(radius * 3);
    this.uniforms.ink.value.setScalar(onLight ? 0 : 1);
  }
}
