import type { Settings } from './schema.ts';

function passwordIn(url: string | undefined): string | undefined {
  return url && URL.canParse(url) ? new URL(url).password : undefined;
}

/** Every value in the settings that must stay out of logs. */
export function secretsOf({ provider, fallback, radar, alerts, air, web, mqtt }: Settings): string[] {
  const grids = typeof provider.grids === 'object' ? provider.grids : undefined;
  const inUrls = [
    provider.url,
    grids?.url,
    fallback?.url,
    typeof radar === 'object' ? radar.url : undefined,
    ...(typeof alerts === 'object' ? [alerts.nwsUrl, alerts.capUrl] : []),
    air?.url,
    mqtt?.url,
  ].map(passwordIn);
  const secrets = [provider.apiKey, fallback?.apiKey, web ? web.token : undefined, mqtt?.password, ...inUrls];
  return secrets.filter((secret): secret is string => Boolean(secret));
}

/** Whether a setting's value must not be quoted in a message. */
export function isSecretKey(key: PropertyKey | undefined): boolean {
  return /key|token|password|secret/i.test(String(key));
}
