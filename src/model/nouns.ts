// What to call the rows and the columns in a message: by the user's own header, where its plural is known.
import type { Notes } from './problem.js';

export interface Noun {
  one: string;
  many: string;
}

const KNOWN = new Set(
  `activity agent applicant booking cab candidate carer child class client club coach courier course customer depot
  destination doctor driver drone employee factory farm group guest hospital item job judge machine market member
  mentee mentor nurse option order paper participant patient person plant player position program project pupil
  resident reviewer rider role room route school seat session shift site slot source station stop store student subject
  submission supervisor supplier table target task teacher team topic trip truck tutor van vehicle volunteer ward
  warehouse worker workshop`.split(/\s+/),
);

function plural(word: string): string {
  if (word === 'person') return 'people';
  if (word === 'child') return 'children';
  return /(ss|ch)$/.test(word) ? `${word}es` : `${word.replace(/y$/, 'ie')}s`;
}

/** "Reviewer", "reviewer_id" and "Reviewers" all give reviewers. */
function nounOf(heading: string | undefined, otherwise: string): Noun {
  const words = heading?.slice(0, 100).match(/[A-Z]?[a-z]+|[A-Z]+/g) ?? [];
  const [word = '', ...others] = words
    .map((one) => one.toLowerCase())
    .filter((one) => !/^(id|name|no|number|code|title)$/.test(one));
  const one =
    [word, word.replace(/s$/, '')].find((form) => others.length === 0 && KNOWN.has(form)) ?? otherwise;
  return { one, many: plural(one) };
}

export function nounsOf(headings?: Notes['headings']): Record<'rows' | 'cols' | 'members', Noun> {
  const [rows, cols] = [nounOf(headings?.row, 'row'), nounOf(headings?.col, 'column')];
  const members = nounOf(headings?.row, 'member');
  return rows.one === cols.one ? { ...nounsOf(), members } : { rows, cols, members };
}
