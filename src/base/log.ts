import { DAY, systemClock } from './clock.ts';

export interface Log {
  info(message: string): void;
  warn(message: string): void;
  /** Reports a lasting fault. While `topic` keeps failing, each message is said only once, also when they take turns. */
  problem(topic: string, message: string): void;
  /** Ends the fault under `topic`. `message` is said only if there was one. */
  recovered(topic: string, message?: string): void;
  /** Keeps more secrets out of every later line. */
  hide(secrets: readonly string[]): void;
}

type LogLevel = 'info' | 'warn';

const MESSAGES_REMEMBERED = 8;
/** Some faults have no moment of recovery. One that has not struck for this long is news when it strikes again. */
const FORGOTTEN_AFTER = DAY;

/** Replaces control characters, so that text from files and servers cannot forge log lines or drive a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]+/gu, ' ');
}

/** Hides each secret, also as it is spelt inside a URL. The longest go first, in case one contains another. */
export function redact(text: string, secrets: readonly string[]): string {
  return secrets
    .filter(Boolean)
    .flatMap((secret) => [secret, encodeURIComponent(secret)])
    .sort((a, b) => b.length - a.length)
    .reduce((hidden, secret) => hidden.replaceAll(secret, '***'), text);
}

export function createLog(
  write: (level: LogLevel, line: string) => void,
  secrets: readonly string[] = [],
  elapsed = systemClock.elapsed,
): Log {
  const faults = new Map<string, { said: string[]; lastAt: number }>();
  let hidden = secrets;
  const say = (level: LogLevel, message: string) => write(level, printable(redact(message, hidden)));
  return {
    info: (message) => say('info', message),
    warn: (message) => say('warn', message),
    problem(topic, message) {
      const known = faults.get(topic);
      const said = known && elapsed() - known.lastAt < FORGOTTEN_AFTER ? known.said : [];
      const isNews = !said.includes(message);
      faults.set(topic, { said: isNews ? [message, ...said].slice(0, MESSAGES_REMEMBERED) : said, lastAt: elapsed() });
      if (isNews) say('warn', message);
    },
    recovered(topic, message) {
      if (faults.delete(topic) && message) say('info', message);
    },
    hide(more) {
      hidden = [...new Set([...hidden, ...more])];
    },
  };
}
