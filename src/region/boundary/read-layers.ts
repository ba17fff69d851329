import { UserError } from '../../base/errors.ts';
import { gunzipped, isGzip } from './gzip.ts';
import type { Layer, ReadContext } from './layer.ts';
import { otherFormatError, unknownFormatError } from './other-formats.ts';
import { readHead } from './read-text.ts';
import { isShp } from './shp-records.ts';
import {
  BOUNDARY_FILE,
  findSources,
  isBoundaryPart,
  POSSIBLE_BOUNDARY_FILE,
  type SourceFile,
  withoutGz,
} from './source-files.ts';

/** A zip or a folder. */
interface Container {
  paths: string[];
  open(isWanted: (path: string) => boolean): SourceFile[];
}

/** An archive can be made to hold itself, so unpacking stops at this depth. */
const MOST_NESTING = 4;
const WKT_SHAPE =
  /(POINT|STRING|POLYGON|CURVE|SURFACE|RING)\s*(ZM?|M)?\s*(\([\s(]*[-+.\d]|EMPTY\b)|\b0[01][\dA-F]{40}/i;

/** A title and the name of a ring are followed by points, one on a line. */
function isPoly(head: string, path: string): boolean {
  const lines = head.split(/\s*[\r\n]\s*/, 8);
  const isPoint = (line: string) => /^[-+.\dE]+\s+[-+.\dE]+$/i.test(line);
  return /\.poly$/i.test(withoutGz(path)) || (lines.slice(2, 5).filter(isPoint).length === 3 && !isPoint(lines[0]!));
}

async function readTextFormat(bytes: Buffer, path: string, context: ReadContext): Promise<Layer[]> {
  const head = await readHead(bytes);
  if (head === '') throw new UserError(`${path} is empty.`, 'Download or export it again.');
  if ('{[/\x1e'.includes(head[0]!)) return (await import('./json-layers.ts')).readJsonLayers(bytes, path, context);
  if (/^<(!doctype )?html/i.test(head)) {
    throw new UserError(`${path} is a web page, not a boundary.`, 'Download the file itself, by its "raw" link.');
  }
  if (head.startsWith('version https://git-lfs')) {
    throw new UserError(`${path} is a Git LFS pointer, not a boundary.`, 'Download the file that it stands for.');
  }
  if (head.startsWith('<')) {
    if (/<(searchresults|lookupresults|reversegeocode)\b/.test(head)) {
      return [await (await import('./nominatim.ts')).readNominatimXml(bytes, path, context)];
    }
    if (/<(kml|Placemark)\b/.test(head)) return [await (await import('./kml.ts')).readKml(bytes, path, context)];
    return /<gpx\b/.test(head) ? [await (await import('./gpx.ts')).readGpx(bytes, path, context)] : [];
  }
  // Binary formats may hold the same words.
  if (head.includes('\0')) return [];
  if (WKT_SHAPE.test(head)) return (await import('./wkt-layers.ts')).readWktLayers(bytes, path, context);
  return isPoly(head, path) ? [await (await import('./poly.ts')).readPoly(bytes, path, context)] : [];
}

/** The contents decide the format, for names mislead: TopoJSON is often `.json`, and a KMZ is often `.kml`. */
async function readFormat(bytes: Buffer, path: string, beside: SourceFile[], context: ReadContext): Promise<Layer[]> {
  if (isShp(bytes) || /\.shp$/i.test(withoutGz(path))) {
    return [await (await import('./shapefile.ts')).readShapefile(bytes, path, beside, context)];
  }
  if (bytes.toString('latin1', 0, 15) === 'SQLite format 3') {
    return (await import('./geopackage.ts')).readGeoPackage(bytes, path, context);
  }
  if (/\.e?wkb$/i.test(withoutGz(path)) && bytes[0]! <= 1) {
    return [(await import('./wkb.ts')).wkbLayer(bytes, path, context.memory)];
  }
  return readTextFormat(bytes, path, context);
}

/** A layer with no features, which carries the reason. It is reported only if no other file has features. */
const emptyLayers = (file: string, emptyFault?: UserError): Layer[] =>
  emptyFault ? [{ name: '', file, features: [], emptyFault }] : [];

async function readSourceFile(
  file: SourceFile,
  beside: SourceFile[],
  context: ReadContext,
  depth: number,
): Promise<Layer[]> {
  const { path } = file;
  const bytes = await file.read();
  const isZip = /^PK\p{Cc}/u.test(bytes.toString('latin1', 0, 3));
  if ((isZip || isGzip(bytes)) && depth >= MOST_NESTING) {
    throw new UserError(`${path} is an archive inside too many others.`, 'Unpack it, and name the file inside.');
  }
  if (isGzip(bytes)) {
    return readSourceFile(
      { path, read: async () => gunzipped(bytes, path, context.memory) },
      beside,
      context,
      depth + 1,
    );
  }
  const layers = isZip
    ? await readContainer((await import('./zip.ts')).openZip(bytes, path, context.memory), context, depth + 1)
    : await readFormat(bytes, path, beside, context);
  return layers.length > 0 ? layers : emptyLayers(path, otherFormatError(path, isZip ? undefined : bytes));
}

const hasFeatures = (layers: Layer[]) => layers.some(({ features }) => features.length > 0);

async function readContainer({ paths, open }: Container, context: ReadContext, depth: number): Promise<Layer[]> {
  let layers: Layer[] = [];
  const parts = open(isBoundaryPart);
  for (const file of parts.filter(({ path }) => BOUNDARY_FILE.test(path))) {
    layers = layers.concat(await readSourceFile(file, parts, context, depth));
  }
  if (hasFeatures(layers)) return layers;
  // Shapes go before pictures, which are often only a preview or an icon.
  const others = paths.filter((path) => !/\.(png|jpe?g|pdf|svg)$/i.test(path));
  layers = layers.concat(others.flatMap((path) => emptyLayers(path, otherFormatError(path))).slice(0, 1));
  for (const file of open((path) => POSSIBLE_BOUNDARY_FILE.test(path))) {
    // These may be an empty file or a web page with no harm, so their faults count only if nothing else is found.
    const found = await readSourceFile(file, [], context, depth).catch((error) => {
      if (!(error instanceof UserError)) throw error;
      return emptyLayers(file.path, error);
    });
    layers = layers.concat(found);
  }
  return layers;
}

export async function readLayers(path: string, context: ReadContext): Promise<Layer[]> {
  const { chosen, beside } = await findSources(path);
  const folder: Container = {
    paths: beside.map((file) => file.path),
    open: (isWanted) => beside.filter((file) => isWanted(file.path)),
  };
  const layers = chosen ? await readSourceFile(chosen, beside, context, 0) : await readContainer(folder, context, 0);
  if (layers.length === 0) throw unknownFormatError(path);
  const fault = layers.find(({ emptyFault }) => emptyFault)?.emptyFault;
  if (fault && !hasFeatures(layers)) throw fault;
  return layers.filter(({ emptyFault }) => !emptyFault);
}
