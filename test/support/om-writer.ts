// Writes .om files, with every kind of block that the format has.
const BLOCK = 128;
export const UNKNOWN = 32_767;

const bitsOf = (value) => 32 - Math.clz32(value);

function littleEndian(value, length, bytes = []) {
  for (let i = 0, rest = value; i < length; i++, rest = Math.floor(rest / 256)) bytes.push(rest % 256);
  return bytes;
}

const u64s = (...values) => values.reduce((bytes, value) => littleEndian(value, 8, bytes), []);

function flat(values, width) {
  const bytes = [];
  let held = 0;
  let heldBits = 0;
  for (const value of values) {
    held |= (value & ((1 << width) - 1)) << heldBits;
    for (heldBits += width; heldBits >= 8; heldBits -= 8, held >>>= 8) bytes.push(held & 255);
  }
  return heldBits > 0 ? [...bytes, held] : bytes;
}

function lowBits(values, width) {
  if (values.length < BLOCK) return flat(values, width);
  const lanes = [[], [], [], [], [], [], [], []];
  for (let i = 0; i < BLOCK; i++) lanes[i % 8].push(values[i]);
  const packed = lanes.map((lane) => flat(lane, width));
  const bytes = [];
  for (let at = 0; at < 2 * width; at += 2) for (const lane of packed) bytes.push(lane[at], lane[at + 1]);
  return bytes;
}

function listed(high) {
  if (high < 177) return [high];
  if (high < 16_561) return [177 + ((high - 177) >> 8), (high - 177) & 255];
  return [241 + ((high - 16_561) >> 16), ...littleEndian(high - 16_561, 2)];
}

/** `pick(n)` chooses among n ways to write it. Always 0 gives the plain one. */
function block(values, elementBytes, pick) {
  const widest = bitsOf(Math.max(...values));
  if (widest > 0 && values.every((value) => value === values[0])) {
    return [192 + widest, ...littleEndian(values[0], Math.ceil(widest / 8))];
  }
  const way = widest === 0 ? 0 : pick(4);
  if (way === 0) return [widest, ...lowBits(values, widest)];
  const width = Math.max(widest - 1 - pick(widest), 0);
  const positions = [...values.keys()].filter((i) => values[i] >> width);
  const highs = positions.map((i) => values[i] >> width);
  if (way === 1) {
    const bitmap = flat(
      values.map((value) => Number(value >> width > 0)),
      1,
    );
    return [128 + width, widest - width, ...bitmap, ...flat(highs, widest - width), ...lowBits(values, width)];
  }
  const list = way === 2 ? highs.flatMap(listed) : [255, ...highs.flatMap((high) => littleEndian(high, elementBytes))];
  return [64 + width, highs.length, ...lowBits(values, width), ...list, ...positions];
}

function firstElement(value) {
  if (value < 2 ** 7) return [value];
  if (value < 2 ** 14) return [128 + (value >> 8), value & 255];
  if (value < 2 ** 21) return [192 + (value >> 16), ...littleEndian(value, 2)];
  return [224 + (value >> 24), ...littleEndian(value, 3).reverse()];
}

function sequence(first, differences, elementBytes, pick) {
  const blocks = [firstElement(first)];
  for (let at = 0; at < differences.length; at += BLOCK)
    blocks.push(block(differences.slice(at, at + BLOCK), elementBytes, pick));
  return Buffer.from([].concat(...blocks));
}

/** `stored` holds whole rows of 16-bit values. */
export function packChunk(stored, columns, pick = (_) => 0) {
  const fromRowBefore = (i) => stored[i] - (i < columns ? 0 : stored[i - columns]);
  const zigzags = [];
  for (let i = 1; i < stored.length; i++) {
    const step = ((fromRowBefore(i) - fromRowBefore(i - 1)) << 16) >> 16;
    zigzags.push(step < 0 ? -2 * step - 1 : 2 * step);
  }
  return sequence(stored[0] & 0xffff, zigzags, 2, pick);
}

