import type { Arcs } from './arcs.ts';

const MINUS = 0x2d;
const ZERO = 0x30;
const NINE = 0x39;

/** Where the value of the outermost object's "arcs" starts. Its geometries have members of that name too. */
function findArcs(text: string): number | undefined {
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(/"arcs"\s*:\s*|"[^"\\]*(?:\\.[^"\\]*)*"|[{}]/g)) {
    if (token === '{' || token === '}') depth += token === '{' ? 1 : -1;
    else if (depth === 1 && /^"arcs"\s*:/.test(token)) return index + token.length;
  }
  return undefined;
}

const VERTEX = String.raw`\[\s*-?\d{1,9}\s*,\s*-?\d{1,9}\s*\]\s*`;
/** Vertices of whole numbers, up to where the next one or the next arc starts, or to the end. Few, to spare the stack. */
const RUN = new RegExp(String.raw`${VERTEX}(?:,\s*${VERTEX}){0,999}(?:,\s*|(\]\s*,\s*\[\s*)|(\]\s*\]))`, 'y');

/** Copies the numbers in a stretch of text that is known to hold only whole ones, and gives the new count. */
function readNumbers(text: string, from: number, to: number, values: Int32Array, filled: number): number {
  let count = filled;
  for (let at = from; at < to; at++) {
    let code = text.charCodeAt(at);
    if (code < ZERO || code > NINE) continue;
    const isNegative = text.charCodeAt(at - 1) === MINUS;
    let value = 0;
    for (; code >= ZERO && code <= NINE; code = text.charCodeAt(++at)) value = 10 * value + code - ZERO;
    values[count++] = isNegative ? 0 - value : value;
  }
  return count;
}

/**
 * Takes the arcs out of the text of a quantised topology, and leaves an empty list in their place. They are nearly all
 * of the file, and JSON.parse would make an array of each vertex. Undefined for any other text.
 */
export function liftArcs(text: string): { arcs: Arcs; rest: string } | undefined {
  const start = text.includes('"Topology"') ? findArcs(text) : undefined;
  const opening = start === undefined ? null : /^\[\s*\[\s*/.exec(text.slice(start, start + 200));
  if (start === undefined || !opening) return undefined;
  // The shortest vertex, "[0,0],", takes three characters for each number.
  const values = new Int32Array(Math.ceil((text.length - start) / 3));
  const starts = [0];
  let count = 0;
  RUN.lastIndex = start + opening[0].length;
  for (let run = RUN.exec(text); run; run = RUN.exec(text)) {
    count = readNumbers(text, run.index, RUN.lastIndex, values, count);
    if (run[1] || run[2]) starts.push(count);
    if (run[2]) return { arcs: { values, starts }, rest: `${text.slice(0, start)}[]${text.slice(RUN.lastIndex)}` };
  }
  return undefined;
}
