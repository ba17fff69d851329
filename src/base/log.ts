export interface Log {
  info(message: string): void;
  warn(message: string): void;
  /** Reports a lasting fault. While `topic` keeps failing, each message is said only once, also when they take turns. */
  problem(topic: string, message: string): void;
  /** Ends the fault under `topic`. `message` is said only if there was one. */
  recovered(topic: string, message: string): void;
}

type LogLevel = 'info' | 'warn';

const MESSAGES_REMEMBERED = 8;

/** Replaces control characters, so that text from files and servers cannot forge log lines or drive a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]+/gu, ' ');
}

/** Hides each secret, also as it is spelt inside a URL. */
export function redact(text: string, secrets: readonly string[]): string {
  return secrets
    .filter(Boolean)
    .flatMap((secret) => [secret, encodeURIComponent(secret)])
    .reduce((hidden, secret) => hidden.replaceAll(secret, '***'), text);
}

export function createLog(write: (level: LogLevel, line: string) => void, secrets: readonly string[] = []): Log {
  const faults = new Map<string, string[]>();
  const say = (level: LogLevel, message: string) => write(level, printable(redact(message, secrets)));
  return {
    info: (message) => say('info', message),
    warn: (message) => say('warn', message),
    problem(topic, message) {
      const said = faults.get(topic) ?? [];
      if (said.includes(message)) return;
      faults.set(topic, [message, ...said].slice(0, MESSAGES_REMEMBERED));
      say('warn', message);
    },
    recovered(topic, message) {
      if (faults.delete(topic)) say('info', message);
    },
  };
}
