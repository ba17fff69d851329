import { UserError } from '../../base/errors.ts';
import type { MemoryBudget } from './memory-budget.ts';

export interface Feature {
  properties: Record<string, unknown>;
  /**
   * A GeoJSON geometry, not yet validated, whose rings may be flat. It is decoded only if the feature is chosen.
   * A line may lack its coordinates unless `needsLines` is set.
   */
  geometry(needsLines?: boolean): unknown;
}

/** One table of features: a whole file, or a table of a GeoPackage, or an object of a TopoJSON file. */
export interface Layer {
  name: string;
  /** The file that holds it, for messages. */
  file: string;
  /** The coordinate system that the file declares. */
  crs?: string;
  features: Feature[];
  /** The features are the results of a search, best first, and not parts of one area. */
  isRanked?: boolean;
  /** Why --where cannot be used on it. */
  whereFault?: UserError;
  /** Why it has no features. That is no fault if another layer has some. */
  emptyFault?: UserError;
}

/** What the readers of one boundary share. */
export interface ReadContext {
  memory: MemoryBudget;
  /** Doubts about what was read. The user sees them whether the reading succeeds or fails. */
  warnings: string[];
  /** Counts the features of each layer as their shapes are decoded. */
  onFeature?(done: number, total: number): void;
}

export function damaged(file: string, fault: string): UserError {
  return new UserError(`${file} is damaged: ${fault}.`, 'Download or export it again.');
}

export function truncated(file: string, evidence: string): UserError {
  return new UserError(`${file} is truncated: ${evidence}.`, 'Download or copy it again, to its end.');
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The fields of a GeoJSON or TopoJSON feature, among which its id counts. */
export function propertiesOf({ id, properties }: Record<string, unknown>): Record<string, unknown> {
  if (!isRecord(properties)) return id === undefined ? {} : { id };
  // GeocodeJSON, which Nominatim can write, keeps its fields one level down.
  const { geocoding } = properties;
  if (id === undefined && geocoding === undefined) return properties;
  return { ...(id !== undefined && { id }), ...(isRecord(geocoding) && geocoding), ...properties };
}

/** What a feature is called. `NAME` goes before `name`, which in a converted KML file is often a serial number. */
export function labelOf({ properties }: Feature): string | undefined {
  const textIn = (field: string) => {
    const value = properties[field];
    return typeof value === 'string' ? value.replaceAll('\0', '').trim() : '';
  };
  const fields = Object.keys(properties);
  const named = ['NAME', ...fields.filter((key) => /^name$/i.test(key))].find(textIn);
  // GADM's outline of a country has the field COUNTRY and no other name.
  const field =
    named ?? fields.findLast((key) => /^name_\d$|name$|nm$/i.test(key)) ?? ('GID_0' in properties ? 'COUNTRY' : '');
  return textIn(field) || undefined;
}
