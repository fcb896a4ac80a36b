// The gradient and Hessian of a function of one step, by the moves of its two poses.
//
// Terms add their derivatives by each edge's own midpoint and shape, which is cheap. Midpoints depend on all the
// shapes through sums along the tree, so one pass at the end carries the lot over in O(edges²).
//
// Take the levers c and α of math/tree.hpp, and a lever's Jacobian τ by its edge's shape. With the `place` Hessians P,
// their total M, the `mixed` Hessian C, Sᵢ = Σₑ Pₑτᵢ(cₑᵢ) + Cᵢ and Aᵢ = τᵢ(αᵢ), the Hessian's entry for edges i > j is
//
//     Sᵢᵀ·τⱼ(cᵢⱼ − αⱼ) − Aᵢᵀ·(Sⱼ − M·Aⱼ).
//
// With the `shared` lever for cᵢⱼ, that is a product of two vectors for i (`lead`) and two for j (`trail`). The rest
// is added branch by branch. The centre acts as an edge before the root.
#pragma once

#include "body/step.hpp"
#include "kernels/kernels.hpp"

namespace undula {

// A gradient and a Hessian by the moves of a step's two poses, which terms add to.
// Side a's entry i is at `index(a, i)`.
struct DenseDerivatives {
    double* gradient = nullptr;
    Symmetric hessian{};
    int gap = 0;

    int index(int side, int entry) const { return side * gap + entry; }

    // Adds weight · v vᵀ to the Hessian, for a v that is zero but for `count` entries from the index `first` on.
    void add_square(double weight, const double* entries, int first, int count) const {
        kernels().add_square(&hessian.lower(first, first), hessian.stride, count, weight, entries);
    }
};

// Adds to `out` the gradient by a pose's move, of a function with the given gradient by each edge's midpoint.
// `by_shape` is told an edge and the load that the midpoints put on it, and returns the whole gradient by its shape.
template <class B, class ByPlace, class ByShape>
[[gnu::flatten]] void pull_back(const B& body, const Pose<B>& pose, ByPlace by_place, ByShape by_shape,
                                double* __restrict out) {
    const auto& tree = body.tree;
    typename B::Vec total, *__restrict carried = pose.carried.data();
    for (int e = 0; e < body.edges; ++e) total += by_place(e);
    for (int e = body.edges - 1; e >= 0; --e) {
        typename B::Vec sum = by_place(e);
        auto load = B::Edge::load(tree.middle, sum) - B::Edge::load(tree.means[e], total);
        for (int child = tree.first_child[e]; child; child = tree.next_sibling[child])
            load += B::Edge::load(tree.heads[child], carried[child]), sum += carried[child];
        carried[e] = sum;
        const auto own = by_shape(e, load);
        for (int kind = 0; kind < B::turns; ++kind) out[entry_of(body, e, kind)] += own[kind];
        if (body.stretch[e] >= 0) out[body.stretch[e]] += own[B::turns];
    }
    for (int axis = 0; axis < B::dimensions; ++axis) out[body.centre + axis] += total[axis];
}

// The same for both sides of a step, with the later one's entries from `gap` on.
template <class B>
void add_gradient(const Step<B>& step, const typename B::EdgeGradient* by_edges, double* out, int gap) {
    for (int a = 0; a < 2; ++a)
        pull_back(
            step.body, *step.poses[a], [&](int e) { return by_edges[e].place[a]; },
            [&](int e, const auto& load) { return step.edge(a, e).by_shape(load) + by_edges[e].shape[a]; },
            out + a * gap);
}

template <class B>
class StepDerivatives : public DenseDerivatives {
    using Vec = typename B::Vec;
    using Gradient = typename B::EdgeGradient;
    static constexpr int dimensions = B::dimensions, rank = 2 * dimensions;

public:
    StepDerivatives(const B& of, int later_side)
        : DenseDerivatives{.gap = later_side},
          edges(padded(of.edges)),
          spare(of.edges),
          by_joints(2 * of.edges),
          body(of),
          length(padded(of.size)),
          order(length, -1.0),
          carried(of.edges) {
        for (int e = 0; e < body.edges; ++e)
            for (int kind = 0; kind <= B::turns; ++kind)
                if (const int i = entry_of(body, e, kind); i >= 0) order[i] = e;
        for (int a = 0; a < 2; ++a)
            for (int b = 0; b < 2; ++b) lead[a][b] = trail[a][b] = Numbers(rank * length);
    }

    std::vector<typename B::EdgeDerivatives> edges;
    std::vector<Gradient> spare;  // room for the input of `add_gradient`
    // In space, the gradient by each joint's rotation vector, as (2 sides, edges). `add_bend` carries it to the moves,
    // with the part of the Hessian that comes from it, and leaves zeros.
    std::vector<Vec> by_joints;

