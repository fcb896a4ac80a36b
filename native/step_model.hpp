// The gradient and Hessian of a function of one step, by the coordinates of its two poses.
//
// Terms add their derivatives by each edge's own midpoint and shape, which is cheap. Midpoints depend on all the
// coordinates through prefix sums, so one pass at the end carries the lot over in O(edges²).
#pragma once

#include "body.hpp"
#include "symmetric.hpp"

namespace undula {

class StepModel {
public:
    explicit StepModel(const Body& body);

    std::vector<EdgeModel> edges;

    // Terms may also add to these directly. Side a's coordinate i is at `index(a, i)`.
    double* gradient = nullptr;
    Symmetric hessian{};
    int index(int side, int coordinate) const { return side * gap + coordinate; }

    // Both outputs are added to. `later_side` is where side 1 begins in them, at least `padded(body.size)`.
    void begin(double* gradient_out, Symmetric hessian_out, int later_side);
    void finish(const Step& step);

    // Adds weight · v vᵀ to the Hessian, for a v that is zero but for `count` entries from the index `first` on.
    void add_square(double weight, const double* entries, int first, int count) const;

    // Adds to `out`, which is indexed like `gradient`, the gradient of a function with the given slope at each edge.
    template <class SlopeAt>
    void add_gradient(const Step& step, SlopeAt slope_at, double* out) const {
        for (int a = 0; a < 2; ++a) pull_back(step, a, slope_at, out + index(a, 0), [](int, Vec) {});
    }

private:
    // `found` is told the slope by each edge vector.
    template <class SlopeAt, class Found>
    void pull_back(const Step& step, int side, SlopeAt slope_at, double* out, Found found) const {
        Vec total, behind;
        for (int e = 0; e < body.edges; ++e) total += slope_at(e).place[side];
        for (int e = body.edges - 1; e >= 0; --e) {
            const EdgeSlope& slope = slope_at(e);
            const Vec pull = behind + 0.5 * slope.place[side] - body.share_behind[e] * total;
            const Vec vector = step.edge(side, e).vector();
            behind += slope.place[side];
            out[e] += cross(vector, pull) + slope.shape[side].x;
            if (body.stretch[e] >= 0) out[body.stretch[e]] += dot(vector, pull) + slope.shape[side].y;
            found(e, pull);
        }
        out[body.centre()] += total.x;
        out[body.centre() + 1] += total.y;
    }

    template <int kinds>
    void add_diagonal(const Step& step);
    template <int kinds>
    void generate(const Step& step, int a, int b);

    const Body& body;
    const int length;
    int gap = 0;
    Numbers order, lead[2][2], trail[2][2];
};

}  // namespace undula
