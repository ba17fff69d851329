import { type Clock, SECOND } from '../../base/clock.ts';
import type { HttpReply } from '../../base/http.ts';

/** A service's own time, as its replies tell it. Ours may be days out, and may jump; this runs on the elapsed clock. */
export class ServiceClock {
  private readonly clock: Clock;
  /** The service's time when `clock.elapsed()` was zero. */
  private origin: number | undefined;
  private lastTold: number | undefined;

  constructor(clock: Clock) {
    this.clock = clock;
  }

  /** Only for a reply that is surely the service's: a captive portal's clock can say anything. */
  note({ date = '', age = '' }: HttpReply['headers']): void {
    // A cache on the way keeps the date of the first reply, and says how long it has had it.
    const told = Date.parse(date) + (Number(age) || 0) * SECOND;
    // A header has whole seconds, so the first reply of each second is the most exact.
    if (Number.isNaN(told) || told === this.lastTold) return;
    this.lastTold = told;
    this.origin = told - this.clock.elapsed();
  }

  /** Undefined until a reply has told it. */
  now(): number | undefined {
    return this.origin === undefined ? undefined : Math.round(this.origin + this.clock.elapsed());
  }
}
