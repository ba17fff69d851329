// A custom output: prints the map's mean colour whenever it changes, for a program that drives a single lamp.
// Run it in a weathergrid home: node ambient-lamp.mjs
import { startMap } from 'weathergrid';

/** @param {import('weathergrid').Frame} frame */
function meanColour({ rgb }) {
  const sums = [0, 0, 0];
  let litCount = 0;
  for (let at = 0; at < rgb.length; at += 3) {
    if (rgb[at] + rgb[at + 1] + rgb[at + 2] > 0) litCount++;
    for (const channel of [0, 1, 2]) sums[channel] += rgb[at + channel];
  }
  return sums.map((sum) => sum / Math.max(litCount, 1));
}

/** @type {import('weathergrid').Output} */
const lamp = {
  name: 'ambient lamp',
  open() {},
  show(frame, brightness) {
    const colour = meanColour(frame).map((level) => Math.round((level * brightness) / 100));
    console.log(colour.join(' '));
  },
  close() {},
};

const map = await startMap({ outputs: [lamp] });
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, map.stop);
