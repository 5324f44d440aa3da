/** What rounding took from `sum`, which is `a + b` in float64. Exact, or NaN on overflow (Knuth's two-sum). */
export function roundingError(a: number, b: number, sum: number): number {
  const bPart = sum - a;
  return a - (sum - bPart) + (b - bPart);
}

/** A sum whose error stays near one rounding of its terms' sizes, however many terms it has. */
export class CompensatedSum {
  private sum = 0;
  private lost = 0;

  add(term: number): void {
    const sum = this.sum + term;
    this.lost += roundingError(this.sum, term, sum);
    this.sum = sum;
  }

  get value(): number {
    return this.sum + this.lost;
  }
}
