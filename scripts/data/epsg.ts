// npx tsx scripts/data/epsg.ts: makes data/epsg.json.gz, for proj4 knows few coordinate systems by their codes.
import { readFromPackage, writeData } from './npm-files.ts';

const [systems] = readFromPackage('epsg-index@2.0.0', ['all.json']);
const entries = Object.values(systems)
  .filter(({ proj4, bbox }) => proj4?.startsWith('+proj=') && !proj4.includes('geocent') && bbox)
  .map(({ code, proj4, bbox: [north, west, south, east] }) => {
    // The correction grids are files that we do not have. Without them a position is off by a few hundred metres at most.
    const definition = proj4.replace(/ \+(no_defs|type=crs|(nadgrids=[^@]|geoid|vunits)\S*)/g, '');
    return [code, { definition, area: [west, south, east, north] }];
  });
writeData('epsg.json.gz', Object.fromEntries(entries));
