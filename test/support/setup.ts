import fc from 'fast-check';

// The same cases on every run, so that a failure can be repeated.
fc.configureGlobal({ seed: 20261220, numRuns: 100 });

for (const name of Object.keys(process.env)) if (name.startsWith('WEATHERGRID_')) delete process.env[name];
