// Validate a .glb with Khronos's validator, and play it in three.js: node gltf.mjs PACKAGES FILE SECONDS...
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";

const [packages, file, ...times] = process.argv.slice(2);
const load = (path) => import(pathToFileURL(`${packages}/node_modules/three/${path}`));
const three = await load("build/three.module.js");
const { GLTFLoader } = await load("examples/jsm/loaders/GLTFLoader.js");
const bytes = new Uint8Array(readFileSync(file));
const { issues } = await createRequire(`${packages}/`)("gltf-validator").validateBytes(bytes);

// Decoding images needs a browser.
const loader = new GLTFLoader().register(() => ({ name: "blank", loadTexture: async () => new three.Texture() }));
const { scene, animations } = await loader.parseAsync(bytes.buffer, "");
const mixer = new three.AnimationMixer(scene);
mixer.clipAction(animations[0]).play();
const poses = times.map((time) => {
  mixer.setTime(Number(time));
  const joints = {};
  scene.traverse((node) => {
    if (node.isBone) joints[node.userData.name] = node.getWorldPosition(new three.Vector3()).toArray();
  });
  return joints;
});
console.log(JSON.stringify({ issues, poses }));
