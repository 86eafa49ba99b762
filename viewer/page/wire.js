// Reading the records that viewer/wire.h describes.
"use strict";

const Manner = {PLAINLY: 0, UNLIT: 1, ON_TOP: 2, ON_SCREEN: 3, GUIDE: 4};
const Kind = {SURFACE: 0, LINES: 1, POINTS: 2};
const POSE_WORDS = 12;

/** Takes words, floats and arrays from a stretch of a buffer, in turn. */
class Cursor {
  constructor(buffer, start = 0, length = buffer.byteLength) {
    this.data = new DataView(buffer, start, length);
    this.at = 0;
  }

  get left() {
    return this.data.byteLength - this.at;
  }

  word() {
    return this.data.getInt32((this.at += 4) - 4, true);
  }

  id() {
    return `${this.word()}:${this.word()}`;
  }

  take(Type, count) {
    const array = new Type(this.data.buffer, this.data.byteOffset + this.at, count);
    this.at += (array.byteLength + 3) & ~3;
    return array;
  }

  floats(count) {
    return this.take(Float32Array, count);
  }

  /** An array that comes after the count of its words; null if it is empty. */
  array(Type) {
    const words = this.word();
    return words ? this.take(Type, words * 4 / Type.BYTES_PER_ELEMENT) : null;
  }

  text(length = this.left) {
    return new TextDecoder().decode(this.take(Uint8Array, length));
  }
}

function readShape(from) {
  return {
    texture: from.id(),
    kind: from.word(),
    positions: from.array(Float32Array) ?? new Float32Array(),
    normals: from.array(Float32Array),
    places: from.array(Float32Array),
    tints: from.array(Uint8Array),
    corners: from.array(Uint32Array),
    creaseEnds: from.array(Uint32Array),
  };
}

/** See lib/viewer/legend.l. */
function readLegend(text) {
  const [title, edition = "", ...lines] = text.split("\n");
  const legend = {title, edition, nodes: [], sliders: []};
  for (const [kind, ...fields] of lines.map((line) => line.split("\t"))) {
    if (kind === "node") {
      legend.nodes.push({parent: Number(fields[0]), name: fields[1]});
    } else if (kind === "slider") {
      const [node, min, max] = fields.map(Number);
      legend.sliders.push({node, min, max, unit: fields[3], name: fields[4]});
    }
  }
  return legend;
}

function readWindows(text) {
  return text.split("\n").slice(1).map((line) => {
    const [number, sensor, title] = line.split("\t");
    return {number: Number(number), sensor: sensor === "1", title};
  });
}

/** The words of a frame, from those of the one before and the runs that have changed. */
function applyChanges(before, from) {
  const words = new Uint32Array(from.word());
  words.set(before.subarray(0, words.length));
  while (from.left) {
    const start = from.word();
    words.set(from.array(Uint32Array), start);
  }
  return words;
}

/** A pose is a rotation, row after row, and then a position. */
function readFrame({words, legend}) {
  const from = new Cursor(words.buffer);
  const pose = from.floats(POSE_WORDS);
  const [width, height, focal, focus] = from.floats(4);
  const flags = from.word();
  const [parallel, sensor, framing, edges] = [1, 2, 4, 8].map((bit) => Boolean(flags & bit));
  const background = from.floats(4);
  const readings = from.array(Float32Array) ?? new Float32Array();
  const items = Array.from({length: from.word()}, () => ({
    shape: from.id(),
    pose: from.floats(POSE_WORDS),
    color: from.floats(4),
    width: from.floats(1)[0],
    manner: from.word(),
    node: from.word(),
  }));
  const captions = Array.from({length: from.word()}, () => {
    const [x, y, size] = from.floats(3);
    return {x, y, size, color: from.take(Uint8Array, 4), text: from.text(from.word())};
  });
  return {
    lens: {pose, width, height, focal, focus, parallel, sensor, framing},
    background: background[3] ? background : null,
    poseOf: (node) => readings.subarray(node * POSE_WORDS, (node + 1) * POSE_WORDS),
    values: readings.subarray(legend.nodes.length * POSE_WORDS),
    edges, items, captions, legend,
  };
}

/** What one socket or one file has told so far. */
class Wire {
  constructor() {
    this.shapes = new Map();
    this.textures = new Map();
    this.legend = readLegend("");
    this.words = new Uint32Array();
  }

  /** Gives the frames of a message, still as words, and its other news. */
  read(buffer) {
    const news = {frames: [], windows: null, ended: false};
    const readers = {
      1: (from) => this.textures.set(from.id(), {file: from.take(Uint8Array, from.left)}),
      2: (from) => this.shapes.set(from.id(), readShape(from)),
      3: (from) => this.legend = readLegend(from.text()),
      4: (from) => {
        this.words = applyChanges(this.words, from);
        news.frames.push({words: this.words, legend: this.legend});
      },
      5: (from) => news.windows = readWindows(from.text()),
      6: () => news.ended = true,
    };
    for (const message = new Cursor(buffer); message.left > 0;) {
      const kind = message.word();
      const contents = message.take(Uint8Array, message.word());
      readers[kind](new Cursor(buffer, contents.byteOffset, contents.length));
    }
    return news;
  }

  /** Drops what the frame does not use, as the server expects. With none, drops everything. */
  keepOnlyFor(frame) {
    const used = new Set(frame?.items.flatMap(({shape}) => [shape, this.shapes.get(shape).texture]));
    for (const table of [this.shapes, this.textures]) {
      for (const [id, entry] of table) {
        if (!used.has(id)) {
          entry.dispose?.();
          table.delete(id);
        }
      }
    }
  }
}
