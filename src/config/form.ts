// The schema as the page's forms need it. A key that is named nowhere here still gets its field, under "More".

import * as z from 'zod';
import type { Environment } from '../base/environment.ts';
import type { FormSchema, SettingsForm } from '../controls/settings-form.ts';
import { LIBREWXR_URL } from '../weather/settings.ts';
import { overriddenPaths } from './parse.ts';
import { FILE_ONLY, hideSecrets, PAGE_PNG } from './remote-changes.ts';
import { type Settings, settingsSchema } from './schema.ts';
import { isSecretKey } from './secrets.ts';

const under = (section: string, keys: string) => keys.split(' ').map((key) => `${section}.${key}`);

/** The forms in the order of the menu, each with its keys. */
const GROUPS: Record<string, string[]> = {
  Home: under('display', 'home warnings'),
  Layers: ['layers', ...under('display', 'view rotateLayers')],
  Colours: under('display', 'colourBlind scales'),
  'Night and brightness': under('display', 'brightness off turnOffDelay timeZone'),
  'Units and labels': under(
    'display',
    'language units legend clock timeFormat timeline warningIcon arrows lightning particles landmarks outside',
  ),
  Button: ['button'],
  'Radar and grids': ['radar', 'provider.grids'],
  'Alerts and air': ['alerts', 'air'],
  'Weather provider': ['provider', 'fallback', 'refresh'],
  'Home Assistant': ['mqtt'],
  'Saved maps': ['region', 'rotateRegions'],
  LEDs: ['outputs'],
};

/** What a form needs beyond the schema: titles where the key's own words say too little, and special fields. */
const HINTS: Record<string, FormSchema> = {
  rotateRegions: { title: 'Take turns by a timer' },
  'display.home': { title: 'Choose my home', format: 'position' },
  'display.rotateLayers': { title: 'Change layer by a timer' },
  'display.turnOffDelay': { title: 'Go dark when idle' },
  'display.brightness.at': { title: 'Time' },
  'display.warnings': { default: {} },
  'display.scales': { title: 'Layers', default: {} },
  'display.off': { title: 'Off hours' },
  'display.off.from': { default: '23:00' },
  'display.off.to': { default: '07:00' },
  'display.timeZone': { format: 'time-zone' },
  'button.gpio': { title: 'GPIO' },
  radar: { labels: { true: 'RainViewer' }, presets: { LibreWXR: { url: LIBREWXR_URL } } },
  mqtt: { title: 'MQTT' },
};

const TITLES: Record<string, string> = {
  url: 'Address',
  apiKey: 'API key',
  lat: 'Latitude',
  lon: 'Longitude',
  rgbOrder: 'Colour order',
  cols: 'Columns',
  uv: 'UV',
};

/** The short forms in the names of colour schemes, such as RdYlBu. */
// biome-ignore format: a table
const SCHEME_COLOURS: Record<string, string> = {
  BG: 'blue-green', Br: 'brown', Bu: 'blue', Gn: 'green', Gy: 'grey', Or: 'orange', PR: 'purple', Pi: 'pink',
  Pu: 'purple', Rd: 'red', YG: 'yellow-green', Yl: 'yellow',
};

function labelOf(value: string): string | undefined {
  const colours = value.match(/..?/g)?.map((short) => SCHEME_COLOURS[short]);
  if (colours?.every(Boolean)) return colours.join(' to ').replace(/^./, (first) => first.toUpperCase());
  return value === 'uv' ? TITLES.uv : undefined;
}

function labelsOf(values: unknown[] = []): FormSchema['labels'] {
  const labelled = values.map((value) => [value, labelOf(String(value))]).filter(([, label]) => label);
  return labelled.length > 0 ? Object.fromEntries(labelled) : undefined;
}

/** "turnOffDelay" becomes "Turn off delay". */
function titleOf(key: string): string {
  const words = key.replace(/([a-z])([A-Z])(?=[a-z])/g, (_, a, b) => `${a} ${b.toLowerCase()}`);
  return TITLES[key] ?? words.replace(/^./, (first) => first.toUpperCase()).replace(/([a-z])([A-Z])/g, '$1 $2');
}

/** Descriptions are Markdown, for the manual. */
const plain = (text: string | undefined) => text?.replace(/`|\[(.+?)\]\(.+?\)/g, '$1');

function formOf(given: FormSchema & { oneOf?: FormSchema[] }, path: string[], fixed: string[]): FormSchema {
  const { oneOf, anyOf = oneOf, items, prefixItems, properties, description, ...rest } = given;
  const same = (schema: FormSchema) => formOf(schema, path, fixed);
  const keys = Object.entries(properties ?? {}).flatMap(([key, schema]): [string, FormSchema][] => {
    const dotted = [...path, key].join('.');
    if (FILE_ONLY.includes(dotted)) return [];
    const isPng = properties?.kind?.const === 'png';
    const form = {
      ...formOf(schema, [...path, key], fixed),
      title: titleOf(key),
      group: Object.keys(GROUPS).find((group) => GROUPS[group]!.includes(dotted)),
      writeOnly: isSecretKey(key) || undefined,
      readOnly: fixed.includes(dotted) || dotted === 'outputs.path' || undefined,
      ...(isPng && key === 'path' && { default: PAGE_PNG }),
    };
    return [[key, { ...form, ...HINTS[dotted] }]];
  });
  return {
    ...rest,
    description: plain(description),
    labels: labelsOf(rest.enum),
    anyOf: anyOf?.map(same),
    items: items ? same(items) : undefined,
    prefixItems: prefixItems?.map(same),
    properties: properties && Object.fromEntries(keys),
  };
}

/** Making the schema holds up the panel for a moment, so it is made once, when it is first needed. */
export function createDescriber(env: Environment): (settings: Settings) => SettingsForm {
  let schema: FormSchema | undefined;
  return (settings) => {
    schema ??= formSchemaOf(env);
    const { version, web, site, ...values } = hideSecrets(settings);
    return { schema, groups: GROUPS, values };
  };
}

function formSchemaOf(env: Environment): FormSchema {
  const whole = z.toJSONSchema(settingsSchema(), { io: 'input', unrepresentable: 'any' }) as FormSchema;
  const fixed = overriddenPaths(env).map(([path]) => path);
  return formOf(whole, [], fixed);
}
