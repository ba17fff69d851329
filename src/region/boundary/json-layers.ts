import { messageOf, UserError } from '../../base/errors.ts';
import { LARGE_JSON_BYTES, withCoordinates, withoutCoordinates } from './large-geojson.ts';
import { damaged, type Feature, isRecord, type Layer, propertiesOf, type ReadContext, truncated } from './layer.ts';
import { textBytes, weigh } from './memory-budget.ts';
import { conversionAdvice } from './other-formats.ts';
import { readText } from './read-text.ts';
import { layerNameOf } from './source-files.ts';
import { topologyLayers } from './topology-layers.ts';

/** It starts each line of a GeoJSON text sequence. */
const RECORD_SEPARATOR = '\x1e';
const GEOMETRY_TYPE = /^((Multi)?(Point|LineString|Polygon)|GeometryCollection)$/;
/** The heap that parsed JSON and its features take, by the characters that start an object, a list and a member. */
const HEAP_BYTES = { '{': 130, '[': 50, ':': 20, ',': 16 };

/** Strings, which must be stepped over, and then comments, commas before a closing bracket, and Python's NaN. */
const LOOSE_JSON = /("[^"\\]*(?:\\.[^"\\]*)*")|\/\/.*|\/\*[\s\S]*?\*\/|,(?=\s*[\]}])|(NaN|-?Infinity)/g;

function parseJson(text: string, path: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return parseLooseJson(text, path);
  }
}

/** Reads what scripts and people write that is not quite JSON. */
function parseLooseJson(loose: string, path: string): unknown {
  const text = loose.replace(LOOSE_JSON, (_, string, unknown) => string ?? (unknown ? 'null' : ''));
  const lines = text
    .replaceAll(RECORD_SEPARATOR, '')
    .split(/[\n\r]+/)
    .filter((line) => line.trim());
  // One feature to a line, as ogr2ogr and osmium can write.
  const isSequence = lines.length > 1 && lines.every((line) => /^\{.*\}\s*$/.test(line));
  try {
    return isSequence ? lines.map((line) => JSON.parse(line)) : JSON.parse(text.replace(RECORD_SEPARATOR, ''));
  } catch (error) {
    const position = Number(/position (\d+)/.exec(messageOf(error))?.[1] ?? 0);
    if (position >= text.trimEnd().length || /end of JSON/.test(messageOf(error))) {
      throw truncated(path, 'its JSON stops before the end');
    }
    throw damaged(path, `it is not valid JSON (${messageOf(error)})`);
  }
}

function isNominatimResult(json: unknown): json is Record<string, unknown> {
  if (!isRecord(json) || json.type === 'Feature') return false;
  return (
    'geojson' in json || (('place_id' in json || 'osm_id' in json) && ('display_name' in json || 'localname' in json))
  );
}

/** The `crs` member of GeoJSON as it was before 2016. */
function legacyCrs(document: unknown): string | undefined {
  const crs = isRecord(document) ? document.crs : undefined;
  if (typeof crs === 'string') return crs;
  if (!isRecord(crs) || !isRecord(crs.properties)) return undefined;
  const { name, code, href } = crs.properties;
  const named = name ?? code ?? href;
  return named === undefined ? undefined : String(named);
}

/** The features of a collection, a feature, a bare geometry or a list of those. Undefined for any other JSON. */
function geoJsonFeatures(json: unknown, decode = (geometry: unknown) => geometry): Feature[] | undefined {
  const members = isRecord(json) && json.type === 'FeatureCollection' ? json.features : json;
  if (Array.isArray(members)) {
    return members.flatMap((member) => (isRecord(member) && geoJsonFeatures(member, decode)) || []);
  }
  if (!isRecord(json)) return undefined;
  if (json.type === 'Feature' || 'geometry' in json) {
    return [{ properties: propertiesOf(json), geometry: () => decode(json.geometry) }];
  }
  return GEOMETRY_TYPE.test(String(json.type)) ? [{ properties: {}, geometry: () => decode(json) }] : undefined;
}

/** GeoJSON is one layer, and TopoJSON has one for each of its objects. JSON of an unknown kind has none. */
export async function readJsonLayers(bytes: Buffer, file: string, context: ReadContext): Promise<Layer[]> {
  const { memory } = context;
  const stripped = bytes.length > LARGE_JSON_BYTES ? withoutCoordinates(bytes, file) : bytes;
  // The text is copied twice more if it has to be mended.
  memory.reserve(file, stripped.length + weigh(stripped, HEAP_BYTES), 3 * textBytes(stripped));
  const json = parseJson(await readText(stripped, file, context), file);
  const decode = (geometry: unknown) =>
    stripped === bytes ? geometry : withCoordinates(geometry, bytes, file, memory);
  const crs = legacyCrs(json);
  if (isRecord(json) && json.type === 'Topology') {
    return topologyLayers(json, file).map((layer) => ({ ...layer, crs }));
  }
  if (isRecord(json) && 'spatialReference' in json && 'features' in json) {
    throw new UserError(
      `${file} is Esri JSON, not GeoJSON.`,
      `Ask the server for GeoJSON, with f=geojson. ${conversionAdvice(file)}`,
    );
  }
  const results: unknown[] = Array.isArray(json) ? json : [json];
  if (results.length > 0 && results.every(isNominatimResult)) {
    const { nominatimLayer } = await import('./nominatim.ts');
    return [nominatimLayer(results, file, context, decode)];
  }
  const features = geoJsonFeatures(json, decode);
  return features ? [{ name: layerNameOf(file), file, crs, features }] : [];
}
