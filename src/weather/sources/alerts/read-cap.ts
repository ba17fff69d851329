// Reads one message in the Common Alerting Protocol, 1.2. It is a job for the worker thread.
import { DOMParser, type Element } from '@xmldom/xmldom';
import type { Language } from '../../../base/languages.ts';
import type { Ring } from '../../../region/outline.ts';
import type { Alert, Severity } from '../../model/alerts.ts';
import type { View } from './coverage.ts';
import { type Fields, idOf, isActual, isAnyOf, isCalledOff, isWeather, severityOf, timeOf, wordsOf } from './fields.ts';
import { checkedPolygon, circle, fitted, isNearHome } from './shapes.ts';

export interface CapMessage {
  /** Its sender and identifier, and those of the messages that it updates or cancels. */
  key: string;
  replaces: string[];
  sentAt: number;
  /** Those without `areas` have no shape, and could be anywhere. */
  alerts: Alert[];
  /** Whether any of it, shown or not, may concern home. */
  isNearHome: boolean;
}

/** A parsed tag or attribute takes several hundred bytes. */
const MOST_NODES = 40_000;
const DEEPEST = 32;
const MOST_INFOS = 200;
const MOST_REFERENCES = 500;
const MARKUP = /<!\[CDATA\[.*?(?:\]\]>|$)|<!--.*?(?:-->|$)|<[^<>]*>/gs;

/** MeteoAlarm's levels from 2, which are yellow, orange and red. Level 1 is green, and means no warning. */
const LEVELS: Record<number, Severity> = { 2: 'moderate', 3: 'severe', 4: 'extreme' };
/** MeteoAlarm's kinds, by their number. The words beside the number vary. */
const KINDS = ',Wind,Snow or ice,Thunderstorm,Fog,Heat,Cold,Coastal event,Fire,Avalanche,Rain,,Flood,Rain and flood';
const METEOALARM = {
  credit: 'Alerts through EUMETNET – MeteoAlarm',
  link: 'https://meteoalarm.org/',
  notice:
    'Time delays between this display and meteoalarm.org are possible. For the most up-to-date information, as published by the participating national weather services, see meteoalarm.org.',
};

