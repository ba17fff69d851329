// npx tsx scripts/data/epsg.ts: makes data/epsg.json.gz, for proj4 knows few coordinate systems by their codes.
import datums from '../../node_modules/proj4/lib/constants/Datum.js';
import { readFromPackage, writeData } from './npm-files.ts';

/** Correction grids are files that we do not ship. In their place, proj4 knows a plain shift for most datums. */
function withoutGrids(definition: string, wkt: string): string {
  const datum = /"EPSG","(4\d+)"\]\],?(PROJECTION|$)/.exec(wkt)?.[1];
  const shift = datums[`EPSG_${datum}`]?.towgs84;
  return definition
    .replace(/ \+(no_defs|type=crs|geoid\S*|vunits\S*|vto_meter\S*)/g, '')
    .replace(/ \+nadgrids=[^@]\S*/, shift ? ` +towgs84=${shift}` : '');
}

const [systems] = readFromPackage('epsg-index@2.0.0', ['all.json']);
const entries = Object.values(systems)
  .filter(({ proj4, bbox }) => proj4?.startsWith('+proj=') && !proj4.includes('geocent') && bbox)
  .map(({ code, proj4, wkt, bbox: [north, west, south, east] }) => [
    code,
    { definition: withoutGrids(proj4, wkt ?? ''), area: [west, south, east, north] },
  ]);
writeData('epsg.json.gz', Object.fromEntries(entries));
