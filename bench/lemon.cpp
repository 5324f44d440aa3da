// LEMON's solvers for minimum-cost flow and for weighted matching, as a library that peers.py calls.
#include <lemon/cost_scaling.h>
#include <lemon/matching.h>
#include <lemon/network_simplex.h>
#include <lemon/smart_graph.h>
#include <lemon/static_graph.h>

#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

using Graph = lemon::StaticDigraph;
using Ends = std::vector<std::pair<int, int>>;

/** An array as a map of LEMON's. */
template <typename Item> struct ByIndex {
  using Key = Item;
  using Value = int64_t;
  const int64_t *values;
  Value operator[](Key item) const { return values[Graph::index(item)]; }
};

struct Run {
  Graph graph;
  virtual ~Run() = default;
  virtual bool solve() = 0;
  virtual int64_t flow(int arc) const = 0;
};

template <typename Solver> struct RunOf : Run {
  std::unique_ptr<Solver> solver;

  RunOf(int nodeCount, const Ends &ends, const int64_t *capacities, const int64_t *costs, const int64_t *supplies) {
    graph.build(nodeCount, ends.begin(), ends.end());
    solver = std::make_unique<Solver>(graph);
    solver->upperMap(ByIndex<Graph::Arc>{capacities});
    solver->costMap(ByIndex<Graph::Arc>{costs});
    solver->supplyMap(ByIndex<Graph::Node>{supplies});
  }
  bool solve() override { return solver->run() == Solver::OPTIMAL; }
  int64_t flow(int arc) const override { return solver->flow(Graph::arc(arc)); }
};

extern "C" {
/** The arcs must be sorted by tail. */
Run *open_run(bool byScaling, int nodeCount, int arcCount, const int64_t *tails, const int64_t *heads,
              const int64_t *capacities, const int64_t *costs, const int64_t *supplies) {
  Ends ends(arcCount);
  for (int arc = 0; arc < arcCount; arc++) ends[arc] = {tails[arc], heads[arc]};
  if (byScaling) return new RunOf<lemon::CostScaling<Graph, int64_t>>(nodeCount, ends, capacities, costs, supplies);
  return new RunOf<lemon::NetworkSimplex<Graph, int64_t>>(nodeCount, ends, capacities, costs, supplies);
}

bool solve_run(Run *run) { return run->solve(); }

void close_run(Run *run, int64_t *flows) {
  for (int arc = 0; arc < run->graph.arcNum(); arc++) flows[arc] = run->flow(arc);
  delete run;
}
}

using Group = lemon::SmartGraph;
using Weights = Group::EdgeMap<long long>;

struct Pairing {
  Group graph;
  Weights weights{graph};
};

template <typename Solver> void solve(const Pairing &pairing, bool *isChosen) {
  Solver solver(pairing.graph, pairing.weights);
  solver.run();
  for (Group::NodeIt node(pairing.graph); node != lemon::INVALID; ++node)
    if (solver.matching(node) != lemon::INVALID) isChosen[Group::id(Group::Edge(solver.matching(node)))] = true;
}

extern "C" {
Pairing *open_pairing(int count, int edgeCount, const int64_t *a, const int64_t *b, const int64_t *weights) {
  Pairing *pairing = new Pairing;
  Group &graph = pairing->graph;
  for (int node = 0; node < count; node++) graph.addNode();
  for (int edge = 0; edge < edgeCount; edge++)
    pairing->weights[graph.addEdge(Group::nodeFromId(a[edge]), Group::nodeFromId(b[edge]))] = weights[edge];
  return pairing;
}

void solve_pairing(Pairing *pairing, bool isPerfect, bool *isChosen) {
  if (isPerfect) solve<lemon::MaxWeightedPerfectMatching<Group, Weights>>(*pairing, isChosen);
  else solve<lemon::MaxWeightedMatching<Group, Weights>>(*pairing, isChosen);
}

void close_pairing(Pairing *pairing) { delete pairing; }
}