/** The place and size of each chunk of a grid. */
export function chunksOf({ nx, ny, chunkColumns = 32, chunkRows = 32 }) {
  const chunks = [];
  for (let y = 0; y < ny; y += chunkRows) {
    for (let x = 0; x < nx; x += chunkColumns) {
      chunks.push({ x, y, columns: Math.min(chunkColumns, nx - x), rows: Math.min(chunkRows, ny - y) });
    }
  }
  return chunks;
}

/** One chunk of the values that `storedAt(column, row)` gives. */
export function packWindow({ x, y, columns, rows }, storedAt, pick = undefined) {
  const stored = new Int16Array(columns * rows);
  for (let i = 0; i < stored.length; i++) stored[i] = storedAt(x + (i % columns), y + Math.floor(i / columns));
  return packChunk(stored, columns, pick);
}

/**
 * `arrays` are `{name, unit, scale, offset, nx, ny, chunkColumns, chunkRows, chunks}`, with packed chunks. `facts` are
 * texts and integers by name; without them, the one array is the root.
 */
export function writeOmFile(arrays, facts = undefined, pick = (_) => 0) {
  const parts = [];
  let size = 0;
  function append(bytes) {
    parts.push(Array.isArray(bytes) ? Buffer.from(bytes) : bytes);
    size += bytes.length;
    return { offset: size - bytes.length, length: bytes.length };
  }
  const align = () => append(Buffer.alloc((8 - (size % 8)) % 8));
  function record(type, name, { children = [], head = [], payload = [] }) {
    align();
    const lead = [
      type,
      type === 20 ? 0 : 4,
      ...littleEndian(Buffer.byteLength(name), 2),
      ...littleEndian(children.length, 4),
    ];
    const links = u64s(...children.map(({ length }) => length), ...children.map(({ offset }) => offset));
    return append([...lead, ...head, ...links, ...payload, ...Buffer.from(name)]);
  }
  const fact = ([name, value]) =>
    typeof value === 'string'
      ? record(11, name, { payload: [...u64s(Buffer.byteLength(value)), ...Buffer.from(value)] })
      : record(7, name, { payload: u64s(value) });
  function table(offsets) {
    const slots = [];
    for (let at = 0; at < offsets.length; at += 64) {
      const [first, ...rest] = offsets.slice(at, at + 64);
      slots.push(
        sequence(
          first,
          rest.map((offset, i) => offset - offsets[at + i]),
          8,
          pick,
        ),
      );
    }
    const longest = Math.max(...slots.map(({ length }) => length));
    return append(Buffer.concat(slots.map((slot) => Buffer.concat([slot], longest))));
  }

  append(Buffer.from('OM\x03'));
  const tables = arrays.map(({ chunks }) => [...chunks.map((chunk) => append(chunk).offset), size]).map(table);
  const records = arrays.map(({ name, unit, scale, offset = 0, nx, ny, chunkColumns = 32, chunkRows = 32 }, i) =>
    record(20, name, {
      children: unit === undefined ? [] : [fact(['unit', unit])],
      head: [...u64s(tables[i].length, tables[i].offset, 2), ...new Uint8Array(Float32Array.of(scale, offset).buffer)],
      payload: u64s(ny, nx, chunkRows, chunkColumns),
    }),
  );
  const root = facts ? record(0, '', { children: [...records, ...Object.entries(facts).map(fact)] }) : records[0];
  align();
  append([...Buffer.from('OM\x03\0\0\0\0\0'), ...u64s(root.offset, root.length)]);
  return Buffer.concat(parts);
}

/** A file in memory, as the reader takes it. */
export const bytesSource = (file) => ({
  tail: async (length) => ({ bytes: file.subarray(-length), size: file.length }),
  range: async (offset, length) => file.subarray(offset, offset + length),
});
