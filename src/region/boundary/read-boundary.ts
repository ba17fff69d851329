import { listOf, quoted, UserError } from '../../base/errors.ts';
import { unwrapPolygon } from '../longitude.ts';
import { boundsOfAll, type Outline, type Polygon } from '../outline.ts';
import { collectShapes, type FoundShapes } from './geometry.ts';
import { type Feature, type Layer, labelOf, type ReadContext } from './layer.ts';
import { MemoryBudget } from './memory-budget.ts';
import { readLayers } from './read-layers.ts';
import { selectFeatures, selectLayer } from './select.ts';

export interface BoundaryOptions {
  layer?: string;
  where?: string[];
  crs?: string;
}

/** The usual ways to say longitude and latitude on WGS 84, which need no library. */
const PLAIN_DEGREES = /(CRS:?84|EPSG:+4326)$|^GEOGCS\["(GCS_WGS_1984|WGS 84)"/i;
/** Rounding puts the poles and the date line of many world files a little out of range. */
const SLACK = 0.01;

function checkDegrees(polygons: Polygon[], { file }: Layer, crs: string | undefined): void {
  const { minX, minY, maxX, maxY } = boundsOfAll(polygons.flatMap(({ rings }) => rings));
  const largestX = Math.max(-minX, maxX);
  const largestY = Math.max(-minY, maxY);
  if (largestX <= 540 && largestY <= 90 + SLACK) return;
  if (largestX <= 90 && largestY <= 180) {
    throw new UserError(
      `${file} has latitudes beyond 90°, so its longitudes and latitudes seem to be swapped.`,
      'Export it again with the longitude first.',
    );
  }
  const claim = crs ? 'its coordinate system says degrees' : 'it names no coordinate system';
  throw new UserError(
    `${file} is in metres or feet (such as ${Math.round(maxX)}, ${Math.round(maxY)}), but ${claim}.`,
    'Name the system with --crs, such as --crs EPSG:27700, or put the right .prj file beside a shapefile.',
  );
}

async function toDegrees(
  stored: Polygon[],
  layer: Layer,
  givenCrs: string | undefined,
  warnings: string[],
): Promise<Polygon[]> {
  const crs = givenCrs ?? layer.crs;
  const { polygons, isProjected } =
    crs === undefined || PLAIN_DEGREES.test(crs)
      ? { polygons: stored, isProjected: false }
      : await (await import('./reproject.ts')).reproject(stored, crs, layer.file, givenCrs !== undefined, warnings);
  checkDegrees(polygons, layer, crs);
  // No edge of a projected shape runs the long way round.
  return polygons.map(({ rings, label }) => ({ rings: unwrapPolygon(rings, isProjected ? 180 : undefined), label }));
}

async function polygonsOf(
  { features, file }: Layer,
  others: FoundShapes['others'],
  { memory, onFeature }: ReadContext,
): Promise<Polygon[]> {
  const polygons: Polygon[] = [];
  for (const [done, feature] of features.entries()) {
    onFeature?.(done, features.length);
    const shapes: FoundShapes = { polygons: [], others };
    await collectShapes(await feature.geometry(), shapes, file, memory);
    const label = labelOf(feature);
    for (const rings of shapes.polygons) polygons.push({ rings, label });
  }
  return polygons;
}

/** Keeps the best result that has an area, since the others of a search are other places of the same name. */
async function bestResult(layer: Layer, context: ReadContext, notes: string[]): Promise<Layer> {
  const areas: Feature[] = [];
  for (const feature of layer.features) {
    if ((await polygonsOf({ ...layer, features: [feature] }, new Set(), context)).length > 0) areas.push(feature);
  }
  if (areas.length > 1) {
    const [first, ...rest] = areas.map(
      ({ properties }) =>
        `${quoted(String(properties.display_name ?? properties.name))} (--where result=${properties.result})`,
    );
    notes.push(
      `${layer.file} lists ${areas.length} areas. The first was used: ${first}. The others: ${listOf(rest, 9)}.`,
    );
  }
  return areas.length > 0 ? { ...layer, features: areas.slice(0, 1) } : layer;
}

/** The layers, with only the features that the options choose. */
async function chooseLayers(path: string, options: BoundaryOptions, context: ReadContext, notes: string[]) {
  const found = await readLayers(path, context);
  const layers = options.layer === undefined ? found : selectLayer(found, options.layer, path);
  if (!options.where?.length) {
    return Promise.all(layers.map((layer) => (layer.isRanked ? bestResult(layer, context, notes) : layer)));
  }
  const fault = layers.find(({ whereFault }) => whereFault)?.whereFault;
  if (fault) throw fault;
  const chosen = selectFeatures(
    layers.flatMap(({ features }) => features),
    options.where,
    path,
  );
  return layers.map((layer) => ({ ...layer, features: layer.features.filter((feature) => chosen.has(feature)) }));
}

async function readOutline(
  path: string,
  options: BoundaryOptions,
  context: ReadContext,
  notes: string[],
): Promise<Outline> {
  const layers = await chooseLayers(path, options, context, notes);
  const others: FoundShapes['others'] = new Set();
  const used = new Set<string>();
  const fromEachLayer = async (areasOf: (layer: Layer) => Promise<Polygon[]>) => {
    let all: Polygon[] = [];
    for (const layer of layers) {
      const own = await areasOf(layer);
      if (own.length === 0) continue;
      all = all.concat(await toDegrees(own, layer, options.crs, context.warnings));
      used.add(layer.name);
    }
    return all;
  };
  let polygons = await fromEachLayer((layer) => polygonsOf(layer, others, context));
  if (polygons.length === 0 && others.has('lines')) {
    const { enclosedAreas } = await import('./closed-lines.ts');
    polygons = await fromEachLayer((layer) => enclosedAreas(layer, context));
  }
  if (polygons.length === 0) {
    const holding = others.size > 0 ? `only ${[...others].join(' and ')}` : 'no shape with an area';
    throw new UserError(
      `${options.where?.length ? 'The selection from ' : ''}${path} holds ${holding}, and a boundary needs polygons or a closed line.`,
      `${others.has('lines') ? 'End the line where it starts, use' : 'Use'} a file of areas, or name the place with --place.`,
    );
  }
  if (used.size > 1) notes.push(`The layers ${listOf([...used])} were all used. Add --layer NAME to use only one.`);
  const labels = new Set(polygons.map(({ label }) => label));
  return { title: (labels.size === 1 && polygons[0]!.label) || '', polygons };
}

/** Reads the areas of a boundary file, in degrees. Remarks for the user are added to `notes`. */
export async function readBoundary(
  path: string,
  options: BoundaryOptions,
  notes: string[],
  onFeature?: ReadContext['onFeature'],
): Promise<Outline> {
  const context: ReadContext = { memory: new MemoryBudget(), warnings: [], onFeature };
  try {
    const outline = await readOutline(path, options, context, notes);
    notes.push(...new Set(context.warnings));
    return outline;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    // A warning may be the real cause, as garbled names are of a --where that finds nothing.
    throw new UserError(error.message, [error.remedy, ...new Set(context.warnings)].join(' '));
  }
}
