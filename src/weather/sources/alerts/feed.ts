import type { Language } from '../../../base/languages.ts';
import type { Dependencies } from '../../dependencies.ts';
import type { FetchError } from '../../fetch-error.ts';
import type { Alert } from '../../model/alerts.ts';
import type { AlertsResult } from '../../results.ts';
import type { Source } from '../../source.ts';
import type { AlertClient } from './client.ts';
import type { View } from './coverage.ts';

/** It needs neither wishes nor a turn, so `doctor` can ask it without a runner. */
export interface AlertsSource extends Source {
  dueIn(): number;
  fetch(): Promise<number | undefined>;
  result(): AlertsResult;
}

/** One service's alerts, for all the maps that it serves. */
export interface Feed {
  /** In milliseconds. */
  pollEvery: number;
  load?(): Promise<void>;
  /** Throws when the list itself cannot be had. */
  poll(): Promise<Reading>;
  close?(): Promise<void>;
}

export interface FeedContext {
  client: AlertClient;
  view: View;
  /** Whether home may be in the service's care. It is told of home only then. */
  servesHome: boolean;
  language: Language;
  deps: Dependencies;
}

export interface Reading {
  list: Alert[];
  /** Why the list may lack an alert, and whether that could be one at home. */
  gap?: FetchError;
  isCompleteAtHome: boolean;
  /** Whether another poll, soon, would fill more of the gap. */
  hasMore: boolean;
}
