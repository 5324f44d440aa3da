// The alternating trees, and the five events that change them: grow, shrink, expand, augment and retire.
import { close, join, open, pair } from './blossoms';
import { dropOffer, lowerOffer, slackOf } from './offers';
import { isQueueEmpty, queueArc, queueLeader, takeEvent } from './queue';
import {
  Arc,
  addWork,
  after,
  degreeOf,
  dualAtTimeZero,
  EVEN,
  FREE,
  Member,
  NO_ARC,
  NONE,
  Node,
  now,
  ODD,
  relabel,
  setClock,
  work,
} from './state';

/** An event takes about as long as this many arcs. It only paces the checkpoints. */
const WORK_PER_EVENT = 4;

let pairCount = 0;
let treeCount = 0;
/** No dual may be more than this above its member's penalty. */
export let ceiling: f64 = 0;
let searches = 0;

export function openForest(level: f64): void {
  pairCount = treeCount = searches = 0;
  ceiling = level;
}

export function pairs(): i32 {
  return pairCount;
}

export function trees(): i32 {
  return treeCount;
}

export function setCeiling(level: f64): void {
  ceiling = level;
}

export function addPair(a: Member, b: Member): void {
  pair(a, b);
  pairCount++;
}

export function plant(root: Member): void {
  relabel(root, EVEN);
  root.tree = root.ringBack = root.ringNext = root;
  treeCount++;
}

function enter(leader: Member, label: i32, beside: Member): void {
  relabel(leader, label);
  leader.tree = beside.tree;
  leader.ringBack = beside;
  leader.ringNext = beside.ringNext;
  beside.ringNext.ringBack = leader;
  beside.ringNext = leader;
}

function enterOdd(own: Member, other: Member, beside: Member): void {
  enter(own.leader, ODD, beside);
  own.leader.viaOwn = own;
  own.leader.viaOther = other;
}

function leaveRing(leader: Member): void {
  leader.ringBack.ringNext = leader.ringNext;
  leader.ringNext.ringBack = leader.ringBack;
}

function headroomOf(member: Member): f64 {
  return member.penalty - dualAtTimeZero(member);
}

/** When an even blossom reaches its ceiling, a free one is reached by a tree, or an odd one has no dual left. */
function dueTime(leader: Member): f64 {
  if (leader.label == ODD) return leader.next == NONE ? Infinity : leader.node.dual + leader.shift;
  if (leader.best == NONE) return Infinity;
  return leader.label == EVEN ? headroomOf(leader.best) + ceiling : slackOf(leader.best) - leader.shift;
}

export function schedule(leader: Member): void {
  const time = dueTime(leader);
  if (time < Infinity) queueLeader(time, leader);
}

/** `arc` joins the two, in either direction. */
function offer(from: Member, member: Member, arc: Arc): void {
  const amount = arc.cost - dualAtTimeZero(from);
  if (!(amount < member.offer)) return;
  member.offerFrom = from;
  member.offerArc = arc;
  lowerOffer(member, amount);
  if (member.leader.label == FREE) schedule(member.leader);
}

function keepNearer(leader: Member, member: Member): void {
  if (leader.best == NONE || headroomOf(member) < headroomOf(leader.best)) leader.best = member;
}

/** Looks at the arcs of members that have become even, from `first` up to `end`. */
export function scan(first: Member, end: Member): void {
  const leader = first.leader;
  for (let member = first; member != end; member = member.next) {
    const dual = dualAtTimeZero(member);
    member.offer = Infinity;
    keepNearer(leader, member);
    for (let arc = member.firstArc, endArc = member.endArc; arc != endArc; arc = after(arc)) {
      const other = arc.to;
      const amount = arc.cost - dual;
      if (other.leader.label != EVEN) {
        if (amount < other.offer) offer(member, other, arc);
      } else if (other.leader != leader && !arc.isQueued)
        queueArc((amount - dualAtTimeZero(other)) * 0.5, member, arc);
    }
    addWork(1 + degreeOf(member));
  }
}

function enterEven(leader: Member, beside: Member): void {
  enter(leader, EVEN, beside);
  leader.best = NONE;
  scan(leader, NONE);
  schedule(leader);
}

/** Replaces an offer whose sender has not stayed even. That takes an augmentation, so it is once between two. */
function renewOffer(member: Member): void {
  let least = Infinity;
  for (let arc = member.firstArc, endArc = member.endArc; arc != endArc; arc = after(arc)) {
    const other = arc.to;
    if (other.leader.label != EVEN || !(arc.cost - dualAtTimeZero(other) < least)) continue;
    least = arc.cost - dualAtTimeZero(other);
    member.offerFrom = other;
    member.offerArc = arc;
  }
  addWork(degreeOf(member));
  dropOffer(member);
  if (least < Infinity) lowerOffer(member, least);
}

/** Gives an even member this partner, and swaps the pairs from there to the root. */
function flip(member: Member, partner: Member): void {
  let own = member;
  let other = partner;
  while (true) {
    const leader = own.leader;
    const above = leader.mateOther;
    leader.mateOwn = own;
    leader.mateOther = other;
    if (above == NONE) return;
    const odd = above.leader;
    other = odd.mateOwn = odd.viaOwn;
    own = odd.mateOther = odd.viaOther;
  }
}

