import { type Clock, SECOND } from '../../base/clock.ts';

const COST_OF_A_MISS = SECOND;
const FREE_MISSES = 5;
const LONGEST_WAIT = 5 * SECOND;
const MOST_STRANGERS = 64;
const MOST_OWNERS = 32;
const EVERYONE_ELSE = '*';

/**
 * Lets each client miss a few times, then once a second. It gives how long to hold back the answer, or null to refuse
 * without one. A right token waits as long as a wrong one, or a guesser would simply hang up on slow answers.
 */
export function createGuessLimiter(clock: Clock): (client: string, isRight: boolean) => number | null {
  /** When each client will have paid for its misses. */
  const paidAt = new Map<string, number>();
  const owners = new Set<string>();

  return (client, isRight) => {
    const now = clock.elapsed();
    for (const [debtor, time] of paidAt) if (time <= now) paidAt.delete(debtor);
    // Changing address must not buy guesses without end; an address that has had the token right keeps its own account.
    const hasOwnAccount = paidAt.has(client) || owners.has(client) || paidAt.size < MOST_STRANGERS;
    const account = hasOwnAccount ? client : EVERYONE_ELSE;
    const debt = (paidAt.get(account) ?? now) - now;
    const wait = Math.max(0, debt - (FREE_MISSES - 1) * COST_OF_A_MISS);
    if (wait > LONGEST_WAIT) return null;

    if (isRight) owners.add(client);
    else paidAt.set(account, now + debt + COST_OF_A_MISS);
    if (owners.size > MOST_OWNERS) owners.delete(owners.values().next().value!);
    return wait;
  };
}
