// The world, the continents, and the groups of countries that people name.
import type { Row } from './atlas-names.ts';

interface WideArea {
  /** The title, then other names. */
  names: string[];
  kind: 'continent' | 'group';
  /** The country that holds it, if one does. */
  country?: string;
  holds(row: Row): boolean;
}

/** Whether a subdivision is among these ISO codes of countries and subdivisions. */
function among(codes: string) {
  const listed = new Set(codes.split(' '));
  return (row: Row) => listed.has(row.iso_a2) || listed.has(row.iso_3166_2);
}

/** The places that lie on another continent than their country does. Europe ends at the Urals and the Bosporus. */
const ELSEWHERE: Record<string, (row: Row) => boolean> = {
  AF: among('FR-RE FR-YT ES-CE ES-ML ES-TF ES-GC PT-30'),
  NA: among('FR-GP FR-MQ NL-BQ1 NL-BQ2 NL-BQ3'),
  SA: among('FR-GF'),
  OC: among('US-HI'),
  AN: (row) => row.name === 'Bouvet Island',
  EU: (row) =>
    among('CY XK TR-22 TR-34 TR-39 TR-59')(row) ||
    (row.iso_a2 === 'RU' && !['Urals', 'Siberian', 'Far Eastern'].includes(row.region)),
};
/** By country code, for the disputed lands and bases that the source puts on no continent. */
const UNPLACED: Record<string, string> = { SO: 'AF', CU: 'NA', IN: 'AS', KZ: 'AS' };

function continentOf(row: Row): string | undefined {
  return Object.keys(ELSEWHERE).find((code) => ELSEWHERE[code](row)) ?? row.cont_code ?? UNPLACED[row.iso_a2];
}

const on =
  (...continents: string[]) =>
  (row: Row) =>
    continents.includes(continentOf(row));

/** The part of these countries that is in Europe, apart from the islands given. */
const inEurope =
  (codes: string, except = '') =>
  (row: Row) =>
    among(codes)(row) && on('EU')(row) && !among(except)(row);

const ARCTIC_NORWAY = 'NO-21 NO-X01~';
const EU = 'AT AX BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK';

export const WIDE_AREAS: WideArea[] = [
  { names: ['World', 'Earth', 'Globe', 'Whole World'], kind: 'group', holds: () => true },
  { names: ['Africa', 'Afrika', 'Afrique'], kind: 'continent', holds: on('AF') },
  { names: ['Asia', 'Asien', 'Asie'], kind: 'continent', holds: (row) => on('AS')(row) || among('TR')(row) },
  { names: ['Europe', 'Europa'], kind: 'continent', holds: on('EU') },
  { names: ['North America'], kind: 'continent', holds: on('NA') },
  { names: ['South America', 'Sudamérica', 'América do Sul'], kind: 'continent', holds: on('SA') },
  { names: ['Oceania'], kind: 'continent', holds: on('OC') },
  { names: ['Americas'], kind: 'group', holds: on('NA', 'SA') },
  { names: ['Central America'], kind: 'group', holds: among('BZ CR GT HN NI PA SV') },
  { names: ['European Union', 'EU'], kind: 'group', holds: inEurope(EU) },
  {
    names: ['Scandinavia', 'Skandinavien', 'Skandinavia'],
    kind: 'group',
    holds: inEurope('DK NO SE', ARCTIC_NORWAY),
  },
  {
    names: ['Nordics', 'Nordic Countries', 'Nordic Region'],
    kind: 'group',
    holds: inEurope('AX DK FI FO IS NO SE', ARCTIC_NORWAY),
  },
  { names: ['Baltic States', 'Baltics'], kind: 'group', holds: among('EE LT LV') },
  { names: ['Benelux', 'Low Countries'], kind: 'group', holds: inEurope('BE LU NL') },
  { names: ['Iberia', 'Iberian Peninsula'], kind: 'group', holds: inEurope('AD ES GI PT', 'ES-PM PT-20') },
  {
    names: ['British Isles', 'UK and Ireland', 'Britain and Ireland', 'Great Britain and Ireland'],
    kind: 'group',
    holds: among('GB GG IE IM JE'),
  },
  {
    names: ['Great Britain'],
    kind: 'group',
    country: 'United Kingdom',
    holds: (row) => row.iso_a2 === 'GB' && row.geonunit !== 'Northern Ireland',
  },
  {
    names: ['Contiguous United States', 'Continental United States', 'Contiguous USA', 'Continental USA', 'CONUS'],
    kind: 'group',
    country: 'United States',
    holds: (row) => row.iso_a2 === 'US' && !among('US-AK US-HI')(row),
  },
];
