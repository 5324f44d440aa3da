import { findEdge } from './adjacency.js';
import type { Auction, Stakes, Turn } from './auction.js';
import { Bidders, NOBODY } from './bidders.js';
import { wasmBase64 } from './bids.generated.js';
import type { Network } from './network.js';

type BidKernel = (
  own: number,
  other: number,
  epsilon: number,
  largestRaise: number,
  allowance: number,
) => number;

const PAGE_BYTES = 65_536;
/** Short calls let the meter be heard, and let the engine swap in optimised code. */
const VISITS_PER_CALL = 2 ** 15;

let compiled: WebAssembly.Module | undefined;

/** The auction where every vertex takes one partner, in a WebAssembly kernel. */
export class UnitAuction implements Auction {
  private readonly network: Network;
  private readonly bidders: Bidders[];
  private readonly kernel: BidKernel;

  /** The network is valid to within `slack`. */
  constructor(network: Network, slack: number) {
    const { leader } = network;
    const edgeCount = leader.edges.target.length;
    const firstBytes = Bidders.bytesFor(leader.count, edgeCount);
    const bytes = firstBytes + Bidders.bytesFor(leader.other.count, edgeCount);
    const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
    compiled ??= new WebAssembly.Module(Uint8Array.from(atob(wasmBase64), (char) => char.charCodeAt(0)));
    this.kernel = new WebAssembly.Instance(compiled, { env: { memory } }).exports.bid as BidKernel;
    this.network = network;
    this.bidders = [
      new Bidders(leader, edgeCount, memory.buffer, 0, slack),
      new Bidders(leader.other, edgeCount, memory.buffer, firstBytes, 0),
    ];
  }

  waiting(turn: Turn): number {
    return this.bidders[turn].waiting;
  }

  bid(turn: Turn, { epsilon, largestRaise }: Stakes, allowance: number): void {
    const own = this.bidders[turn];
    const other = this.bidders[1 - turn];
    own.loadEdges();
    for (let left = allowance; left > 0 && own.waiting > 0; ) {
      const share = Math.min(Math.ceil(left), VISITS_PER_CALL);
      const visits = this.kernel(
        own.record.byteOffset,
        other.record.byteOffset,
        epsilon,
        largestRaise,
        share,
      );
      this.network.meter.visit(visits);
      left -= visits;
    }
    other.dropMatched();
  }

  tighten(epsilon: number): void {
    const [first, second] = this.bidders;
    releaseOvershot(first, second, epsilon);
    releaseOvershot(second, first, epsilon);
  }

  close(): void {
    for (const { shore, dual } of this.bidders) {
      shore.dual.set(dual);
      for (let vertex = 0; vertex < shore.count; vertex++) shore.setLoad(vertex, 0);
    }
    const { shore, mate } = this.bidders[0];
    const { edges } = shore;
    for (let vertex = 0; vertex < shore.count; vertex++) {
      if (mate[vertex] !== NOBODY)
        shore.link(vertex, mate[vertex], edges.cost[findEdge(edges, vertex, mate[vertex])]);
    }
  }
}

function releaseOvershot(own: Bidders, other: Bidders, epsilon: number): void {
  const { overshoot, mate, dual } = own;
  for (let vertex = 0; vertex < mate.length; vertex++) {
    if (overshoot[vertex] <= epsilon || mate[vertex] === NOBODY) continue;
    own.enqueue(vertex);
    other.enqueue(mate[vertex]);
    other.mate[mate[vertex]] = NOBODY;
    mate[vertex] = NOBODY;
    // If the other shore wins it before it bids again, nothing else would take the excess back.
    dual[vertex] -= overshoot[vertex];
    overshoot[vertex] = 0;
  }
}
