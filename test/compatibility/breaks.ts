/** What the last release offered and this one does not. CHANGELOG.md has the upgrade step for each. */
const BREAKS: RegExp[] = [
  /^(verify|read): --key VALUE$/,
  /^job state: \.expiresAt/,
  // These take decimals, and so give them, only for a request that the last release refused.
  /(\.count|Load\S*) is no longer integer$/,
  /\.keep\.penalty is now optional$/,
];

export const unintended = (losses: string[]) =>
  losses.filter((loss) => !BREAKS.some((meant) => meant.test(loss)));
