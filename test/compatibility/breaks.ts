/** What the last release offered and this one does not. CHANGELOG.md has the upgrade step for each. */
const BREAKS: RegExp[] = [];

export const unintended = (losses: string[]) => losses.filter((loss) => !BREAKS.some((meant) => meant.test(loss)));
