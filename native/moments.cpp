// The sum is taken edge by edge: each adds half its length times the terms of its two ends.
#include "moments.hpp"

#include <algorithm>

namespace undula {
namespace {

// One row, or a weighted sum of rows, at one pose.
class Row {
public:
    Row(const Moments& of, const Pose& at, const Vec* row_directions, const double* row_offsets)
        : moments(of), body(of.body), pose(at), directions(row_directions), offsets(row_offsets) {}

    double part(int e) const { return pose.edges[e].length / 2 * (term(e, e, -0.5) + term(e + 1, e, 0.5)); }

    // Adds the slopes of the edges' parts from `first` to before `last`, with the weights held. `found` is told the
    // slope by each edge vector.
    template <class Found>
    void add_slopes(int first, int last, double* out, Found found) const {
        Vec total, behind;
        for (int e = first; e < last; ++e) total += force(e, e) + force(e, e + 1);
        for (int e = body.edges - 1; e >= 0; --e) {
            const bool counts = first <= e && e < last;
            if (counts) behind += force(e, e + 1);
            const Vec pull = behind - body.share_behind[e] * total, vector = pose.edges[e].vector();
            if (counts) behind += force(e, e);
            out[e] += cross(vector, pull);
            if (body.stretch[e] >= 0) out[body.stretch[e]] += dot(vector, pull);
            found(e, pull);
        }
        out[body.centre()] += total.x;
        out[body.centre() + 1] += total.y;
    }

private:
    double term(int point, int e, double along) const {
        const Vec place = pose.centre + pose.edges[e].offset + along * pose.edges[e].vector();
        return dot(directions[point], place - moments.targets[point]) + offsets[point];
    }
    Vec force(int e, int point) const { return pose.edges[e].length / 2 * directions[point]; }

    const Moments& moments;
    const Body& body;
    const Pose& pose;
    const Vec* directions;
    const double* offsets;
};

Row row_of(const Moments& moments, const Pose& pose, int r) {
    const size_t first = r * moments.targets.size();
    return {moments, pose, &moments.directions[first], &moments.offsets[first]};
}

}  // namespace

void Moments::residual(const double* coordinates, double* out) const {
    Pose pose;
    body.place(coordinates, pose);
    std::fill_n(out, rows, 0.0);
    for (int r = 0; r < rows; ++r)
        for (int e = 0; e < body.edges; ++e) out[r] += row_of(*this, pose, r).part(e);
}

void Moments::jacobian(const double* coordinates, double* out) const {
    Pose pose;
    body.place(coordinates, pose);
    std::fill_n(out, rows * body.size, 0.0);
    for (int r = 0; r < rows; ++r, out += body.size) {
        const Row row = row_of(*this, pose, r);
        row.add_slopes(0, body.edges, out, [&](int e, Vec) {
            if (body.stretch[e] >= 0) out[body.stretch[e]] += row.part(e);
        });
    }
}

void Moments::hessian(const double* coordinates, const double* multipliers, double* out) const {
    Pose pose;
    body.place(coordinates, pose);
    const size_t points = targets.size();
    std::vector<Vec> summed_directions(points);
    Numbers summed_offsets(points);
    for (size_t i = 0; i < directions.size(); ++i) {
        summed_directions[i % points] += multipliers[i / points] * directions[i];
        summed_offsets[i % points] += multipliers[i / points] * offsets[i];
    }
    const Row row(*this, pose, summed_directions.data(), summed_offsets.data());

    // Half of the Hessian, to which its transpose is added.
    const int size = body.size;
    std::fill_n(out, size * size, 0.0);
    Numbers unused(size);
    row.add_slopes(0, body.edges, unused.data(), [&](int e, Vec pull) {
        const Mat curvature = curvature_of_vector(pose.edges[e].vector(), pull);
        out[e * size + e] += curvature.x.x / 2;
        if (const int s = body.stretch[e]; s >= 0) {
            out[s * size + e] += curvature.x.y;
            out[s * size + s] += (curvature.y.y + row.part(e)) / 2;
            row.add_slopes(e, e + 1, out + s * size, [](int, Vec) {});
        }
    });
    for (int i = 0; i < size; ++i)
        for (int j = 0; j <= i; ++j) out[i * size + j] = out[j * size + i] = out[i * size + j] + out[j * size + i];
}

}  // namespace undula
