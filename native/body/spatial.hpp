// A body in space: a tree of edges, which is a chain unless a linkage says otherwise. An edge's turn is a frame, stored
// as a quaternion of any length. Its sign is that of its parent's frame times their turn at rest.
//
// A frame's axes are the tangent, which points to the tail, the side, and the normal, which points out of the back.
// Turning about them is twist, up-and-down bend and sideways bend.
//
// A hinged edge stores its joint's turn instead: its frame is parent · rest · stored. So its parent's move carries it,
// and a joint that is only moved about one axis stays on it. Terms need not know: they differentiate by each edge's
// own turn, and `through_hinges` takes their sum to the moves.
#pragma once

#include "body/strain.hpp"
#include "math/spatial_edge.hpp"

namespace undula {

// What only a body in space has: for each joint.
struct SpatialMaterial {
    Numbers twist, vertical_bend;
};

// One row for each joint. Joint j joins edge j + 1 to its parent.
struct Linkage {
    static Linkage chain(int edges);

    std::vector<int> parents;
    std::vector<Vec3> heads;        // the child's, as a lever of the parent
    std::vector<Quaternion> rests;  // the child's frame in the parent's, of unit length
    std::vector<bool> hinged;
};

class SpatialBody final : public Body, public SpatialMaterial {
public:
    static constexpr int dimensions = 3, turns = 3;
    using Vec = Vec3;
    using Mat = Mat3;
    using Lever = Vec3;
    using Edge = SpatialEdge;
    using EdgeGradient = SpatialGradient;
    using EdgeDerivatives = SpatialDerivatives;

    SpatialBody(Material material, SpatialMaterial more, const Linkage& linkage);

    Tree<Lever> tree;
    std::vector<Quaternion> rests;  // of each joint
    std::vector<Mat3> into_rests;   // and the matrices of their inverses

    // As for a `PlanarBody`.
    void place(const double* stored_pose, Pose<SpatialBody>& pose) const;
    void move(const double* from, const double* moves, double length, int count, double* to) const override;
    void difference(const double* from, const double* to, int count, double* moves) const override;
    void carry(double* pose, const double* onto) const;
    void turn(double* pose, const Vec3& by) const { turn(pose, Quaternion::exp(by)); }
    Vec3 by_turning(const Pose<SpatialBody>& pose, const double* by_moves) const;

    // Of joint j's rotation vector, by the turns of its parent (end 0) and of its child (end 1).
    LogDerivatives<double> joint_derivatives(const Pose<SpatialBody>& pose, int j) const {
        return {pose.edges[j].joint, into_rests[j]};
    }
    // Takes a gradient by the edges' own turns to one by the pose's move.
    void through_hinges(const Pose<SpatialBody>& pose, double* gradient) const;
    // The same with a Hessian, for one side of `sums`, which have `width` rows.
    void through_hinges(const Pose<SpatialBody>& pose, const DenseDerivatives& sums, int side, int width) const;

    // The largest angle that an edge turns by.
    static double sweep(const Step<SpatialBody>& step);
    static double bend_dissipation(const Step<SpatialBody>& step);
    static void add_bend(const Step<SpatialBody>& step, Weights weights, StepDerivatives<SpatialBody>& sums);

private:
    bool is_hinged(int e) const { return std::binary_search(hinges.begin(), hinges.end(), e); }
    Mat3 from_parent(const Pose<SpatialBody>& pose, int e) const;
    void turn(double* pose, const Quaternion& by) const;
    void store(const Quaternion& turned, int e, double* pose) const;
    Vec3 triple(const double* parts, int e) const { return {{parts[e], parts[edges + e], parts[2 * edges + e]}}; }
    Quaternion frame(const double* pose, int e) const { return {pose[e], triple(pose + edges, e)}; }
};

}  // namespace undula
