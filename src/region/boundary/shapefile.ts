import { basename } from 'node:path';
import { openShp } from 'shapefile';
import { decodeText } from '../../base/text-file.ts';
import { readDbf } from './dbf.ts';
import { damaged, type Layer } from './layer.ts';
import { nestRings } from './nest-rings.ts';
import { HEADER_BYTES, shpRecords } from './shp-records.ts';
import { companion, type SourceFile, stemOf } from './source-files.ts';

const POLYLINE = 3;
const POLYGON_TYPES = [5, 15, 25];
const POINT_TYPES = [1, 8, 11, 18, 21, 28];
const LINE_TYPES = [3, 13, 23];

/**
 * Has `shapefile` decode one polygon record. It is passed as a polyline, which has the same layout, because the
 * library would sort a polygon's rings into shells and holes by their winding alone.
 */
async function decodeRings(record: Buffer, path: string): Promise<number[][][]> {
  const length = record.length < 44 ? Infinity : 44 + 4 * record.readUInt32LE(36) + 16 * record.readUInt32LE(40);
  if (length > record.length) throw damaged(path, 'a shape states more points than it holds');
  const file = Buffer.concat([Buffer.alloc(HEADER_BYTES + 8), record.subarray(0, length)]);
  file.writeInt32LE(POLYLINE, 32);
  file.writeInt32BE(length / 2, HEADER_BYTES + 4);
  file.writeInt32LE(POLYLINE, HEADER_BYTES + 8);
  const { value } = await (await openShp(file)).read();
  if (value.type === 'LineString') return [value.coordinates];
  return value.type === 'MultiLineString' ? value.coordinates : [];
}

async function geometryOf(record: Buffer, path: string): Promise<unknown> {
  const type = record.readInt32LE(0);
  if (POLYGON_TYPES.includes(type)) {
    return { type: 'MultiPolygon', coordinates: nestRings(await decodeRings(record, path)) };
  }
  if (POINT_TYPES.includes(type)) return { type: 'Point' };
  return LINE_TYPES.includes(type) ? { type: 'LineString' } : null;
}

export async function readShapefile(shp: Buffer, path: string, beside: SourceFile[]): Promise<Layer> {
  const [shx, dbf, cpg, prj] = ['.shx', '.dbf', '.cpg', '.prj'].map((part) => companion(beside, path, part));
  const textOf = async (file?: SourceFile) => file && (await decodeText(await file.read())).replaceAll('\0', '').trim();
  const records = shpRecords(shp, await shx?.read(), path);
  const rows = dbf && readDbf(await dbf.read(), dbf.path, await textOf(cpg));
  if (rows && rows.length !== records.length) {
    throw damaged(path, `it has ${records.length} shapes but its .dbf has ${rows.length} rows, so one is incomplete`);
  }
  const features = records.flatMap((record, index) => {
    const properties = rows ? rows[index] : {};
    return properties ? { properties, geometry: () => geometryOf(record, path) } : [];
  });
  return { name: basename(stemOf(path)), file: path, crs: (await textOf(prj)) || undefined, features };
}
