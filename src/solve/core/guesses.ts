// A hint or an auction can leave duals so much larger than the chosen costs that they round those away.
import type { Engine, Instance, Outcome } from './instance.js';
import type { Workspace } from './workspace.js';

/** An engine that declines if a guess turns out too large to trust. Without `mayGuess` it makes none, and never declines. */
export type Guesser = (instance: Instance, space: Workspace, mayGuess: boolean) => Outcome | undefined;

/** Tries with the hint, then without it, and last by shortest paths alone, which move no dual further than needed. */
export const withFewerGuesses =
  (attempt: Guesser): Engine =>
  (instance, space) => {
    for (let start = instance.start, mayGuess = true; ; start = undefined) {
      const outcome = space.scope(() => attempt({ ...instance, start }, space, mayGuess));
      if (outcome) return outcome;
      if (!mayGuess) throw new TypeError('An engine declined a solve that had no guesses.');
      space.count('restarts');
      mayGuess = start !== undefined;
    }
  };
