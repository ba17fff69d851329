import { getPosition } from 'suncalc';
import { MINUTE } from '../../base/clock.ts';
import { clockSpan, parseClockTime, wallClock } from '../../base/local-time.ts';
import { clamp, lerp } from '../../base/numbers.ts';
import type { Position } from '../../region/region.ts';
import type { DisplaySettings } from './settings.ts';

export type ScheduleSettings = Pick<DisplaySettings, 'brightness' | 'off' | 'timeZone'>;

export interface Scheduled {
  /** 0 to 100. At 0 the panel is dark. */
  level: number;
  /** The level for a panel that is woken while dark. */
  wakingLevel: number;
  /** Names the part of the day. What was set by hand holds until this changes. */
  period: string;
}

type Curve = (time: number) => { level: number; period: string };

/** The sun's height in degrees at full night and at full day. Going by height makes polar day and night plain cases. */
const TWILIGHT = { from: -6, to: 3 };
const STEP_FADE = 10 * MINUTE;
const OFF_FADE = 2 * MINUTE;
const WAKING_LEVEL = 20;

const blend = (from: number, to: number, share: number) => lerp(from, to, clamp(share));

function sunCurve({ day, night }: { day: number; night: number }, { lat, lon }: Position): Curve {
  return (time) => {
    const { altitude } = getPosition(new Date(time), lat, lon);
    const level = blend(night, day, (altitude - TWILIGHT.from) / (TWILIGHT.to - TWILIGHT.from));
    return { level, period: altitude > 0 ? 'day' : 'night' };
  };
}

function clockCurve(list: { at: string; level: number }[], clockAt: (time: number) => number): Curve {
  const steps = list.map(({ at, level }) => ({ at: parseClockTime(at), level }));
  return (time) => {
    const shown = clockAt(time);
    const oldestFirst = steps
      .map((step) => ({ ...step, age: clockSpan(step.at, shown) }))
      .sort((a, b) => b.age - a.age);
    const latest = oldestFirst.at(-1)!;
    // Each fade starts from wherever the one before it has got to.
    const level = oldestFirst.reduce((from, step) => blend(from, step.level, step.age / STEP_FADE), latest.level);
    return { level, period: String(latest.at) };
  };
}

/** 0 during the off hours, 1 well outside them, and fading just before and after. */
function onShare(off: { from: string; to: string }, shown: number): number {
  const from = parseClockTime(off.from);
  const to = parseClockTime(off.to);
  if (from === to) return 1;
  if (clockSpan(from, shown) < clockSpan(from, to)) return 0;
  return blend(Number.MIN_VALUE, 1, Math.min(clockSpan(shown, from), clockSpan(to, shown)) / OFF_FADE);
}

/** What the settings ask of the LEDs at any time, for a region around `place`. */
export function brightnessSchedule(settings: ScheduleSettings, place: Position): (time: number) => Scheduled {
  const { brightness, off, timeZone } = settings;
  const clockAt = wallClock(timeZone);
  let curve: Curve;
  if (typeof brightness === 'number') curve = () => ({ level: brightness, period: 'always' });
  else curve = Array.isArray(brightness) ? clockCurve(brightness, clockAt) : sunCurve(brightness, place);

  return (time) => {
    const { level, period } = curve(time);
    const share = off ? onShare(off, clockAt(time)) : 1;
    const wakingLevel = level > 0 ? Math.max(Math.round(level), 1) : WAKING_LEVEL;
    if (share === 0 || level === 0) return { level: 0, wakingLevel, period: 'dark' };
    return { level: Math.max(Math.round(level * share), 1), wakingLevel, period };
  };
}
