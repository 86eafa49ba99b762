// Times Manifold on two spheres of 100,352 triangles, or writes them as OBJ files for booleans.l.
//     node manifold.mjs idle|write|sphere|drill
import fs from 'fs';
import Module from 'manifold-3d';

const wasm = await Module();
wasm.setup();
const task = process.argv[2];

function write(solid, name) {
  const {vertProperties: points, triVerts: corners} = solid.getMesh();
  const lines = [];
  for (let i = 0; i < points.length; i += 3) lines.push(`v ${points.slice(i, i + 3).join(' ')}`);
  for (let i = 0; i < corners.length; i += 3)
    lines.push(`f ${corners.slice(i, i + 3).map((corner) => corner + 1).join(' ')}`);
  fs.writeFileSync(name, lines.join('\n') + '\n');
}

function subtract(a, b) {
  let least = Infinity, volume = 0;
  for (let round = 0; round < 5; round++) {
    const start = process.cpuUsage();
    const result = a.subtract(b);
    result.numTri(); // Manifold puts the work off until it is asked.
    const spent = process.cpuUsage(start);
    least = Math.min(least, (spent.user + spent.system) / 1000);
    volume = result.volume();
    result.delete();
  }
  console.log('@@', least, volume);
}

if (task !== 'idle') {
  const a = wasm.Manifold.sphere(100, 448);
  const b = task === 'drill' ? wasm.Manifold.cylinder(300, 5, 5, 16).translate([11, 7, -150])
                             : a.rotate([10, 20, 30]).translate([50, 31, 17]);
  b.numTri();
  if (task === 'write') {
    write(a, 'first.obj');
    write(b, 'second.obj');
  } else {
    subtract(a, b);
  }
}
