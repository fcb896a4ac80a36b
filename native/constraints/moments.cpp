// The sum is taken edge by edge: each adds half its length times the terms of its two ends.
#include "constraints/moments.hpp"

#include "body/bodies.hpp"

namespace undula {
namespace {

constexpr Vec3 normal = {{0, 0, 1}};

// One row, or a weighted sum of rows, at one pose.
template <class B>
struct Row {
    using Vec = typename B::Vec;

    const B& body;
    const Pose<B>& pose;
    const double *directions, *targets, *offsets, *on_normals;

    static Vec at(const double* vectors, int i) { return Vec::read(vectors + B::dimensions * i); }
    Vec force(int e, int point) const { return pose.edges[e].length / 2 * at(directions, point); }
    double term(int point, int e, double along) const {
        const Vec place = pose.centre + pose.edges[e].offset + along * pose.edges[e].vector();
        return dot(at(directions, point), place - at(targets, point)) + offsets[point];
    }
    int head(int e) const { return body.tree.parents[e] + 1; }
    double part(int e) const { return pose.edges[e].length / 2 * (term(head(e), e, -0.5) + term(e + 1, e, 0.5)); }
    // c, in the edge's own frame.
    Vec3 on_normal(int e) const { return transposed(pose.edges[e].axes) * at(on_normals, e); }

    // Adds the gradient of the edges' parts from `first` to before `last`, with the weights held. `found` is told the
    // load on each edge.
    template <class Found>
    void add_gradient(int first, int last, double* out, Found found) const {
        const auto ends = [&](int e, double sign) {
            return first <= e && e < last ? force(e, e + 1) + sign * force(e, head(e)) : Vec{};
        };
        pull_back(
            body, pose, [&](int e) { return ends(e, 1); },
            [&](int e, auto load) {
                load += B::Edge::load(body.tree.middle, ends(e, -1));
                found(e, load);
                return pose.edges[e].by_shape(load);
            },
            out);
    }

    // Adds the whole gradient.
    template <class Found>
    void add_gradient(double* out, Found found) const {
        add_gradient(0, body.edges, out, found);
        for (int e = 0; e < body.edges; ++e) {
            if (body.stretch[e] >= 0) out[body.stretch[e]] += part(e);
            if constexpr (B::dimensions == 3)
                for (int kind = 0; kind < 3; ++kind) out[entry_of(body, e, kind)] += cross(normal, on_normal(e))[kind];
        }
    }
};

template <class B>
class Moments final : public PoseKernel {
    static constexpr bool has_normals = B::dimensions == 3;

public:
    Moments(const B& of, MomentRows all) : body(of), given(std::move(all)) {
        rows = int(given.offsets.size()) / (body.edges + 1), size = body.size, stored_size = body.stored;
    }

    void residual(const double* stored, double* out) const override {
        const Pose<B> pose = placed(stored);
        for (int r = 0; r < rows; ++r) {
            const Row<B> row = row_of(given, pose, r);
            out[r] = 0;
            for (int e = 0; e < body.edges; ++e) {
                out[r] += row.part(e);
                if constexpr (has_normals) out[r] += dot(row.on_normal(e), normal);
            }
        }
    }

    void jacobian(const double* stored, double* out) const override {
        const Pose<B> pose = placed(stored);
        std::fill_n(out, rows * size, 0.0);
        for (int r = 0; r < rows; ++r, out += size) {
            row_of(given, pose, r).add_gradient(out, [](int, const auto&) {});
            body.through_hinges(pose, out);
        }
    }

    void hessian(const double* stored, const double* multipliers, double* out) const override {
        const Pose<B> pose = placed(stored);
        const auto summed = [&](const Numbers& values) {
            Numbers sum(values.size() / rows);
            for (size_t i = 0; i < values.size(); ++i) sum[i % sum.size()] += multipliers[i / sum.size()] * values[i];
            return sum;
        };
        const MomentRows sum = {summed(given.directions), {}, summed(given.offsets), summed(given.on_normals)};
        const Row<B> row = row_of(sum, pose, 0);

        // Half of the Hessian, to which its transpose is added.
        std::fill_n(out, size * size, 0.0);
        Numbers gradient(size);
        row.add_gradient(gradient.data(), [&](int e, const auto& load) {
            auto by_shape = pose.edges[e].hessian(load);
            if constexpr (has_normals) by_shape += extended(hessian_of_rotating(normal, row.on_normal(e)), {}, 0);
            for (int u = 0; u <= B::turns; ++u)
                for (int w = 0; w <= B::turns; ++w)
                    if (const int i = entry_of(body, e, u), j = entry_of(body, e, w); i >= 0 && j >= 0)
                        out[i * size + j] += by_shape[u][w] / 2;
        });
        for (int e = 0; e < body.edges; ++e)
            if (const int s = body.stretch[e]; s >= 0) {
                out[s * size + s] += row.part(e) / 2;
                row.add_gradient(e, e + 1, out + s * size, [](int, const auto&) {});
            }
        const Symmetric whole = {out, size};
        for (int i = 0; i < size; ++i)
            for (int j = 0; j <= i; ++j) whole.lower(i, j) += out[i * size + j];
        body.through_hinges(pose, DenseDerivatives{gradient.data(), whole}, 0, size);
        for (int i = 0; i < size; ++i)
            for (int j = 0; j < i; ++j) out[i * size + j] = whole.lower(i, j);
    }

private:
    Pose<B> placed(const double* stored) const {
        Pose<B> pose;
        body.place(stored, pose);
        return pose;
    }

    Row<B> row_of(const MomentRows& all, const Pose<B>& pose, int r) const {
        const int first = r * (body.edges + 1);
        return {body,
                pose,
                &all.directions[B::dimensions * first],
                given.targets.data(),
                &all.offsets[first],
                &all.on_normals[B::dimensions * r * body.edges]};
    }

    B body;
    MomentRows given;
};

}  // namespace

template <class B>
std::shared_ptr<PoseKernel> moments(const B& body, MomentRows rows) {
    return std::make_shared<Moments<B>>(body, std::move(rows));
}

template std::shared_ptr<PoseKernel> moments(const PlanarBody&, MomentRows);
template std::shared_ptr<PoseKernel> moments(const SpatialBody&, MomentRows);

}  // namespace undula
