import { createTask, type ParsedFields, validateDetailed } from 'node-cron';
import { firstIndexWhere } from '../../base/binary-search.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../base/clock.ts';
import { UserError } from '../../base/errors.ts';

/** A cron line as a function of time. node-cron's own timers follow the system clock, and cannot be asked about others. */
export interface Schedule {
  /** On a day that has any. */
  runsPerDay: number;
  runsInBusiestHour: number;
  shortestGap: number;
  longestGap: number;
  /** The first run later than `time`. */
  next(time: number): number;
  /** How many runs lie after `from`, up to `until`. */
  runsBetween(from: number, until: number): number;
}

/** The longest that a cron line can wait: 29 February on a given day of the week. */
const MOST_DAYS = 40 * 366;

function parseCron(line: string): ParsedFields {
  const { fields, errors } = validateDetailed(line.replace(/\s+/g, ' '));
  if (fields) return fields;
  throw new UserError(
    `refresh: "${line}" is not a cron line (${errors[0]?.message}).`,
    'Write five fields, such as "7 */2 * * *" for every two hours, or leave refresh out.',
  );
}

/** Whether the line runs on the day of a date. The task's matcher loads time zone data, so daily lines avoid it. */
function dayMatcher({ dayOfMonth, month, dayOfWeek }: ParsedFields): ((day: Date) => boolean) | undefined {
  const count = (values: (number | string)[]) => new Set(values.filter((value) => typeof value === 'number')).size;
  if (count(dayOfMonth) === 31 && count(month) === 12 && count(dayOfWeek) >= 7) return undefined;
  const task = createTask(`* * * ${dayOfMonth} ${month} ${dayOfWeek}`, () => {});
  void task.destroy();
  return (day) => task.match(day);
}

interface Calendar {
  /** A moment of the day that is `offset` days after that of `time`. */
  dayOf(time: number, offset: number): Date;
  timeOf(day: Date, timeOfDay: number): number;
}

const localCalendar: Calendar = {
  dayOf(time, offset) {
    const date = new Date(time);
    return new Date(date.getFullYear(), date.getMonth(), date.getDate() + offset, 12);
  },
  timeOf: (day, timeOfDay) => new Date(day.getFullYear(), day.getMonth(), day.getDate(), 0, 0, 0, timeOfDay).getTime(),
};

/** Days without summer time, for a line that runs in every hour, and so also in the one that autumn repeats. */
function evenCalendar(): Calendar {
  const shift = (new Date(2026, 0).getTimezoneOffset() % 60) * MINUTE;
  return {
    dayOf: (time, offset) => new Date((Math.floor((time - shift) / DAY) + offset) * DAY + shift),
    timeOf: (day, timeOfDay) => day.getTime() + timeOfDay,
  };
}

export function parseSchedule(line: string): Schedule {
  const fields = parseCron(line);
  const rising = (values: number[]) => [...new Set(values)].sort((a, b) => a - b);
  const hours = rising(fields.hour);
  const minutes = rising(fields.minute);
  const seconds = rising(fields.second);
  const inAnHour = minutes.flatMap((minute) => seconds.map((second) => minute * MINUTE + second * SECOND));
  const inADay = hours.flatMap((hour) => inAnHour.map((time) => hour * HOUR + time));
  const gaps = inADay.map((time, run) => (inADay[run + 1] ?? inADay[0]! + DAY) - time);
  const runsOn = dayMatcher(fields);

  const { dayOf, timeOf: timeOn } = hours.length === 24 && !runsOn ? evenCalendar() : localCalendar;
  const timeOf = (day: Date, run: number) => timeOn(day, inADay[run]!);

  /** How many of a day's runs are at or before `time`. */
  const runsUpTo = (day: Date, time: number) => firstIndexWhere(inADay.length, (run) => timeOf(day, run) > time);

  function next(time: number): number {
    for (let offset = 0; offset < MOST_DAYS; offset++) {
      const day = dayOf(time, offset);
      const run = runsOn?.(day) === false ? inADay.length : runsUpTo(day, time);
      if (run < inADay.length) return timeOf(day, run);
    }
    throw new UserError(`refresh: "${line}" never comes round.`, 'Check its day and month fields.');
  }

  function runsBetween(from: number, until: number): number {
    let runs = 0;
    for (let day = dayOf(from, 0); timeOf(day, 0) <= until; day = dayOf(day.getTime(), 1)) {
      if (runsOn?.(day) !== false) runs += runsUpTo(day, until) - runsUpTo(day, from);
    }
    return runs;
  }

  if (runsOn) next(0);
  return {
    runsPerDay: inADay.length,
    runsInBusiestHour: inAnHour.length,
    shortestGap: gaps.reduce((least, gap) => Math.min(least, gap)),
    // A line that skips days is taken to skip up to a week.
    longestGap: runsOn ? 7 * DAY : gaps.reduce((most, gap) => Math.max(most, gap)),
    next,
    runsBetween,
  };
}

/** A run every `gap`, of which one is at `anchor`. */
export function everySchedule(gap: number, anchor: number): Schedule {
  const runsUpTo = (time: number) => Math.floor((time - anchor) / gap);
  return {
    runsPerDay: Math.ceil(DAY / gap),
    runsInBusiestHour: Math.ceil(HOUR / gap),
    shortestGap: gap,
    longestGap: gap,
    next: (time) => anchor + (runsUpTo(time) + 1) * gap,
    runsBetween: (from, until) => runsUpTo(until) - runsUpTo(from),
  };
}
