// Loads a graph, starts the forest, and reports. ../index.ts has the method. It makes each pass over the members
// in slices, from `from` up to `to`, so that it can be stopped.
import { newNode, open, openNodes } from './blossoms';
import { addPair, ceiling, openForest, plant, scan, schedule } from './forest';
import { firstTime, openQueue } from './queue';
import {
  ARC_BYTES,
  Arc,
  addWork,
  after,
  degreeOf,
  EVEN,
  FREE,
  indexOf,
  MEMBER_BYTES,
  Member,
  memberAt,
  memberCount,
  NONE,
  now,
  riseOf,
  setClock,
  setMembers,
  takeWork,
} from './state';

export { advance, pairs, setCeiling, trees } from './forest';
export { takeWork } from './state';

/** The input lists each pair once, in compressed rows. It lies where the queue will be. */
let rowStart: usize = 0;
let cols: usize = 0;
let costs: usize = 0;
let isWhole = true;
let setCount = 0;

export function begin(count: i32, level: f64, members: usize, nodes: usize, line: usize, heap: usize): void {
  setMembers(members, count);
  setClock(0);
  takeWork();
  openNodes(nodes);
  openQueue(heap, line);
  openForest(level);
  isWhole = true;
  setCount = 0;
  memory.fill(members, 0, usize(count) * MEMBER_BYTES);
}

function startOf(row: i32): usize {
  return load<u32>(rowStart + 4 * usize(row));
}

/** `degrees` is room for an i32 for each member. */
export function loadMembers(
  rowStartAt: usize,
  colsAt: usize,
  costsAt: usize,
  penalties: usize,
  degrees: usize,
  arcs: usize,
): void {
  rowStart = rowStartAt;
  cols = colsAt;
  costs = costsAt;
  memory.fill(degrees, 0, 4 * usize(memberCount));
  for (let at = cols, end = cols + 4 * startOf(memberCount); at < end; at += 4) {
    const degree = degrees + 4 * load<u32>(at);
    store<u32>(degree, load<u32>(degree) + 1);
  }
  for (let index = 0, arc = arcs; index < memberCount; index++) {
    const member = memberAt(index);
    member.leader = member.mateOwn = member;
    member.offer = Infinity;
    member.penalty = load<f64>(penalties + 8 * usize(index));
    member.firstArc = member.endArc = changetype<Arc>(arc);
    newNode(member, member, 1);
    arc += ARC_BYTES * (load<u32>(degrees + 4 * usize(index)) + startOf(index + 1) - startOf(index));
    if (floor(member.penalty) != member.penalty) isWhole = false;
  }
}

function addArc(from: Member, to: Member, cost: f64): void {
  const arc = from.endArc;
  arc.cost = cost;
  arc.to = to;
  arc.isQueued = 0;
  from.endArc = after(arc);
}

/** A row's member has all its arcs once the row is read. Half the cheapest is a dual that suits any neighbours. */
export function loadArcs(from: i32, to: i32): void {
  for (let index = from; index < to; index++) {
    const member = memberAt(index);
    for (let edge = startOf(index), end = startOf(index + 1); edge < end; edge++) {
      const other = memberAt(load<i32>(cols + 4 * edge));
      const cost = load<f64>(costs + 8 * edge);
      addArc(member, other, cost);
      addArc(other, member, cost);
      if (floor(cost) != cost) isWhole = false;
    }
    let least = Infinity;
    for (let arc = member.firstArc; arc != member.endArc; arc = after(arc))
      least = select(arc.cost, least, arc.cost < least);
    member.dual = min(member.penalty + ceiling, least == Infinity ? 0 : least * 0.5);
    addWork(1 + degreeOf(member));
  }
}

/** Replaces the dual that `loadArcs` gave. `mate` is −1 for none. */
export function startMember(index: i32, dual: f64, mate: i32): void {
  const member = memberAt(index);
  member.dual = min(member.penalty + ceiling, dual);
  if (mate > index) addPair(member, memberAt(mate));
}