/** The arcs to other trees are in the queue already, and become offers when they come up. */
function dissolve(first: Member): void {
  let leader = first;
  do {
    if (leader.label == EVEN) leader.best = NONE;
    relabel(leader, FREE);
    schedule(leader);
    addWork(1);
    leader = leader.ringNext;
  } while (leader != first);
  treeCount--;
}

/** `other` is in another tree, or in a free blossom that has no mate. */
function augment(own: Member, other: Member): void {
  flip(own, other);
  flip(other, own);
  dissolve(own.leader);
  if (other.leader.label == EVEN) dissolve(other.leader);
  else schedule(other.leader);
  pairCount++;
}

/** A member at its ceiling stays single in the place of the root. */
function retire(member: Member): void {
  flip(member, NONE);
  dissolve(member.leader);
}

function grow(own: Member, from: Member): void {
  const leader = own.leader;
  enterOdd(own, from, from.leader);
  schedule(leader);
  enterEven(leader.mateOther.leader, leader);
}

function evenAbove(leader: Member): Member {
  return leader.mateOther == NONE ? NONE : leader.mateOther.leader.viaOther.leader;
}

/** Climbs from both by turns, so that it takes no longer than the cycle is. */
function commonAncestor(a: Member, b: Member): Member {
  searches++;
  let climber = a;
  let waiter = b;
  while (climber == NONE || climber.mark != searches) {
    const next = climber == NONE ? NONE : evenAbove(climber);
    if (climber != NONE) climber.mark = searches;
    climber = waiter;
    waiter = next;
  }
  return climber;
}

/** Links the blossoms from `first` up to the base into the cycle, and takes them out of the tree. */
function joinPath(first: Member, base: Member, isUpward: bool): void {
  for (let leader = first; leader != base; ) {
    const own = leader.label == EVEN ? leader.mateOwn : leader.viaOwn;
    const other = leader.label == EVEN ? leader.mateOther : leader.viaOther;
    if (isUpward) join(own, other);
    else join(other, own);
    if (leader.label == ODD) leader.best = NONE;
    relabel(leader, EVEN);
    leaveRing(leader);
    leader = other.leader;
  }
}

function shrink(own: Member, other: Member): void {
  const base = commonAncestor(own.leader, other.leader);
  joinPath(own.leader, base, false);
  joinPath(other.leader, base, true);
  join(own, other);
  const first = base.node;
  const leader = close(first);
  if (leader != base) {
    enter(leader, EVEN, base);
    leaveRing(base);
  }
  // The children that were odd have no `best`. The largest goes first, as its `best` becomes that of the whole.
  const largest = leader.node.child;
  let child = largest;
  do {
    if (child.leader.best == NONE) scan(child.leader, child.last.next);
    else keepNearer(leader, child.leader.best);
    child = child.sibling;
  } while (child != largest);
  schedule(leader);
}

function isOddlyFar(from: Node, to: Node): bool {
  let isOdd = false;
  for (let child = from; child != to; child = child.sibling) isOdd = !isOdd;
  return isOdd;
}

/** The way round the cycle that has an even length stays in the tree. */
function expand(leader: Member): void {
  const own = leader.viaOwn;
  const other = leader.viaOther;
  const parent = other.leader;
  leaveRing(leader);
  relabel(leader, FREE);
  const base = open(leader);
  const entry = own.leader.node;
  const isForward = isOddlyFar(base, entry);
  const end = isForward ? base : entry;
  enterOdd(own, other, parent);
  for (let child = isForward ? entry : base; child != end; child = child.sibling.sibling) {
    const even = child.sibling;
    if (isForward) enterOdd(even.to, even.from, parent);
    else enterOdd(child.from, child.to, parent);
    enterEven(even.leader, parent);
  }
  let child = base;
  do {
    schedule(child.leader);
    child = child.sibling;
  } while (child != base);
}

function onLeader(leader: Member): void {
  if (leader.leader != leader) return;
  const member = leader.best;
  if (!(dueTime(leader) <= now)) schedule(leader);
  else if (leader.label == ODD) expand(leader);
  else if (leader.label == EVEN) retire(member);
  else if (
    member.offerFrom.leader.label != EVEN ||
    member.offerArc.cost - dualAtTimeZero(member.offerFrom) > member.offer
  ) {
    renewOffer(member);
    schedule(leader);
  } else if (leader.mateOther == NONE) augment(member.offerFrom, member);
  else grow(member, member.offerFrom);
}

function onArc(own: Member, arc: Arc): void {
  const other = arc.to;
  if (own.leader == other.leader) return;
  const isEven = own.leader.label == EVEN;
  if (isEven && other.leader.label == EVEN) {
    const due = (arc.cost - dualAtTimeZero(own) - dualAtTimeZero(other)) * 0.5;
    if (due > now) queueArc(due, own, arc);
    else if (own.leader.tree == other.leader.tree) shrink(own, other);
    else augment(own, other);
  } else if (isEven) offer(own, other, arc);
  else if (other.leader.label == EVEN) offer(other, own, arc);
}

/** Returns false if it stops for `budget`, and otherwise has `wanted` pairs, no tree, or no event left. */
export function advance(wanted: i32, budget: i32): bool {
  while (pairCount < wanted && treeCount > 0 && !isQueueEmpty()) {
    if (work >= budget) return false;
    const event = takeEvent();
    if (event.time > now) setClock(event.time);
    if (event.arc == NO_ARC) onLeader(event.member);
    else onArc(event.member, event.arc);
    addWork(WORK_PER_EVENT);
  }
  return true;
}
