import type { Position } from '../../region/region.ts';
import type { Credit } from './forecast.ts';

/** The gravest first. */
export const SEVERITIES = ['extreme', 'severe', 'moderate', 'minor', 'unknown'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** As in GeoJSON: closed rings, the outer one first. One that crosses the date line runs on past 180°. */
export type Polygon = [lon: number, lat: number][][];

/** An official alert. Its words are its issuer's, each on one line, and are only ever shown as text. */
export interface Alert {
  /** The issuer's identifier of the message, which is the same at every service. One message can hold several alerts. */
  id: string;
  event: string;
  headline: string | null;
  description: string | null;
  instruction: string | null;
  severity: Severity;
  /** It may begin days ahead, and may have no end. */
  from: number;
  until: number | null;
  /** The issuer, the time of issue, the credit and its notice belong beside any display of the alert. */
  sender: string;
  issuedAt: number;
  credit: Credit & { notice?: string };
  /** Its parts on the maps. They are exact at home, and elsewhere as exact as the pixels. */
  areas: Polygon[];
  /** A place that the service says it covers, while some of its areas are missing. */
  covers?: Position;
}

/** The alerts that touch one map. */
export interface Alerts {
  list: Alert[];
  /** False while the list may lack an alert, as it does when a service is down. */
  isComplete: boolean;
  /** Home, if the list is known to lack none there. */
  completeAt?: Position;
  simulated: boolean;
}

export const hasEnded = ({ until }: Alert, now: number) => until !== null && until <= now;
