// A body in the plane. An edge's turn is its angle, so a pose is stored just as a move is.
#pragma once

#include "../trajectory.hpp"
#include "edge.hpp"

namespace undula {

class PlanarBody final : public Walking<PlanarBody> {
public:
    static constexpr int dimensions = 2, turns = 1;
    using Vec = undula::Vec;
    using Mat = undula::Mat;
    using Edge = undula::Edge;
    using EdgeSlope = undula::EdgeSlope;
    using EdgeModel = undula::EdgeModel;

    explicit PlanarBody(Material material) : Walking(std::move(material), dimensions, turns, turns) {}

    void place(const double* stored_pose, Pose<PlanarBody>& pose) const;
    void move(const double* from, const double* moves, double length, int count, double* to) const override;
    void difference(const double* from, const double* to, int count, double* moves) const override;

    static Measures measure_outer(const Step<PlanarBody>& step);
    // Sets each edge's model of weights·dissipation + multipliers·(force, torque), and for each balance a row of
    // `padded(edges)` slopes. The pivot of torques counts as fixed. Returns the force.
    static Vec add_outer(const Step<PlanarBody>& step, Weights weights, const double* multipliers, EdgeModel* models,
                         EdgeSlope* slopes);
    static double bend_dissipation(const Step<PlanarBody>& step);
    static void add_bend(const Step<PlanarBody>& step, Weights weights, const Sums& sums);
};

}  // namespace undula
