import { UserError } from '../../base/errors.ts';
import { shellWord } from '../../system/programs.ts';

/** A format that is recognised but not read, by the start of its contents or else by its name. */
interface OtherFormat {
  name: string;
  start?: RegExp;
  extension: RegExp;
  /** The one layer to convert. */
  layer?: string;
  /** For what ogr2ogr cannot convert. */
  remedy?: string;
}

const UNPACK = 'Unpack it, and name the file inside.';
const USE_SHAPES = 'Use a file of shapes, or name the place with --place.';

const OTHER_FORMATS: OtherFormat[] = [
  { name: 'a FlatGeobuf file', start: /^fgb.fgb/s, extension: /\.fgb$/i },
  { name: 'a GeoParquet file', start: /^PAR1/, extension: /\.(geo)?parquet$/i },
  { name: 'a GML file', start: /^[^<]{0,9}<.*opengis\.net\/gml/s, extension: /\.gml$/i },
  {
    name: 'OpenStreetMap data',
    start: /^.{6}OSMHeader|<osm[\s>]/s,
    extension: /\.(osm|pbf|o5m)$/i,
    layer: 'multipolygons',
  },
  {
    name: "OpenStreetMap's own JSON",
    start: /"generator": *"(Overpass|openstreetmap|CGImap)/i,
    extension: /\.osm\.json$/i,
    remedy: 'Export it as GeoJSON, which Overpass Turbo offers.',
  },
  { name: 'an Esri File Geodatabase', extension: /\.gdb[\\/]?$|\.gdbtable$/i },
  { name: 'an Esri Personal Geodatabase', start: /^.{4}Standard Jet DB/s, extension: /\.mdb$/i },
  { name: 'an Arc/Info export', start: /^EXP +\d/, extension: /\.e00$/i },
  { name: 'a MapInfo file', start: /^!table|^version +\d+\s+charset/i, extension: /\.(tab|mif)$/i },
  { name: 'a DXF drawing', start: /^\s*0\s+SECTION\s/, extension: /\.dxf$/i },
  { name: 'a DWG drawing', start: /^AC10\d\d/, extension: /\.dwg$/i, remedy: 'Export it as a shapefile or GeoJSON.' },
  { name: 'a set of map tiles', start: /^PMTiles/, extension: /\.(mbtiles|pmtiles|mvt)$/i },
  { name: 'a SpatiaLite or other SQLite database', start: /^SQLite format 3/, extension: /\.(sqlite|spatialite)$/i },
  {
    name: 'a 7z, RAR, bzip2, xz or Zstandard archive',
    start: /^(7z\xbc|Rar!|BZh\d|\xfd7zXZ|\(\xb5\/\xfd)/,
    extension: /\.(7z|rar|bz2|xz|zst)$/i,
    remedy: UNPACK,
  },
  { name: 'a tar archive', start: /^.{257}ustar/s, extension: /\.(tar|tgz)$/i, remedy: UNPACK },
  {
    name: 'a QGIS project',
    start: /<qgis[\s>]/,
    extension: /\.qg[sz]$/i,
    remedy: 'Export the layer from QGIS as a GeoPackage.',
  },
  {
    name: 'a picture',
    start: /^(\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*|%PDF)|<svg[\s>]/,
    extension: /\.(png|jpe?g|tiff?|pdf|svg)$/i,
    remedy: USE_SHAPES,
  },
];

/** A path that starts with a dash would be taken for an option. */
const pathWord = (path: string) => shellWord(path.replace(/^-/, './-'));

/** GeoPackage is the target because it keeps every layer and its coordinate system. */
export function conversionAdvice(path: string, layer?: string): string {
  // GDAL opens a geodatabase by its folder, and what is packed by a prefix.
  const source = path.replace(/(\.gdb)[\\/].*/i, '$1');
  const prefix = /\.zip\//i.test(source) ? '/vsizip/' : /\.gz$/i.test(source) ? '/vsigzip/' : '';
  const command = ['ogr2ogr -f GPKG boundary.gpkg', pathWord(prefix + source), layer].filter(Boolean).join(' ');
  return `GDAL (Debian's gdal-bin) makes a file that can be read: ${command}`;
}

/** The refusal for a format that is known but not read, by its bytes if they are given. */
export function otherFormatError(path: string, bytes?: Buffer): UserError | undefined {
  const head = bytes?.toString('latin1', 0, 4096) ?? '';
  const format =
    OTHER_FORMATS.find(({ extension }) => extension.test(path.replace(/\.gz$/i, ''))) ??
    OTHER_FORMATS.find(({ start }) => start?.test(head));
  if (!format) return undefined;
  return new UserError(
    `${path} is ${format.name}, which is not read here.`,
    format.remedy ?? conversionAdvice(path, format.layer),
  );
}

export function unknownFormatError(path: string): UserError {
  return new UserError(
    `${path} holds no boundary in a known format.`,
    `Use a shapefile, GeoPackage, GeoJSON, TopoJSON, KML, KMZ, GPX, WKT or .poly file. From most others, ${conversionAdvice(path)}`,
  );
}
