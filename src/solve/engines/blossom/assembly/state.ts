// The records that ../index.ts lays out, and what the other files of the kernel share.

/** Labels, which are also the rates at which duals change with the clock. */
export const EVEN = 1;
export const FREE = 0;
export const ODD = -1;

export const MEMBER_BYTES: usize = 128;
export const ARC_BYTES: usize = 16;
export const NODE_BYTES: usize = 40;

/**
 * One member of each outermost blossom, its leader, also holds the blossom's state. Most are blossoms by themselves,
 * and looking at such a neighbour touches one cache line: the first 64 bytes.
 * The fields whose comments speak of the blossom mean something only in a leader.
 */
@unmanaged
export class Member {
  /** The member's dual is this plus `riseOf` its leader. */
  dual: f64;
  /** While the member is not even, no arc from an even one has a lower `cost − dual at time 0`. It may be too low. */
  offer: f64;
  /** The part of the blossom's `riseOf` that the clock does not move. */
  shift: f64;
  leader: Member;
  /** The blossom is EVEN, ODD or FREE. */
  label: i32;
  offerFrom: Member;
  offerArc: Arc;
  /** An even blossom's member that is nearest to its ceiling, or the root of another blossom's heap of offers. */
  best: Member;
  /** The blossom's place in the queue. */
  place: usize;
  heapChild: Member;
  /** The list of members that starts at the leader goes on here. */
  next: Member;

  firstArc: Arc;
  endArc: Arc;
  penalty: f64;
  /** The ends of the pair that leaves the blossom. If none does, they are its single member and NONE. */
  mateOwn: Member;
  mateOther: Member;
  /** An odd blossom hangs in its tree by this edge. */
  viaOwn: Member;
  viaOther: Member;
  /** The root of the blossom's tree, and the ring of that tree's leaders. */
  tree: Member;
  ringBack: Member;
  ringNext: Member;
  /** The sibling before this member in the heap of offers, or else its parent. */
  heapBack: Member;
  heapNext: Member;
  /** The blossom's own node. */
  node: Node;
  /** The last search that passed the blossom. In the report, it is the blossom's set. */
  mark: i32;
}

@unmanaged
export class Arc {
  cost: f64;
  to: Member;
  isQueued: i32;
}

/** A member or a blossom, as a part of the blossom around it. */
@unmanaged
export class Node {
  /** Half its z. While it is outermost, this is without `riseOf` its leader. */
  dual: f64;
  leader: Member;
  last: Member;
  size: i32;
  /** Any one of its cycle. */
  child: Node;
  /** The next in the cycle that it is part of, and the edge to there. */
  sibling: Node;
  from: Member;
  to: Member;
}

export const NONE = changetype<Member>(0);
export const NO_ARC = changetype<Arc>(0);

export let members: usize = 0;
export let memberCount = 0;
export let now: f64 = 0;
/** Counts the arcs and members that were looked at. */
export let work = 0;

export function setMembers(address: usize, count: i32): void {
  members = address;
  memberCount = count;
}

export function setClock(time: f64): void {
  now = time;
}

export function addWork(amount: i32): void {
  work += amount;
}

export function takeWork(): i32 {
  const done = work;
  work = 0;
  return done;
}

export function memberAt(index: i32): Member {
  return changetype<Member>(members + usize(index) * MEMBER_BYTES);
}

export function indexOf(member: Member): i32 {
  return member == NONE ? -1 : i32((changetype<usize>(member) - members) / MEMBER_BYTES);
}

export function after(arc: Arc): Arc {
  return changetype<Arc>(changetype<usize>(arc) + ARC_BYTES);
}

export function degreeOf(member: Member): i32 {
  return i32((changetype<usize>(member.endArc) - changetype<usize>(member.firstArc)) / ARC_BYTES);
}

/** What a blossom adds to the duals of its members. The clock so moves all duals at once. */
export function riseOf(leader: Member): f64 {
  return leader.shift + f64(leader.label) * now;
}

/** The member must be even or free. */
export function dualAtTimeZero(member: Member): f64 {
  return member.dual + member.leader.shift;
}

export function relabel(leader: Member, label: i32): void {
  leader.shift += f64(leader.label - label) * now;
  leader.label = label;
}
