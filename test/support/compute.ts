import { runJob } from '../../src/weather/jobs.ts';

/** Runs a job on the test's own thread, where mocks and a fake clock reach it, and on copies as the worker does. */
export const computeHere = (name, ...inputs) => runJob(name, structuredClone(inputs));
