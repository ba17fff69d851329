import { messageOf, UserError } from '../../base/errors.ts';
import type { WeatherProblem } from '../feed.ts';

export interface FaultDetails {
  /** The HTTP status, or the code inside the reply. */
  status?: number;
  /** How long the provider wants to be left alone: milliseconds, or until the end of a window of its clock. */
  wait?: number | 'minute' | 'hour' | 'day';
  /** The provider cannot have counted the request. */
  isFree?: boolean;
}

/** A request that failed, with what the retry logic needs to know about it. */
export class ProviderError extends UserError {
  readonly kind: WeatherProblem['kind'];
  readonly details: FaultDetails;

  constructor(kind: WeatherProblem['kind'], cause: string, remedy: string, details: FaultDetails = {}) {
    super(cause, remedy);
    this.kind = kind;
    this.details = details;
  }

  /** Whether another request would fare no better for now. */
  get isRefusal(): boolean {
    return this.kind === 'key' || this.details.wait !== undefined;
  }
}

export function asProviderError(error: unknown, provider: string): ProviderError {
  if (error instanceof ProviderError) return error;
  if (error instanceof UserError) return new ProviderError('data', error.message, error.remedy);
  return new ProviderError('data', `Weather from ${provider} failed: ${messageOf(error)}.`, 'Try again later.');
}
