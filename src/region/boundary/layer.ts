import { UserError } from '../../base/errors.ts';

export interface Feature {
  properties: Record<string, unknown>;
  /** A GeoJSON geometry, not yet validated, whose rings may be flat. It is decoded only if the feature is chosen. */
  geometry(): unknown;
}

/** One table of features: a shapefile, a GeoJSON or KML document, or an object of a TopoJSON file. */
export interface Layer {
  name: string;
  /** The file that holds it, for messages. */
  file: string;
  /** The coordinate system that the file declares. */
  crs?: string;
  features: Feature[];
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
  return { ...(id !== undefined && { id }), ...(isRecord(properties) && properties) };
}
