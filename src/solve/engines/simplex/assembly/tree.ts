// The basis: a forest in which each node holds the arc to its parent.
//
// Only nodes with children are on the *thread*, a ring in preorder, and only their potentials and depths are
// kept up. A leaf's follow from its parent's. So moving a column with a thousand rows on it takes one step.

@unmanaged
export class Node {
  /** Two lanes: the cost of the path up to the hub, and the hub's rank. */
  kept: v128;
  /** The cost of a unit that goes up to the parent. */
  step: f64;
  /** A hub is its own parent. */
  parent: Node;
  depth: i32;
  /** How much more can go up to the parent, and come down from it. */
  up: f64;
  down: f64;
  next: Node;
  previous: Node;
  /** A hub counts one child more than it has, so that it is never a leaf. */
  children: i32;
  /** The caller tells its nodes apart by this. */
  label: i32;

  /** The potential of any node, leaf or not. It is never carried along by differences, so rounding does not pile up. */
  @inline potential(): v128 {
    return f64x2.add(this.parent.kept, v128.load64_zero(changetype<usize>(this), offsetof<Node>('step')));
  }

  @inline refresh(): void {
    this.kept = this.potential();
    this.depth = this.parent.depth + 1;
  }

  @inline setArc(parent: Node, step: f64, up: f64, down: f64): void {
    this.parent = parent;
    this.step = step;
    this.up = up;
    this.down = down;
  }
}

const NODE_BYTES: usize = 64;

export function nodeAt(index: i32): Node {
  return changetype<Node>(NODE_BYTES * index);
}

function link(first: Node, second: Node): void {
  first.next = second;
  second.previous = first;
}

function thread(leaf: Node): void {
  leaf.refresh();
  link(leaf, leaf.parent.next);
  link(leaf.parent, leaf);
}

export function gainChild(node: Node): void {
  if (node.children++ == 0) thread(node);
}

function loseChild(node: Node): void {
  if (--node.children == 0) link(node.previous, node.next);
}

/**
 * Cuts the subtree of `top` from its parent, and hangs it by its node `node` on `parent`. The arcs of the
 * *stem*, from `node` up to `top`, turn round. One pass puts the subtree in its new order and refreshes it.
 * Gives the number of nodes that it passed.
 */
export function rehang(top: Node, node: Node, parent: Node, step: f64, up: f64, down: f64): i32 {
  const formerParent = top.parent;
  gainChild(parent);
  if (top.children == 0) {
    top.setArc(parent, step, up, down);
    loseChild(formerParent);
    return 0;
  }
  gainChild(node);
  const before = top.previous;
  const first = node;
  const newParent = parent;
  let last = node;
  let beyond = node;
  let count = 0;
  while (true) {
    const formerDepth = node.depth;
    const above = node.parent;
    const formerStep = node.step;
    const formerUp = node.up;
    const formerDown = node.down;
    node.setArc(parent, step, up, down);
    node.refresh();
    let at = node.next;
    if (node != first) {
      // What came before the stem's last node, and then what came after its subtree.
      link(last, node);
      for (last = node; at != parent; last = at, at = at.next, count++) at.refresh();
      link(last, beyond);
      at = beyond;
    }
    for (; at.depth > formerDepth; last = at, at = at.next, count++) at.refresh();
    beyond = at;
    if (node == top) break;
    parent = node;
    node = above;
    step = -formerStep;
    up = formerDown;
    down = formerUp;
  }
  link(before, beyond);
  link(last, newParent.next);
  link(newParent, first);
  loseChild(top);
  loseChild(formerParent);
  return count;
}
