import { cursor, readNumber, UNDECIDED } from './decimal';

const COMMA = 0x2c;
const OPEN = 0x5b;
const CLOSE = 0x5d;
/** The four bytes of `null`. */
const NULL = 0x6c6c756e;

let stop: usize = 0;

function skipSpace(from: usize): usize {
  let at = from;
  let byte = load<u8>(at);
  while (byte <= 0x20 && (byte == 0x20 || byte == 0x0a || byte == 0x0d || byte == 0x09))
    byte = load<u8>(++at);
  return at;
}

/** The position after `], [`, or 0 if something else stands there. */
function nextRow(close: usize): usize {
  if (load<u8>(close) != CLOSE) return 0;
  const comma = skipSpace(close + 1);
  if (load<u8>(comma) != COMMA) return 0;
  const open = skipSpace(comma + 1);
  return load<u8>(open) == OPEN ? open + 1 : 0;
}

/**
 * Reads cells of rows of `width` numbers from `from`, which is before a cell in `firstColumn`, and returns how many
 * it wrote to `output`. A cell counts only once the separator after it is seen, so the text may be cut anywhere if a
 * zero byte ends it. Whatever is unusual, right or wrong, stops the scan before that cell.
 */
export function scanCells(from: usize, output: usize, width: i32, firstColumn: i32, allowsNull: bool): i32 {
  let next = from;
  let column = firstColumn;
  let count = 0;
  while (true) {
    stop = next;
    let at = next;
    if (load<u8>(at) <= 0x20) at = inline.always(skipSpace(at));
    let value: f64 = NaN;
    if (load<u32>(at) == NULL) {
      if (!allowsNull) break;
      at += 4;
    } else {
      value = inline.always(readNumber(at));
      if (abs(value) == UNDECIDED) break;
      at = cursor;
    }
    if (load<u8>(at) <= 0x20) at = inline.always(skipSpace(at));
    if (++column < width) next = load<u8>(at) == COMMA ? at + 1 : 0;
    else {
      next = nextRow(at);
      column = 0;
    }
    if (next == 0) break;
    store<f64>(output + (usize(count++) << 3), value);
  }
  return count;
}

export function stoppedAt(): usize {
  return stop;
}
