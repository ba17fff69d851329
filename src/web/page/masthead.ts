import { byId, setText } from './dom.ts';

export type Tone = 'good' | 'warn' | 'bad' | 'simulated' | 'plain';

/** How the map stands, in a word and, when something is amiss, in a sentence. */
export interface StatusLine {
  tone: Tone;
  badge: string;
  age?: string;
  notice?: string;
}

export const SIMULATED_NOTICE = 'This weather is simulated. It is not a forecast.';

export function showStatusLine({ tone, badge, age = '', notice = '' }: StatusLine): void {
  byId('badge').dataset.tone = tone;
  byId('notice').dataset.tone = tone === 'good' || tone === 'plain' ? 'warn' : tone;
  setText('badge', badge);
  setText('age', age);
  setText('notice', notice);
}
