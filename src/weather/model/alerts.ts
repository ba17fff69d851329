import type { Credit } from './forecast.ts';

/** The gravest first. */
export const SEVERITIES = ['extreme', 'severe', 'moderate', 'minor', 'unknown'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** An official alert. Its words are its issuer's, and are only ever shown as text. */
export interface Alert {
  event: string;
  headline: string | null;
  description: string | null;
  severity: Severity;
  /** It may begin days ahead, and may have no end. */
  from: number;
  until: number | null;
  sender: string;
  issuedAt: number;
  /** Polygons as in GeoJSON: rings of longitude and latitude, the outer one first. */
  areas: [lon: number, lat: number][][][];
}

/** The alerts that touch one map. */
export interface Alerts {
  list: Alert[];
  credits: Credit[];
  simulated: boolean;
}
