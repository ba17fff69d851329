/**
 * The zones that people mean by an abbreviation, the most common first. A zone includes its summer time, so the winter
 * and the summer abbreviation both lead to it. Left to Intl, BST would be Bangladesh and AST Alaska.
 */
const ZONES: Record<string, string[]> = {
  BST: ['Europe/London'],
  'WET WEST': ['Europe/Lisbon'],
  'CET CEST MET MEZ MESZ': ['Europe/Berlin'],
  'EET EEST': ['Europe/Athens'],
  MSK: ['Europe/Moscow'],
  IST: ['Asia/Kolkata', 'Europe/Dublin', 'Asia/Jerusalem'],
  'ET EST EDT': ['America/New_York'],
  'CT CDT': ['America/Chicago'],
  CST: ['America/Chicago', 'Asia/Shanghai', 'America/Mexico_City'],
  'MT MDT': ['America/Denver'],
  MST: ['America/Denver', 'America/Phoenix'],
  'PT PST PDT': ['America/Los_Angeles'],
  'AKST AKDT': ['America/Anchorage'],
  HST: ['Pacific/Honolulu'],
  ADT: ['America/Halifax'],
  AST: ['America/Halifax', 'America/Puerto_Rico', 'Asia/Riyadh'],
  'NST NDT': ['America/St_Johns'],
  BRT: ['America/Sao_Paulo'],
  ART: ['America/Argentina/Buenos_Aires'],
  ECT: ['Europe/Paris', 'America/Guayaquil'],
  SAST: ['Africa/Johannesburg'],
  WAT: ['Africa/Lagos'],
  CAT: ['Africa/Maputo'],
  EAT: ['Africa/Nairobi'],
  PKT: ['Asia/Karachi'],
  SGT: ['Asia/Singapore'],
  SST: ['Asia/Singapore', 'Pacific/Pago_Pago'],
  HKT: ['Asia/Hong_Kong'],
  JST: ['Asia/Tokyo'],
  KST: ['Asia/Seoul'],
  AWST: ['Australia/Perth'],
  ACDT: ['Australia/Adelaide'],
  ACST: ['Australia/Adelaide', 'Australia/Darwin'],
  ACT: ['Australia/Darwin', 'Australia/Sydney', 'America/Rio_Branco'],
  'AET AEDT': ['Australia/Sydney'],
  AEST: ['Australia/Sydney', 'Australia/Brisbane'],
  'NZT NZST NZDT': ['Pacific/Auckland'],
};

function choicesFor(typed: string): string[] {
  const word = typed.trim().toUpperCase();
  return Object.entries(ZONES).find(([words]) => words.split(' ').includes(word))?.[1] ?? [];
}

/** Intl gives some zones their older names, so zones are compared as it spells them. */
const spelt = (timeZone?: string) => new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;

/** The zone that `typed` stands for. Of several, it is the system's own if that is among them. */
export function resolveTimeZone(typed: string): string {
  const choices = choicesFor(typed);
  return (choices.length > 1 && choices.find((zone) => spelt(zone) === spelt())) || (choices[0] ?? typed);
}

export function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(spelt(timeZone));
  } catch {
    return false;
  }
}

/** What to tell the user about how an abbreviation was read; nothing for a zone's own name. */
export function timeZoneNote(typed: string): string | undefined {
  const choices = choicesFor(typed);
  const zone = resolveTimeZone(typed);
  if (choices.length > 1) {
    return `display.timeZone: ${typed} can mean ${choices.join(' or ')}. It is read as ${zone}; write the one that you mean.`;
  }
  if (choices.length === 1) return `display.timeZone: ${typed} is read as ${zone}, with any summer time.`;
  // Intl knows a few more abbreviations, from Java.
  const isOther = /^[a-z]{3}$/i.test(typed) && !/^(UTC|GMT)$/i.test(typed);
  return isOther ? `display.timeZone: ${typed} is read as ${spelt(typed)}.` : undefined;
}
