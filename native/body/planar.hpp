// A body in the plane. An edge's turn is its angle, so a pose is stored just as a move is.
#pragma once

#include "body/strain.hpp"
#include "math/planar_edge.hpp"

namespace undula {

class PlanarBody final : public Body {
public:
    static constexpr int dimensions = 2, turns = 1;
    using Vec = undula::Vec;
    using Mat = undula::Mat;
    using Lever = double;
    using Edge = undula::Edge;
    using EdgeGradient = undula::EdgeGradient;
    using EdgeDerivatives = undula::EdgeDerivatives;

    explicit PlanarBody(Material material)
        : Body(std::move(material), dimensions, turns, turns),
          tree(in_a_row(edges), Numbers(edges - 1, 1.0), rest, 0.5) {}

    Tree<Lever> tree;

    void place(const double* stored_pose, Pose<PlanarBody>& pose) const;
    void move(const double* from, const double* moves, double length, int count, double* to) const override;
    void difference(const double* from, const double* to, int count, double* moves) const override;

    // Moves a stored pose rigidly to where it is nearest to another.
    void carry(double* pose, const double* onto) const;
    // Turns it about its centre, and the scene's axes.
    void turn(double* pose, const Vector<1>& by) const;
    // The gradient by that turn, from the one by the edges' own turns.
    Vector<1> by_turning(const Pose<PlanarBody>& pose, const double* by_moves) const;

    // The plane has no hinges.
    static void through_hinges(const auto&...) {}

    // The largest angle that an edge turns by.
    static double sweep(const Step<PlanarBody>& step);
    static double bend_dissipation(const Step<PlanarBody>& step);
    static void add_bend(const Step<PlanarBody>& step, Weights weights, const DenseDerivatives& sums);
};

}  // namespace undula
