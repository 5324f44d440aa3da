// The events to come, earliest first. No event is due before its time here, but it may be due later or never, so
// nothing is ever taken out early. A leader has at most one entry, and so has an arc between two even members.
// Leaders that are due at once wait in a line: among ties, trees then grow breadth first and stay small.
import { Arc, Member, memberCount, NO_ARC, now } from './state';

@unmanaged
export class Event {
  time: f64;
  /** A leader, or the member that `arc` leaves. */
  member: Member;
  arc: Arc;
}

const EVENT_BYTES: usize = 16;
const NOWHERE: usize = 0;
const IN_LINE: usize = 1;

/** A heap in which each entry has four children, which share a cache line. */
let heap: usize = 0;
let heapEnd: usize = 0;
let line: usize = 0;
let lineStart = 0;
let lineLength = 0;

export function openQueue(heapAt: usize, lineAt: usize): void {
  heap = heapEnd = heapAt + 3 * EVENT_BYTES;
  line = lineAt;
  lineStart = lineLength = 0;
}

function timeAt(place: usize): f64 {
  return changetype<Event>(place).time;
}

function put(place: usize, time: f64, member: Member, arc: Arc): void {
  const event = changetype<Event>(place);
  event.time = time;
  event.member = member;
  event.arc = arc;
  if (arc == NO_ARC) member.place = place;
}

function move(from: usize, to: usize): void {
  const event = changetype<Event>(from);
  put(to, event.time, event.member, event.arc);
}

function siftUp(from: usize, time: f64, member: Member, arc: Arc): void {
  let hole = from;
  while (hole > heap) {
    const parent = heap + (((hole - heap - EVENT_BYTES) >> 6) << 4);
    if (timeAt(parent) <= time) break;
    move(parent, hole);
    hole = parent;
  }
  put(hole, time, member, arc);
}

export function queueArc(time: f64, from: Member, arc: Arc): void {
  arc.isQueued = 1;
  heapEnd += EVENT_BYTES;
  siftUp(heapEnd - EVENT_BYTES, time, from, arc);
}

export function queueLeader(time: f64, leader: Member): void {
  const place = leader.place;
  if (place == IN_LINE || !(time < (place == NOWHERE ? Infinity : timeAt(place)))) return;
  if (place != NOWHERE) siftUp(place, time, leader, NO_ARC);
  else if (time > now) {
    heapEnd += EVENT_BYTES;
    siftUp(heapEnd - EVENT_BYTES, time, leader, NO_ARC);
  } else {
    leader.place = IN_LINE;
    store<Member>(line + 4 * usize((lineStart + lineLength++) % memberCount), leader);
  }
}

export function isQueueEmpty(): bool {
  return heapEnd == heap && lineLength == 0;
}

export function firstTime(): f64 {
  return heapEnd == heap ? Infinity : timeAt(heap);
}

function dropFirst(): void {
  heapEnd -= EVENT_BYTES;
  if (heapEnd == heap) return;
  const last = changetype<Event>(heapEnd);
  let hole = heap;
  // This test also keeps the address of a child within 32 bits.
  while (hole - heap < (heapEnd - heap) >> 2) {
    const first = heap + 4 * (hole - heap) + EVENT_BYTES;
    if (first >= heapEnd) break;
    let least = first;
    for (
      let at = first + EVENT_BYTES, end = min(first + 4 * EVENT_BYTES, heapEnd);
      at < end;
      at += EVENT_BYTES
    )
      least = select(at, least, timeAt(at) < timeAt(least));
    if (timeAt(least) >= last.time) break;
    move(least, hole);
    hole = least;
  }
  move(heapEnd, hole);
}

/** Takes the earliest event. Its record lies before the heap, and is overwritten by the next call. */
export function takeEvent(): Event {
  const event = changetype<Event>(heap - EVENT_BYTES);
  if (heapEnd > heap && (lineLength == 0 || timeAt(heap) <= now)) {
    v128.store(heap - EVENT_BYTES, v128.load(heap));
    dropFirst();
  } else {
    event.time = now;
    event.member = load<Member>(line + 4 * usize(lineStart));
    event.arc = NO_ARC;
    lineStart = (lineStart + 1) % memberCount;
    lineLength--;
  }
  if (event.arc == NO_ARC) event.member.place = NOWHERE;
  else event.arc.isQueued = 0;
  return event;
}
