// How a body's edges hang together. Each but the root, edge 0, hangs on an earlier one.
//
// A lever is a vector that an edge carries along, in units of its length: in space along its three own axes, and in
// the plane along its tangent alone. Edge e's midpoint is
//
//     centre + Σⱼ (edge j's lever cₑⱼ − αⱼ),
//
// where cₑⱼ leads from j's head to the head of its child towards e, or to its own middle if j = e. It is zero if e does
// not hang on j. αⱼ is the mean of cₑⱼ over the body.
#pragma once

#include <numeric>
#include <vector>

namespace undula {

template <class Lever>
struct Tree {
    // Takes a parent and a head for each edge but the root, and each edge's rest length.
    Tree(const std::vector<int>& hung_on, const std::vector<Lever>& hung_at, const std::vector<double>& rest,
         Lever half)
        : middle(half), parents{-1}, heads{Lever{}} {
        parents.insert(parents.end(), hung_on.begin(), hung_on.end());
        heads.insert(heads.end(), hung_at.begin(), hung_at.end());
        const int edges = int(parents.size());
        const double length = std::reduce(rest.begin(), rest.end());
        first_child = next_sibling = std::vector<int>(edges);
        means = shared = std::vector<Lever>(edges);
        std::vector<std::vector<int>> below(edges);
        for (int e = edges - 1; e >= 0; --e) {
            means[e] += rest[e] / length * middle;
            below[e].push_back(e);
            if (e == 0) break;
            const int parent = parents[e];
            next_sibling[e] = first_child[parent], first_child[parent] = e;
            for (int each : below[e]) means[parent] += rest[each] / length * heads[e], below[parent].push_back(each);
            if (int(below[e].size()) == edges - 1 - parent) shared[parent] = heads[e];
            else branches.push_back({e, below[e]});
            below[e] = {};
        }
    }

    // An edge with all that hang on it, which are not all the edges after its parent. A chain has none.
    struct Branch {
        int first;
        std::vector<int> edges;
    };

    Lever middle;
    std::vector<int> parents, first_child, next_sibling;  // 0 ends a list of children
    std::vector<Lever> heads;                             // from the parent's head
    std::vector<Lever> means;                             // α
    std::vector<Lever> shared;                            // cₑⱼ of all e > j, or zero if j's children begin branches
    std::vector<Branch> branches;

    // Visits the edges and levers that add up to the way between two points. Each is given by a lever from a midpoint.
    template <class Visit>
    void each_between(int from, Lever at_from, int to, Lever at_to, Visit visit) const {
        at_from += middle, at_to += middle;
        while (from != to)
            if (to > from) visit(to, at_to), at_to = heads[to], to = parents[to];
            else visit(from, -1 * at_from), at_from = heads[from], from = parents[from];
        visit(to, at_to - at_from);
    }
};

// The parents of a chain's edges, but for the first.
inline std::vector<int> in_a_row(int edges) {
    std::vector<int> parents(edges - 1);
    std::iota(parents.begin(), parents.end(), 0);
    return parents;
}

}  // namespace undula