/** Raises each single member's dual until an edge is tight, and pairs it along that if it can. */
export function pairGreedily(from: i32, to: i32): void {
  for (let index = from; index < to; index++) {
    const member = memberAt(index);
    if (member.mateOther != NONE) continue;
    let highest = member.penalty + ceiling;
    let partner = NONE;
    for (let arc = member.firstArc; arc != member.endArc; arc = after(arc)) {
      const room = arc.cost - arc.to.dual;
      if (room > highest || (room == highest && partner != NONE)) continue;
      highest = room;
      partner = arc.to.mateOther == NONE ? arc.to : NONE;
    }
    if (highest < Infinity) member.dual = highest;
    if (partner != NONE) addPair(member, partner);
    addWork(1 + degreeOf(member));
  }
}

/** Among integers all roots start whole. The slack between two even members is then whole too, and duals are halves. */
export function plantSingles(from: i32, to: i32): void {
  for (let index = from; index < to; index++) {
    const member = memberAt(index);
    if (member.mateOther != NONE || member.dual >= member.penalty + ceiling) continue;
    if (isWhole) member.dual = floor(member.dual);
    plant(member);
  }
}

/** Makes every member a root, whose dual is its penalty plus the clock. Call `rewind` once they are scanned. */
export function plantAll(from: i32, to: i32): void {
  for (let index = from; index < to; index++) {
    const member = memberAt(index);
    member.dual = member.penalty;
    plant(member);
  }
}

export function scanRoots(from: i32, to: i32): void {
  for (let index = from; index < to; index++) if (memberAt(index).label == EVEN) scan(memberAt(index), NONE);
}

/** Sets the clock back to before any edge is tight. */
export function rewind(): void {
  setClock(min(0, firstTime()));
}

export function scheduleAll(from: i32, to: i32): void {
  for (let index = from; index < to; index++) {
    const member = memberAt(index);
    if (member.leader == member) schedule(member);
  }
}

export function clock(): f64 {
  return now;
}

/** The lowest ceiling that no dual passes. */
export function lowestCeiling(): f64 {
  let highest = -Infinity;
  for (let index = 0; index < memberCount; index++) {
    const member = memberAt(index);
    highest = max(highest, member.dual + riseOf(member.leader) - member.penalty);
  }
  return highest;
}

/** Gives the member's entry in a `Barrier`, once no event is left. */
export function groupOf(index: i32): i32 {
  const leader = memberAt(index).leader;
  return leader.label == EVEN ? indexOf(leader) : leader.label == FREE ? -1 : -2;
}

/** A set is stored as a negative mark, since the marks from 0 up are those that searches left. */
function setOf(leader: Member): i32 {
  return max(-1, ~leader.mark);
}

/** Opens every blossom, and lists those that have a dual, each before its children. Returns how many there are so far. */
export function report(
  from: i32,
  to: i32,
  level: f64,
  mates: usize,
  duals: usize,
  sets: usize,
  parents: usize,
  setDuals: usize,
): i32 {
  for (let index = from; index < to; index++) {
    const member = memberAt(index);
    for (let leader = member.leader; leader.next != NONE; leader = member.leader) {
      const dual = 2 * (leader.node.dual + riseOf(leader));
      let set = setOf(leader);
      if (dual > 0) {
        store<i32>(parents + 4 * usize(setCount), set);
        store<f64>(setDuals + 8 * usize(setCount), dual);
        set = setCount++;
      }
      const base = open(leader);
      base.leader.mark = ~set;
      for (let child = base.sibling; child != base; child = child.sibling) child.leader.mark = ~set;
    }
    store<i32>(mates + 4 * usize(index), indexOf(member.mateOther));
    store<f64>(duals + 8 * usize(index), member.dual + riseOf(member) - level);
    store<i32>(sets + 4 * usize(index), setOf(member));
  }
  return setCount;
}
