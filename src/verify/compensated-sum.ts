/** A sum whose error stays near one rounding of its terms' sizes, however many terms it has. */
export class CompensatedSum {
  private sum = 0;
  private lost = 0;

  add(term: number): void {
    const sum = this.sum + term;
    // Knuth's two-sum: exactly what the addition lost, or NaN on overflow.
    const termPart = sum - this.sum;
    this.lost += this.sum - (sum - termPart) + (term - termPart);
    this.sum = sum;
  }

  get value(): number {
    return this.sum + this.lost;
  }
}
