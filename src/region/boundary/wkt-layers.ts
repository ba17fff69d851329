import { parse } from 'csv-parse/sync';
import { quoted } from '../../base/errors.ts';
import { damaged, type Feature, type Layer, type ReadContext } from './layer.ts';
import { FEATURE_BYTES, textBytes, weigh } from './memory-budget.ts';
import { readText } from './read-text.ts';
import { layerNameOf } from './source-files.ts';
import { crsOfWkb, parseWkb } from './wkb.ts';
import { parseWkt, WKT_TYPE } from './wkt.ts';

/** WKT with any SRID before it, or WKB in hexadecimal, which is how PostGIS prints a geometry. */
const SHAPE_START = `(?:SRID\\s*=\\s*(-?\\d+)\\s*;\\s*)?\\b(?=${WKT_TYPE})|\\b(0[01][\\dA-F]{40}[\\dA-F]*)`;
const SHAPE_CELL = new RegExp(`^\\s*(?:${SHAPE_START})`, 'i');
/** The heap that shapes and fields take, by the characters that start a part, a point or cell, and a row. */
const HEAP_BYTES = { '(': 300, ',': 50, ';': 50, '\t': 50, '\n': 20 };

type Found = Feature & { crs: string | undefined };

/** The shapes in a text, whatever stands between them: line breaks, commas, quotes or the frame of a query's result. */
function shapesIn(text: string, properties: Feature['properties'], file: string, { memory }: ReadContext): Found[] {
  const found: Found[] = [];
  const starts = new RegExp(SHAPE_START, 'gi');
  for (;;) {
    const from = starts.lastIndex;
    const match = starts.exec(text);
    const stray = /\w*\s*\(\s*\(?\s*-?[\d.]+\s+-?[\d.]+/.exec(text.slice(from, match?.index).slice(0, 10_000));
    if (stray) throw damaged(file, `${quoted(stray[0].trim())} starts no known kind of shape`);
    if (!match) return found;
    memory.reserve(file, FEATURE_BYTES);
    const [, srid, , hexadecimal] = match;
    if (hexadecimal) {
      const bytes = Buffer.from(hexadecimal, 'hex');
      found.push({ properties, crs: crsOfWkb(bytes), geometry: () => parseWkb(bytes, file, memory) });
    } else {
      const { shape, end } = parseWkt(text, starts.lastIndex, file);
      found.push({ properties, crs: Number(srid) > 0 ? `EPSG:${srid}` : undefined, geometry: () => shape });
      starts.lastIndex = end;
    }
  }
}

/** The rows of a CSV file with a heading and a column of shapes, as QGIS and open-data portals export. */
function tableIn(text: string): Record<string, string>[] | undefined {
  const heading = /^.*/.exec(text)![0];
  const delimiter = ['\t', ';', '|', ','].find((character) => heading.includes(character));
  if (!delimiter || new RegExp(SHAPE_START, 'i').test(heading)) return undefined;
  try {
    const rows = parse<Record<string, string>>(text, {
      delimiter,
      columns: true,
      skip_empty_lines: true,
      relax_quotes: true,
    });
    return rows.some((row) => Object.values(row).some((cell) => SHAPE_CELL.test(cell))) ? rows : undefined;
  } catch {
    return undefined;
  }
}

/** A text of shapes in WKT or hexadecimal WKB. It gives a layer for each coordinate system, all of one name. */
export async function readWktLayers(bytes: Buffer, file: string, context: ReadContext): Promise<Layer[]> {
  context.memory.reserve(file, weigh(bytes, HEAP_BYTES), 2 * textBytes(bytes));
  const text = await readText(bytes, file, context);
  const found =
    tableIn(text)?.flatMap((row) => {
      const cells = Object.entries(row);
      const properties = Object.fromEntries(cells.filter(([, cell]) => !SHAPE_CELL.test(cell)));
      return cells.flatMap(([, cell]) => (SHAPE_CELL.test(cell) ? shapesIn(cell, properties, file, context) : []));
    }) ?? shapesIn(text, {}, file, context);
  return [...new Set(found.map(({ crs }) => crs))].map((crs) => ({
    name: layerNameOf(file),
    file,
    crs,
    features: found.filter((feature) => feature.crs === crs),
  }));
}
