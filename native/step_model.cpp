// Edge e's midpoint is centre + Σⱼ Aₑⱼ tⱼ, with the edge vectors t and Aₑⱼ = [j < e] + [j = e]/2 − αⱼ, where α is
// `share_behind`. With Qᵢ the sum of the `place` curvatures behind edge i's midpoint, M their total, C the `mixed`
// curvature and τ = ∂t/∂shape, the Hessian's entry for edges i > j is
//
//     (τᵢᵀQᵢ + Cᵢᵀ)·(1 − αⱼ)τⱼ − αᵢτᵢᵀ·((Qⱼ − αⱼM)τⱼ + Cⱼ),
//
// a product of four numbers for i (`lead`) and four for j (`trail`). The centre acts as an edge before the head.
#include "step_model.hpp"

#include <algorithm>

#include "kernels/kernels.hpp"

namespace undula {

StepModel::StepModel(const Body& of) : edges(padded(of.edges)), body(of), length(padded(of.size)), order(length, -1.0) {
    for (int e = 0; e < body.edges; ++e) {
        order[e] = e;
        if (body.stretch[e] >= 0) order[body.stretch[e]] = e;
    }
    for (int a = 0; a < 2; ++a)
        for (int b = 0; b < 2; ++b) lead[a][b] = trail[a][b] = Numbers(4 * length);
}

void StepModel::begin(double* gradient_out, Symmetric hessian_out, int later_side) {
    gradient = gradient_out;
    hessian = hessian_out;
    gap = later_side;
}

void StepModel::finish(const Step& step) {
    for (int a = 0; a < 2; ++a)
        pull_back(
            step, a, [&](int e) -> const EdgeSlope& { return edges[e].slope; }, gradient + index(a, 0),
            [&](int e, Vec pull) {
                edges[e].curvature.shape[a][a] += curvature_of_vector(step.edge(a, e).vector(), pull);
            });

    for (int a = 0; a < 2; ++a)
        for (int b = 0; b < 2; ++b) body.is_elastic() ? generate<2>(step, a, b) : generate<1>(step, a, b);
    for (int a = 0; a < 2; ++a)
        for (int b = 0; b <= a; ++b)
            kernels().add_semiseparable(&hessian.lower(index(a, 0), index(b, 0)), hessian.stride, body.size,
                                        order.data(), {lead[a][b].data(), trail[a][b].data()},
                                        {lead[b][a].data(), trail[b][a].data()}, a == b);
    body.is_elastic() ? add_diagonal<2>(step) : add_diagonal<1>(step);
}

void StepModel::add_square(double weight, const double* entries, int first, int count) const {
    for (int j = 0; j < count; ++j) {
        double* column = &hessian.lower(first, first + j);
        if (const double factor = weight * entries[j]; factor != 0)
            for (int i = j; i < count; ++i) column[i] += factor * entries[i];
    }
}

// The generators of side a's coordinates, for their entries with side b.
template <int kinds>
void StepModel::generate(const Step& step, int a, int b) {
    const auto place = [&](int e) {
        return b >= a ? edges[e].curvature.place[b][a] : transposed(edges[e].curvature.place[a][b]);
    };
    const auto store = [&, leads = lead[a][b].data(), trails = trail[a][b].data()](int i, double share, Vec tau,
                                                                                   Vec own, Vec all) {
        const Vec parts[] = {own, -share * tau, (1 - share) * tau, own - share * all};
        for (int r = 0; r < 4; ++r) {
            leads[r * length + i] = parts[r / 2][r % 2];
            trails[r * length + i] = parts[2 + r / 2][r % 2];
        }
    };
    Mat total, behind;
    for (int e = 0; e < body.edges; ++e) total += place(e);
    for (int e = body.edges - 1; e >= 0; --e) {
        const Mat tau = step.edge(a, e).vector_jacobian(), here = place(e), sum = behind + 0.5 * here;
        behind += here;
        for (int kind = 0; kind < kinds; ++kind)
            if (const int i = body.coordinate(e, kind); i >= 0)
                store(i, body.share_behind[e], tau[kind], sum * tau[kind] + edges[e].curvature.mixed[b][a][kind],
                      total * tau[kind]);
    }
    store(body.centre(), 0, {1, 0}, total.x, total.x);
    store(body.centre() + 1, 0, {0, 1}, total.y, total.y);
}

// What the formula for i > j misses at i = j.
template <int kinds>
void StepModel::add_diagonal(const Step& step) {
    for (int e = 0; e < body.edges; ++e) {
        const EdgeCurvature& c = edges[e].curvature;
        const Mat tau[] = {step.edge(0, e).vector_jacobian(), step.edge(1, e).vector_jacobian()};
        for (int a = 0; a < 2; ++a)
            for (int b = 0; b <= a; ++b) {
                const Mat rest = transposed(tau[a]) * (0.5 * c.mixed[a][b] - 0.25 * (c.place[a][b] * tau[b])) -
                                 0.5 * (transposed(c.mixed[b][a]) * tau[b]) + c.shape[a][b];
                for (int u = 0; u < kinds; ++u)
                    for (int w = 0; w < (a == b ? u + 1 : kinds); ++w)
                        if (const int i = body.coordinate(e, u), j = body.coordinate(e, w); i >= 0 && j >= 0)
                            hessian.lower(index(a, i), index(b, j)) += rest[w][u];
            }
    }
}

}  // namespace undula
