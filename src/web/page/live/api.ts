import { explain, UserError } from '../../../base/errors.ts';
import { stored } from '../preferences.ts';

const TOKEN_KEY = 'weathergrid-token';

/** Requests to the service. Addresses are relative, so that a proxy can put the page under a path. */
export function createApi(onToken: () => void) {
  let token = stored((storage) => storage.getItem(TOKEN_KEY)) ?? '';

  function setToken(next: string): void {
    token = next;
    stored((storage) => (next ? storage.setItem(TOKEN_KEY, next) : storage.removeItem(TOKEN_KEY)));
    onToken();
  }

  async function post<Answer>(path: string, body: object, offered = token): Promise<Answer> {
    const headers: HeadersInit = offered ? { authorization: `Bearer ${offered}` } : {};
    const response = await fetch(`api/${path}`, {
      method: 'POST',
      headers,
      body: body instanceof Blob ? body : JSON.stringify(body),
    }).catch(() => {});
    const answer = await response?.json().catch(() => {});
    if (!response || !answer) throw new UserError('The service did not answer.', 'Check that it is running.');
    if (response.ok) return answer;
    if (response.status !== 401) throw new UserError(answer.error, answer.remedy);
    if (offered === token) setToken('');
    throw new UserError(answer.error, '');
  }

  return {
    post,
    hasToken: () => token !== '',
    /** Keeps the token if the server accepts it for a change of nothing. */
    async signIn(offered: string) {
      if (!/^[ -~]+$/.test(offered)) throw new UserError('The token is wrong.', '');
      await post('display', {}, offered);
      setToken(offered);
    },
  };
}

export type Api = ReturnType<typeof createApi>;

export const faultWords = (error: unknown) => explain(error).trim();
