/** Lines of the source that are read side by side. They fill whole cache lines of the target. */
const STRIP: i32 = 32;

/**
 * Copies a strip of a matrix of `lines` × `length` to its transpose, two by two.
 * Returns the next strip's first line.
 */
export function transposeStrip(from: usize, to: usize, lines: i32, length: i32, firstLine: i32): i32 {
  const endLine = min(firstLine + STRIP, lines);
  const fromStep = (length as usize) << 3;
  const toStep = (lines as usize) << 3;
  for (let at = 0; at < length; at += 2) {
    let source = from + firstLine * fromStep + ((at as usize) << 3);
    let target = to + at * toStep + ((firstLine as usize) << 3);
    const isPair = at + 1 < length;
    let line = firstLine;
    for (; isPair && line + 1 < endLine; line += 2, source += 2 * fromStep, target += 16) {
      const upper = v128.load(source);
      const lower = v128.load(source + fromStep);
      v128.store(target, v128.shuffle<f64>(upper, lower, 0, 2));
      v128.store(target + toStep, v128.shuffle<f64>(upper, lower, 1, 3));
    }
    for (; line < endLine; line++, source += fromStep, target += 8) {
      store<f64>(target, load<f64>(source));
      if (isPair) store<f64>(target + toStep, load<f64>(source, 8));
    }
  }
  return endLine;
}