    void finish(const Step<B>& step) {
        for (int a = 0; a < 2; ++a)
            pull_back(
                body, *step.poses[a], [&](int e) { return edges[e].gradient.place[a]; },
                [&](int e, const auto& load) {
                    edges[e].hessian.shape[a][a] += step.edge(a, e).hessian(load);
                    return step.edge(a, e).by_shape(load) + edges[e].gradient.shape[a];
                },
                gradient + index(a, 0));
        body.is_elastic() ? carry_over<B::turns + 1>(step) : carry_over<B::turns>(step);
    }

private:
    template <int kinds>
    void carry_over(const Step<B>& step) {
        for (int a = 0; a < 2; ++a)
            for (int b = 0; b < 2; ++b) generate<kinds>(step, a, b), add_branches<kinds>(step, a, b);
        for (int a = 0; a < 2; ++a)
            for (int b = 0; b <= a; ++b)
                kernels().add_semiseparable(&hessian.lower(index(a, 0), index(b, 0)), hessian.stride, body.size, rank,
                                            order.data(), {lead[a][b].data(), trail[a][b].data()},
                                            {lead[b][a].data(), trail[b][a].data()}, a == b);
        add_diagonal<kinds>(step);
    }

    // The generators of side a's entries, for their products with side b's.
    template <int kinds>
    [[gnu::flatten]] void generate(const Step<B>& step, int a, int b) {
        const auto place = [&](int e) {
            return b >= a ? edges[e].hessian.place[b][a] : transposed(edges[e].hessian.place[a][b]);
        };
        const auto store = [&, leads = lead[a][b].data(), trails = trail[a][b].data()](int i, Vec own, Vec mean,
                                                                                       Vec shared, Vec all) {
            const Vec parts[] = {own, -1 * mean, shared - mean, own - all};
            for (int r = 0; r < 2 * dimensions; ++r) {
                leads[r * length + i] = parts[r / dimensions][r % dimensions];
                trails[r * length + i] = parts[2 + r / dimensions][r % dimensions];
            }
        };
        const auto& tree = body.tree;
        typename B::Mat total;
        for (int e = 0; e < body.edges; ++e) total += place(e);
        for (int e = body.edges - 1; e >= 0; --e) {
            const auto& edge = step.edge(a, e);
            auto sum = place(e);
            auto own = 0.5 * (sum * edge.vector_jacobian()) + edges[e].hessian.mixed[b][a];
            for (int child = tree.first_child[e]; child; child = tree.next_sibling[child])
                own += carried[child] * edge.jacobian(tree.heads[child]), sum += carried[child];
            carried[e] = sum;
            const auto mean = edge.jacobian(tree.means[e]), shared = edge.jacobian(tree.shared[e]);
            for (int kind = 0; kind < kinds; ++kind)
                if (const int i = entry_of(body, e, kind); i >= 0)
                    store(i, own[kind], mean[kind], shared[kind], total * mean[kind]);
        }
        for (int axis = 0; axis < dimensions; ++axis)
            store(body.centre + axis, total[axis], {}, B::Mat::identity()[axis], {});
    }

    // What the shared levers miss: between a branch on side a and its parent on side b. It must follow `generate`.
    template <int kinds>
    void add_branches(const Step<B>& step, int a, int b) {
        const double* leads = lead[a][b].data();
        for (const auto& branch : body.tree.branches) {
            const int parent = body.tree.parents[branch.first];
            const auto& head = body.tree.heads[branch.first];
            const auto tau = step.edge(b, parent).jacobian(head);
            for (int e : branch.edges)
                for (int u = 0; u < kinds; ++u) {
                    const int i = entry_of(body, e, u);
                    if (i < 0) continue;
                    double own[dimensions];
                    for (int r = 0; r < dimensions; ++r) own[r] = leads[r * length + i];
                    for (int w = 0; w < kinds; ++w)
                        if (const int j = entry_of(body, parent, w); j >= 0)
                            hessian(index(a, i), index(b, j)) += dot(Vec::read(own), tau[w]);
                }
            if (b >= a)
                add_own<kinds>(parent, b, a,
                               transposed(tau) * (carried[branch.first] * step.edge(a, parent).jacobian(head)));
        }
    }

    // What the formula for i > j misses at i = j.
    template <int kinds>
    void add_diagonal(const Step<B>& step) {
        for (int e = 0; e < body.edges; ++e) {
            const auto& c = edges[e].hessian;
            for (int b = 0; b < 2; ++b) {
                const auto back = step.edge(b, e).jacobian(body.tree.middle - body.tree.shared[e]);
                for (int a = b; a < 2; ++a)
                    add_own<kinds>(
                        e, a, b,
                        0.5 * (transposed(step.edge(a, e).vector_jacobian()) * (c.place[a][b] * back + c.mixed[a][b])) +
                            transposed(c.mixed[b][a]) * back + c.shape[a][b]);
            }
        }
    }

    // Adds a block by one edge's shape, with rows on side a and columns on side b <= a.
    template <int kinds>
    INLINE void add_own(int e, int a, int b, const auto& block) {
        for (int u = 0; u < kinds; ++u)
            for (int w = 0; w < (a == b ? u + 1 : kinds); ++w)
                if (const int i = entry_of(body, e, u), j = entry_of(body, e, w); i >= 0 && j >= 0)
                    hessian.lower(index(a, i), index(b, j)) += block[w][u];
    }

    const B& body;
    const int length;
    Numbers order, lead[2][2], trail[2][2];
    std::vector<typename B::Mat> carried;  // the sum of P over each edge and all that hang on it
};

}  // namespace undula
