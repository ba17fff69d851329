import type { LastGood } from '../config/last-good.ts';
import type { Settings } from '../config/schema.ts';

/**
 * The last good settings. What is new since then is refused if it does not work. What worked in them has broken by
 * itself, so refusing it would mend nothing: the service carries on without that part, and reports a fault.
 */
export interface Proven extends LastGood {
  settings: Settings;
}

/** Why a part of the settings is not in effect. */
export interface Fault {
  /** What the panel asks to have mended. */
  subject: 'settings' | 'map';
  /** The cause, the remedy, and what happens meanwhile. */
  message: string;
}
