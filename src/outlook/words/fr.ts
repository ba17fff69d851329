import type { Time, Words } from './words.ts';

const clockOf = ({ clock, isMidnight }: Time) =>
  isMidnight
    ? 'minuit'
    : clock
        .replace(/^0|:00$/g, '')
        .replace(/:|$/, ' h ')
        .trim();
const onDay = ({ day }: Time, clock: string) =>
  day === 'tonight' ? `${clock} cette nuit` : `${day ? 'demain ' : ''}${clock}`;
const at = (time: Time) => onDay(time, clockOf(time));
const about = (time: Time) => onDay(time, `vers ${clockOf(time)}`);
const roughly = (time: Time) => onDay(time, `${clockOf(time)} environ`);
/** A second "jusqu’à" would follow the first at once. */
const upTo = (peak: string, when: string, extreme: string) =>
  when.includes('jusqu') ? `(${extreme} ${peak}) ${when}` : `jusqu’à ${peak} ${when}`;

export const fr: Words = {
  locale: 'fr-FR',
  has12HourClock: false,
  when: {
    now: 'en ce moment',
    until: (end) => `jusqu’à ${roughly(end)}`,
    untilAtLeast: (end) => `au moins jusqu’à ${at(end)}`,
    forTheNext: (hours) => `pendant les ${hours} prochaines heures`,
    from: (start) => `à partir de ${roughly(start)}`,
    fromFor: (start, length, hours) => `${about(start)}, pendant ${hours === 1 ? 'une heure' : length}`,
    fromUntil: (start, end) =>
      start.day === 'tomorrow'
        ? `demain entre ${clockOf(start)} et ${roughly(end)}`
        : `entre ${at(start)} et ${roughly(end)}`,
    forAnother: (minutes) => `pendant encore ${minutes}`,
    in: (minutes) => `dans ${minutes}`,
    inFor: (minutes, length) => `dans ${minutes}, pendant environ ${length}`,
    again: (first, second) => `${first}, puis de nouveau ${second}`,
  },
  falls: {
    rain: { light: 'pluie faible', moderate: 'pluie', 'heavy-at-times': 'pluie, parfois forte,', heavy: 'forte pluie' },
    snow: {
      light: 'faibles chutes de neige',
      moderate: 'neige',
      'heavy-at-times': 'chutes de neige, parfois fortes,',
      heavy: 'fortes chutes de neige',
    },
    sleet: { moderate: 'pluie et neige mêlées' },
    'freezing-rain': { light: 'faible pluie verglaçante', moderate: 'pluie verglaçante' },
  },
  showers: 'averses',
  fog: { never: 'brouillard', 'at-times': 'brouillard, parfois givrant,', always: 'brouillard givrant' },
  withThunder: (fall) => `orages et ${fall}`,
  spell: {
    lead: (fall, when) => `${fall} ${when}`,
    later: (fall, when) => `Plus tard, ${fall} ${when}`,
    before: (fall, when) => `Avant cela, ${fall} ${when}`,
  },
  turning: (sentence, fall, when, isAgain) => `${sentence}, ${isAgain ? 'et enfin' : 'puis'} ${fall} ${when}`,
  withTotal: (sentence, total) => `${sentence} (cumul prévu : ${total})`,
  snowInAll: (depth) => `Environ ${depth} de neige au total.`,
  iceStays: (until) => `Le verglas peut persister ${until}.`,
  mayBeIce: 'Du verglas est possible.',
  drifts: 'Blizzard et congères possibles.',
  more: 'D’autres précipitations suivront.',
  dry: (when) => `Temps sec ${when}.`,
  nearlyDry: (when) => `Peu ou pas de pluie ${when}.`,
  dryNow: 'Temps sec pour l’instant.',
  showersNearby: 'Averses à proximité.',
  rainUnknown: 'On ne sait pas s’il va pleuvoir ici.',
  noWeather: 'Pas encore de données météo.',
  simulated: 'DEMO, météo fictive :',
  temperatures: (high, low) => `Maximale ${high}, minimale ${low}.`,
  around: (temperature) => `Autour de ${temperature}.`,
  force: (number) => `force ${number}`,

  warning: {
    ice: (when, total) => `Risque de verglas ${when}${total ? ` (${total} de pluie verglaçante)` : ''}.`,
    thunder: (when) => `Orages ${when}.`,
    gusts: (when, peak, name, strongest) =>
      `${name} ${upTo(peak, when, 'pointes à')}${strongest ? `, au plus fort ${strongest}` : ''}.`,
    snow: (when, depth) => `Neige ${when} (cumul prévu : ${depth}).`,
    heavyRain: (when, peak) => `Forte pluie ${upTo(peak, when, 'pointes à')}.`,
    heat: (when, peak) => `Forte chaleur ${upTo(peak, when, 'maximale')}.`,
    frost: (when, peak) => `Gelées ${upTo(peak, when, 'minimale')}.`,
  },
  gusts: { gale: 'fortes rafales', storm: 'violentes rafales', hurricane: 'rafales de force ouragan' },
  warningNames: {
    ice: 'verglas',
    thunder: 'orages',
    gusts: 'fortes rafales',
    snow: 'neige',
    heavyRain: 'forte pluie',
    heat: 'forte chaleur',
    frost: 'gelées',
  },
  warningList: (names, count) =>
    `${count === 'one' ? 'Risque' : 'Risques'} : ${names} (selon un modèle, non officiel).`,
  otherWarnings: (names) =>
    names ? `Aussi : ${names} (selon un modèle, non officiel).` : 'Risques selon un modèle, non officiel.',
  notOfficial: 'Ces avertissements viennent d’un modèle météo et ne sont pas officiels.',
  calm: 'Le modèle ne montre rien de dangereux. Des alertes officielles restent possibles.',
  notChecked: (names) => `Sans données : ${names}.`,
  officialAlert: (event, sender) => `Alerte officielle${sender ? ` (${sender})` : ''} : ${event}`,

  conditions: {
    'clear-night': 'ciel dégagé',
    cloudy: 'nuageux',
    exceptional: 'temps exceptionnel',
    fog: 'brouillard',
    hail: 'grêle',
    lightning: 'orages',
    'lightning-rainy': 'orages et pluie',
    partlycloudy: 'éclaircies',
    pouring: 'forte pluie',
    rainy: 'pluie',
    snowy: 'neige',
    'snowy-rainy': 'neige fondue ou pluie verglaçante',
    sunny: 'ensoleillé',
    windy: 'venteux',
    'windy-variant': 'venteux et nuageux',
  },
  weekdays: ['dimanche', 'lundi', 'mardi', 'mercredi', 'jeudi', 'vendredi', 'samedi'],
  today: 'aujourd’hui',
  now: (weather, feelsLike) => `Actuellement : ${weather}${feelsLike ? `, ressenti ${feelsLike}` : ''}.`,
  day: (name, condition, high, low) => `${name} : ${condition}, maximale ${high}, minimale ${low}.`,
  air: {
    us: {
      good: 'bon',
      moderate: 'modéré',
      'unhealthy-for-sensitive-groups': 'mauvais pour les personnes sensibles',
      unhealthy: 'mauvais',
      'very-unhealthy': 'très mauvais',
      hazardous: 'dangereux',
    },
    european: {
      good: 'bon',
      fair: 'moyen',
      moderate: 'dégradé',
      poor: 'mauvais',
      'very-poor': 'très mauvais',
      'extremely-poor': 'extrêmement mauvais',
    },
  },

  card: {
    title: 'Prévisions',
    warnings: 'Avertissements',
    home: 'Domicile',
    middle: 'Centre de la carte',
    pick: 'Choisissez un lieu sur la carte',
    backHome: 'Retour au domicile',
    reset: 'Réinitialiser',
    offMap: 'Le lieu choisi n’est pas sur cette carte.',
    now: 'actuel',
    noRain: 'Pas de pluie',
    rainUnknown: 'Pluie inconnue',
    noForecast: 'Il n’y a pas de prévision pour le moment présent.',
    simulated: 'simulé',
    stale: 'd’après une ancienne prévision',
    chart: (hours) => `Graphique de la température et de la pluie pour les ${hours} prochaines heures`,
    zone: (name) => `Les heures sont celles du fuseau ${name}.`,
    asOf: (place, time, zone) => `${place}, le ${time}, fuseau ${zone}`,
  },
  alerts: {
    title: 'Alertes officielles',
    unknown: 'Les alertes officielles ne sont pas connues pour le moment. Consultez votre service météo.',
    incomplete: 'Des alertes officielles peuvent manquer ou être périmées. Consultez votre service météo.',
    severities: {
      extreme: 'gravité extrême',
      severe: 'gravité élevée',
      moderate: 'gravité modérée',
      minor: 'gravité faible',
    },
    span: (from, until) => (until ? `du ${from} au ${until}` : `à partir du ${from}`),
    issued: (sender, time) => `Émise par ${sender}, le ${time}.`,
  },
  panel: {
    now: 'MAINT',
    peak: 'MAX',
    dry: 'SEC',
    dryFor: (hours) => `SEC ${hours}H`,
    soon: 'BIENTOT',
    inHours: (hours) => `DANS ${hours}H`,
    showersNearby: 'PROCHE',
    kinds: { rain: 'PLUIE', snow: 'NEIGE', sleet: 'MIXTE', 'freezing-rain': 'VERGLAS' },
    warnings: {
      ice: 'VERGLAS',
      thunder: 'ORAGE',
      gusts: 'RAFALES',
      snow: 'NEIGE',
      heavyRain: 'PLUIE',
      heat: 'CHALEUR',
      frost: 'GEL',
    },
    layers: {
      temperature: ['TEMPERATURE', 'TEMP'],
      precipitation: ['PLUIE'],
      wind: ['VENT'],
      gusts: ['RAFALES', 'RAF.'],
      clouds: ['NUAGES', 'NUAGE'],
      humidity: ['HUMIDITE', 'HUMID'],
      pressure: ['PRESSION', 'BARO'],
      uv: ['INDICE UV', 'UV'],
      air: ['QUALITE AIR', 'AIR'],
    },
    weekdays: ['DI', 'LU', 'MA', 'ME', 'JE', 'VE', 'SA'],
    problems: { key: ['CLE'], network: ['RESEAU', 'NET'], quota: ['QUOTA', 'QTA'], data: ['DONNEES', 'ERR'] },
    banners: {
      settings: ['ERREUR ', 'REGLAGES'],
      map: ['ERREUR ', 'CARTE'],
      noMap: ['PAS DE ', 'CARTE'],
      noNetwork: ['PAS DE ', 'RESEAU'],
    },
  },
};