/** Refuses what would cost too much to parse, before the parser sees it. */
function checkLimits(text: string): void {
  let nodes = 0;
  let depth = 0;
  for (const [tag] of text.matchAll(MARKUP)) {
    if (/^<!(?!--|\[CDATA\[)/.test(tag)) throw new Error('it declares a document type or entities');
    const isElement = !/^<[!?]/.test(tag);
    nodes += isElement ? tag.split('=', MOST_NODES + 1).length : 1;
    if (isElement && !tag.endsWith('/>')) depth += tag.startsWith('</') ? -1 : 1;
    if (nodes > MOST_NODES || depth > DEEPEST) throw new Error('it has too many elements, or nests them too deeply');
  }
  if (depth !== 0) throw new Error('it is cut off, or is not XML');
}

function parse(bytes: Uint8Array): Element {
  const text = new TextDecoder().decode(bytes).trim();
  checkLimits(text);
  let root: Element | null;
  try {
    root = new DOMParser({ onError() {}, locator: false }).parseFromString(text, 'text/xml').documentElement;
  } catch {
    throw new Error('it is not valid XML');
  }
  if (root?.localName !== 'alert') throw new Error('it is not a CAP message');
  return root;
}

/** By local name, since the namespace may be the default or have any prefix. */
const childrenOf = (parent: Element, name: string) =>
  [...parent.childNodes].filter((node) => node.localName === name) as Element[];

const fieldsOf =
  (parent: Element): Fields =>
  (name) =>
    childrenOf(parent, name).flatMap((child) => child.textContent?.trim() || []);

/** The number that starts a parameter such as "2; yellow; Moderate", or NaN. */
function parameterOf(info: Element, name: string): number {
  const parameter = childrenOf(info, 'parameter')
    .map(fieldsOf)
    .find((fields) => isAnyOf(fields('valueName'), name));
  return Number.parseInt(parameter?.('value')[0] ?? '', 10);
}

const numbersOf = (text: string, separator: RegExp) => text.split(separator).map(Number.parseFloat);

/** CAP writes latitude first. */
function polygonsOf(info: Element): Ring[][] {
  const pairsOf = (text: string) => text.split(/\s+/).join(' ').replace(/ ?, ?/g, ',').split(' ');
  const shapes = childrenOf(info, 'area')
    .map(fieldsOf)
    .flatMap((area) => [
      ...area('polygon').map((text) =>
        checkedPolygon([pairsOf(text).map((pair) => numbersOf(pair, /,/).slice(0, 2).reverse())]),
      ),
      ...area('circle').map((text) => circle(...(numbersOf(text, /[\s,]+/) as [number, number, number]))),
    ]);
  return shapes.filter((shape) => shape !== undefined);
}

function isShown(info: Element): boolean {
  const fields = fieldsOf(info);
  if (isCalledOff(fields('urgency'), fields('responseType')) || parameterOf(info, 'awareness_level') <= 1) return false;
  // All of MeteoAlarm's kinds come from weather services, whatever their category.
  return isWeather(fields('category')) || parameterOf(info, 'awareness_type') > 0;
}

const languageOf = (info: Element) => (fieldsOf(info)('language')[0] ?? 'en-US').toLowerCase();

/** The user's language, else English, else the first. */
function chooseLanguage(infos: Element[], wanted: Language): string | undefined {
  const tags = infos.map(languageOf);
  const find = (language: string) => tags.find((tag) => tag.split(/[-_]/)[0] === language);
  return find(wanted) ?? find('en') ?? tags[0];
}

/** A translation may leave its area to the info that stands in its place in another language. */
function shapesOf(info: Element, infos: Element[], shapes: Map<Element, Ring[][]>): Ring[][] {
  const placeOf = (one: Element) => infos.filter((other) => languageOf(other) === languageOf(one)).indexOf(one);
  const hasShape = (one: Element) => shapes.get(one)!.length > 0;
  if (hasShape(info)) return shapes.get(info)!;
  const place = placeOf(info);
  return shapes.get(infos.find((other) => hasShape(other) && placeOf(other) === place) ?? info)!;
}

function describe(info: Element, sender: string, issuedAt: number): Omit<Alert, 'id' | 'areas'> {
  const fields = fieldsOf(info);
  const level = LEVELS[parameterOf(info, 'awareness_level')];
  const words = wordsOf(fields, { sender, event: KINDS.split(',')[parameterOf(info, 'awareness_type')] || undefined });
  return {
    ...words,
    severity: level ?? severityOf(fields),
    from: timeOf(fields, 'onset') ?? timeOf(fields, 'effective') ?? issuedAt,
    until: timeOf(fields, 'expires') ?? null,
    issuedAt,
    credit: level ? METEOALARM : { credit: `Alerts by ${words.sender}`, link: '' },
  };
}

export function readCap(bytes: Uint8Array, view: View, language: Language): CapMessage {
  const root = parse(bytes);
  const head = fieldsOf(root);
  const id = idOf(head('identifier')[0]);
  const sender = idOf(head('sender')[0]);
  const sentAt = timeOf(head, 'sent');
  if (!id || !sender || sentAt === undefined) throw new Error('it has no identifier, sender or time of issue');
  const message: CapMessage = { key: `${sender},${id}`, replaces: [], sentAt, alerts: [], isNearHome: false };
  if (!isActual(head('status'))) return message;
  if (head('msgType').length === 0) throw new Error('it has no type');

  if (isAnyOf(head('msgType'), 'update', 'cancel')) {
    // Each is "sender,identifier,sent". A sender's name can hold spaces, though it should not.
    const cited = head('references')
      .join(' ')
      .replace(/\s+/g, ' ')
      .split(/,\d{4}-\d\d-\d\dT\S* ?/);
    message.replaces = cited.filter((key) => key && key !== message.key && key.length <= 601).slice(-MOST_REFERENCES);
  }
  if (!isAnyOf(head('msgType'), 'alert', 'update')) return message;

  const infos = childrenOf(root, 'info');
  if (infos.length > MOST_INFOS) throw new Error('it has too many parts');
  const shapes = new Map(infos.map((info) => [info, polygonsOf(info)]));
  message.isNearHome = [...shapes.values()].flat().some((polygon) => isNearHome(polygon, view));
  const shown = infos.filter(isShown);
  const chosen = chooseLanguage(shown, language);
  for (const info of shown.filter((each) => languageOf(each) === chosen)) {
    const polygons = shapesOf(info, infos, shapes);
    const areas = fitted(polygons, view);
    if (areas.length > 0 || polygons.length === 0)
      message.alerts.push({ id, ...describe(info, sender, sentAt), areas });
  }
  return message;
}
