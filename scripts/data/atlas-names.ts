// Where Natural Earth's names are dated, clipped or missing. Each list is the title, then other names.

/** The properties of one Natural Earth subdivision. */
export type Row = Record<string, string>;

const SPELT_OUT = { ä: 'ae', ö: 'oe', ü: 'ue', å: 'aa', ø: 'oe' };

/** A name in lower case, as it is typed on a keyboard that lacks ä, ö, ü, å and ø. */
export const spellOut = (name: string) => name.toLowerCase().replace(/[äöüåø]/g, (letter) => SPELT_OUT[letter]);

/** By `admin`. */
export const COUNTRIES: Record<string, string[]> = {
  Aland: ['Åland', 'Ahvenanmaa'],
  'Caribbean Netherlands': ['Bonaire', 'BQ', 'BES'],
  Belgium: ['Belgium', 'Belgique', 'België', 'Belgien'],
  'Bosnia and Herzegovina': ['Bosnia and Herzegovina', 'Bosnia', 'BiH'],
  'Cape Verde': ['Cape Verde', 'Cabo Verde'],
  China: ['China', 'PRC', 'Zhongguo', '中国'],
  'Czech Republic': ['Czechia', 'Česko'],
  'Democratic Republic of the Congo': [
    'Democratic Republic of the Congo',
    'DRC',
    'DR Congo',
    'Congo',
    'Congo-Kinshasa',
  ],
  'East Timor': ['Timor-Leste'],
  'Falkland Islands': ['Falkland Islands', 'Falklands', 'Malvinas'],
  'Faroe Islands': ['Faroe Islands', 'Faroes', 'Føroyar'],
  'Federated States of Micronesia': ['Micronesia'],
  Greece: ['Greece', 'Hellas', 'Ellada'],
  Greenland: ['Greenland', 'Kalaallit Nunaat', 'Grønland'],
  'Guinea Bissau': ['Guinea-Bissau'],
  'Hong Kong S.A.R.': ['Hong Kong'],
  India: ['India', 'Bharat'],
  Ireland: ['Ireland', 'Éire', 'Republic of Ireland'],
  'Ivory Coast': ["Côte d'Ivoire"],
  Japan: ['Japan', 'Nippon', 'Nihon'],
  'Macau S.A.R': ['Macau', 'Macao'],
  Macedonia: ['North Macedonia'],
  Myanmar: ['Myanmar', 'Burma'],
  Netherlands: ['Netherlands', 'Holland'],
  'New Zealand': ['New Zealand', 'Aotearoa'],
  'North Korea': ['North Korea', 'DPRK', 'Korea'],
  'Republic of Serbia': ['Serbia', 'Srbija'],
  'Republic of the Congo': ['Republic of the Congo', 'Congo', 'Congo-Brazzaville'],
  Russia: ['Russia', 'Rossiya'],
  'S. Sudan': ['South Sudan'],
  'South Africa': ['South Africa', 'RSA'],
  'South Georgia and the Islands': ['South Georgia and the South Sandwich Islands', 'South Georgia'],
  'South Korea': ['South Korea', 'Korea', 'Republic of Korea', '한국'],
  'Spratly Is.': ['Spratly Islands'],
  Swaziland: ['Eswatini'],
  Switzerland: ['Switzerland', 'Schweiz', 'Suisse', 'Svizzera', 'Svizra'],
  Taiwan: ['Taiwan', '台灣', '臺灣'],
  'The Bahamas': ['Bahamas'],
  Turkey: ['Türkiye'],
  'United Arab Emirates': ['United Arab Emirates', 'UAE', 'Emirates'],
  'United Kingdom': ['United Kingdom', 'UK', 'Britain'],
  'United Republic of Tanzania': ['Tanzania'],
  'United States of America': ['United States', 'America', 'Lower 48', 'Contiguous US', 'Continental US'],
  Vatican: ['Vatican City', 'Holy See'],
};

