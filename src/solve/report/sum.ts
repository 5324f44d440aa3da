import { Scale } from '../exact/scale.js';

/** Neumaier's compensated sum. */
export class Sum {
  private rough = 0;
  private lost = 0;

  add(amount: number, times: number): void {
    const term = amount * times;
    const next = this.rough + term;
    this.lost += Math.abs(this.rough) >= Math.abs(term) ? this.rough - next + term : term - next + this.rough;
    this.rough = next;
  }

  get value(): number {
    return this.rough + this.lost;
  }
}

/** For terms that overflow on the way, but may cancel in the end. */
export class ExactSum {
  private readonly scale = new Scale();
  private readonly terms: [number, number][] = [];

  add(amount: number, times: number): void {
    this.scale.admit(amount);
    this.terms.push([amount, times]);
  }

  get value(): number {
    const { scale, terms } = this;
    return scale.toFloat(
      terms.reduce((sum, [amount, times]) => sum + scale.toExact(amount) * BigInt(times), 0n),
    );
  }
}
