import { UserError } from '../../base/errors.ts';
import { decodeText } from '../../base/text-file.ts';
import type { Layer } from './layer.ts';
import { isShp } from './shp-records.ts';
import { BOUNDARY_FILE, findSources, type SourceFile } from './source-files.ts';

const USE_A_KNOWN_FORMAT =
  'Use a shapefile (loose or zipped), or a GeoJSON, TopoJSON, KML or KMZ file. QGIS can convert others, such as GeoPackage.';

async function readText(bytes: Buffer, path: string): Promise<Layer[]> {
  // Control-Z and NUL are what old editors and interrupted downloads leave at the end.
  let end = bytes.length;
  if (!bytes.subarray(0, 100).includes(0)) while (end > 0 && [0, 0x1a].includes(bytes[end - 1]!)) end--;
  const text = (await decodeText(bytes.subarray(0, end))).trim();
  if (text === '') throw new UserError(`${path} is empty.`, 'Download or export it again.');
  if ('{[/\x1e'.includes(text[0]!)) return (await import('./json-layers.ts')).readJsonLayers(text, path);
  if (/^<(!doctype )?html/i.test(text)) {
    throw new UserError(`${path} is a web page, not a boundary.`, 'Download the file itself, by its "raw" link.');
  }
  if (text.startsWith('version https://git-lfs')) {
    throw new UserError(`${path} is a Git LFS pointer, not a boundary.`, 'Download the file that it stands for.');
  }
  const isKml = text.startsWith('<') && /<(kml|Placemark)\b/.test(text);
  return isKml ? [(await import('./kml.ts')).readKml(bytes, text, path)] : [];
}

/** The contents decide the format, for names mislead: TopoJSON is often `.json`, and a KMZ is often `.kml`. */
async function readFiles(chosen: SourceFile[], beside: SourceFile[], isInZip = false): Promise<Layer[]> {
  let layers: Layer[] = [];
  for (const { path, read } of chosen) {
    const bytes = await read();
    if (!isInZip && bytes.toString('latin1', 0, 2) === 'PK') {
      const files = (await import('./zip.ts')).unzip(bytes, path);
      const boundaries = files.filter((file) => BOUNDARY_FILE.test(file.path));
      layers = layers.concat(await readFiles(boundaries, files, true));
    } else if (isShp(bytes) || /\.shp$/i.test(path)) {
      layers.push(await (await import('./shapefile.ts')).readShapefile(bytes, path, beside));
    } else {
      layers = layers.concat(await readText(bytes, path));
    }
  }
  return layers;
}

export async function readLayers(path: string): Promise<Layer[]> {
  const { chosen, beside } = await findSources(path);
  const layers = await readFiles(chosen, beside);
  if (layers.length === 0) throw new UserError(`${path} holds no boundary in a known format.`, USE_A_KNOWN_FORMAT);
  return layers;
}
