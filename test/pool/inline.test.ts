import { expect, it, vi } from 'vitest';
import { MatchproofError } from '../../src/model/errors.js';
import { solveInline } from '../../src/pool/inline.js';

// No known problem has its answer refused, so the refusal is staged.
vi.mock('../../src/certify.js', () => ({
  solveAndCertify(_problem, _control, { onRefusal }) {
    onRefusal('a dual is wrong');
    throw new MatchproofError('internal', 'No answer passed the check.');
  },
}));

it('reports a refusal on the event loop, also where no answer follows', async () => {
  const refusals: string[] = [];
  const parcel = { chunks: [Buffer.from('{"matrix": [[1]]}')], query: {} };
  // A cold attempt may run out of its two milliseconds, and leave the problem to the pool.
  await vi.waitFor(() =>
    expect(
      solveInline(parcel, { format: 'json' }, (report) => refusals.push(...report.refusals)),
    ).rejects.toThrow('No answer'),
  );
  expect(refusals).toEqual(['a dual is wrong']);
});