/** By `geonunit` or `region`. Groups that get the same title are one. */
export const GROUPS: Record<string, string[]> = {
  Andalucía: ['Andalusia'],
  Apulia: ['Apulia', 'Puglia'],
  Azores: ['Azores', 'Açores'],
  Bretagne: ['Brittany', 'Breizh'],
  'Bourgogne-Franche-Comté': ['Bourgogne-Franche-Comté', 'Burgundy-Franche-Comté'],
  Canarias: ['Canary Islands', 'Canaries', 'Islas Canarias'],
  'Canary Is.': ['Canary Islands'],
  'Castilla y León': ['Castile and León'],
  'Castilla-La Mancha': ['Castilla-La Mancha', 'Castile-La Mancha'],
  Cataluña: ['Catalonia', 'Catalunya'],
  Corse: ['Corsica'],
  'Federacija Bosna i Hercegovina': ['Federation of Bosnia and Herzegovina'],
  Flemish: ['Flanders', 'Vlaanderen'],
  'Flemish Region': ['Flanders'],
  'Greater London': ['Greater London', 'London'],
  'Islas Baleares': ['Balearic Islands', 'Illes Balears', 'Balearics'],
  Kinki: ['Kansai'],
  Lombardia: ['Lombardy'],
  Normandie: ['Normandy'],
  Occitanie: ['Occitanie', 'Occitania'],
  'País Vasco': ['Basque Country', 'Euskadi'],
  Piemonte: ['Piedmont'],
  "Provence-Alpes-Côte-d'Azur": ["Provence-Alpes-Côte d'Azur", 'PACA', 'Provence'],
  'Republic Srpska': ['Republika Srpska'],
  'Repuplika Srpska': ['Republika Srpska'],
  Sardegna: ['Sardinia'],
  Scotland: ['Scotland', 'GB-SCT'],
  England: ['England', 'GB-ENG'],
  'Northern Ireland': ['Northern Ireland', 'GB-NIR'],
  Sicily: ['Sicily', 'Sicilia'],
  Toscana: ['Tuscany'],
  'Trentino-Alto Adige': ['Trentino-Alto Adige', 'Trentino-South Tyrol'],
  Valenciana: ['Valencian Community', 'Comunitat Valenciana', 'Comunidad Valenciana'],
  Wales: ['Wales', 'Cymru', 'GB-WLS'],
  Walloon: ['Wallonia', 'Wallonie'],
  'Walloon Region': ['Wallonia'],
  'Ðông B?c': ['Đông Bắc'],
};

/** Well-known areas that Natural Earth has only in parts: by ISO country code, the codes of their subdivisions. */
export const ADDED_GROUPS: Record<string, Record<string, string>> = {
  GB: {
    Bedfordshire: 'BDF CBF LUT',
    Berkshire: 'BRC RDG SLG WBK WNM WOK',
    Cheshire: 'CHE CHW HAL WRT',
    'Greater Manchester': 'BOL BUR MAN OLD RCH SKP SLF TAM TRF WGN',
    Merseyside: 'KWL LIV SFT SHN WRL',
    'South Yorkshire': 'BNS DNC ROT SHF',
    Sussex: 'BNH ESX WSX',
    'Tyne and Wear': 'GAT NET NTY SND STY',
    'West Yorkshire': 'BRD CLD KIR LDS WKF',
    Yorkshire: 'BNS BRD CLD DNC ERY KHL KIR LDS MDB NYK RCC ROT SHF WKF YOR',
  },
  US: { 'New England': 'CT MA ME NH RI VT' },
};

/** Subdivisions that carry the name of a neighbour, or of the county around them. */
export const MISNAMED = ['GB-SHN', 'GB-WRL'];

/** Other names of subdivisions, by ISO code. */
export const SUBDIVISIONS: Record<string, string[]> = {
  'AU-NSW': ['New South Wales'],
  'DE-NW': ['North Rhine-Westphalia', 'NRW'],
  'FR-GF': ['French Guiana', 'GF', 'GUF'],
  'FR-GP': ['Guadeloupe', 'GP', 'GLP'],
  'FR-MQ': ['Martinique', 'MQ', 'MTQ'],
  'FR-RE': ['Réunion', 'RE', 'REU'],
  'FR-YT': ['Mayotte', 'YT', 'MYT'],
  'GB-ELS': ['Outer Hebrides', 'Western Isles', 'Na h-Eileanan Siar'],
  'GB-LND': ['City of London'],
  'GB-ORK': ['Orkney', 'Orkney Islands'],
  'GB-SHN': ['St Helens'],
  'GB-WRL': ['Wirral'],
  'GB-ZET': ['Shetland', 'Shetland Islands'],
  'IT-BZ': ['South Tyrol', 'Südtirol', 'Alto Adige', 'Bolzano'],
  'IT-GE': ['Genoa'],
  'NO-21': ['Svalbard', 'SJ', 'SJM'],
  'RU-MOS': ['Moscow Oblast'],
  'RU-MOW': ['Moscow'],
  'UA-30': ['Kyiv'],
  'UA-32': ['Kyiv Oblast'],
  'US-DC': ['District of Columbia', 'Washington DC'],
};

/** Codes that the source has wrong, or that are Natural Earth's own and not ISO's. */
export const RIGHT_CODES: Record<string, string> = {
  'RU-MOS': 'RU-MOW',
  'RU-MOW': 'RU-MOS',
  ALD: 'ALA',
  ESB: 'CYP',
  PSX: 'PSE',
  SAH: 'ESH',
  SDS: 'SSD',
  USG: 'CUB',
};

/** Subdivisions whose `region` is missing, by ISO code. */
export const MISSING_REGIONS: Record<string, string> = { 'JP-41': 'Kyushu', 'JP-42': 'Kyushu' };

/** By `admin`, the values of `region` whose subdivisions are plainly not the area of that name. */
export const WRONG_REGIONS: Record<string, RegExp> = {
  Croatia: /./,
  Laos: /./,
  Portugal: /,/,
  'Republic of Serbia': /./,
  Russia: /Volga/,
  'South Korea': /./,
};
