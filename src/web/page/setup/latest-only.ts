const QUIET_TIME = 250;

/**
 * Runs `ask` a short while after the last call of the function that it gives, never twice at once, and passes on only
 * the answer to the latest call. Each request starts a process on the Pi, so typing must not send one a letter.
 */
export function latestOnly<Answer>(ask: () => Promise<Answer>, show: (answer: PromiseSettledResult<Answer>) => void) {
  let calls = 0;
  let running: Promise<unknown> = Promise.resolve();
  return () => {
    const call = ++calls;
    const run = async () => {
      if (call !== calls) return;
      const [answer] = await Promise.allSettled([ask()]);
      if (call === calls) show(answer);
    };
    setTimeout(() => {
      running = running.then(run);
    }, QUIET_TIME);
  };
}
