// A planar body, and the poses that its coordinates stand for.
//
// A pose's coordinates are its edges' angles, the log lengths of its elastic edges, and its centre.
// The centre weighs the edges by their rest lengths, which keeps the points linear in the edge vectors.
#pragma once

#include <vector>

#include "edge.hpp"

namespace undula {

using Numbers = std::vector<double>;

enum class Scheme { segment, paper };

// Most of a scheme's error is drag that the true motion does not have: that of edges which turn as they slide. A sketch
// with few edges and steps keeps only so much of it as the body that it stands for would have. 1 is the model itself.
struct Fidelity {
    double spin = 1;    // scales the drag of an edge's turning about its midpoint
    double spread = 1;  // scales the angle between the two tangents that a step's drag is taken at
};

struct Pose {
    std::vector<Edge> edges;
    Vec centre;
};

struct Body {
    Body(Numbers rest_lengths, Numbers drags, Numbers anisotropies, Numbers strains, const std::vector<bool>& rigid,
         Numbers bends, Scheme discretisation, Fidelity kept);

    Numbers rest, drag, anisotropy, strain, bend;
    Scheme scheme;
    Fidelity fidelity;
    int edges;
    int size;                  // coordinates in a pose
    std::vector<int> stretch;  // each edge's coordinate of log length, or -1 if it is rigid
    Numbers share_behind;      // of the rest length, behind each edge's midpoint
    double total_drag = 0;

    int centre() const { return size - 2; }
    bool is_elastic() const { return size > edges + 2; }
    // The coordinate of an edge's angle (kind 0) or log length (kind 1).
    int coordinate(int edge, int kind) const { return kind ? stretch[edge] : edge; }
    void place(const double* coordinates, Pose& pose) const;
    // A step's `drag_tangents`, kept in `storage`, from the coordinates of its earlier pose on.
    const Vec* spread_tangents(const double* coordinates, std::vector<Vec>& storage) const;
};

// Two consecutive poses. Side 0 is the earlier one.
struct Step {
    const Body& body;
    const Pose* poses[2];
    const Vec* drag_tangents;  // of side 0 and side 1 for each edge, or null for the edges' own
    int index;

    const Edge& edge(int side, int e) const { return poses[side]->edges[e]; }
    // An edge's midpoint, seen from the pivot of torques: halfway between the two centres.
    Vec arm(int side, int e) const {
        return edge(side, e).offset + 0.5 * side_sign[side] * (poses[1]->centre - poses[0]->centre);
    }
};

// Calls `visit` with each step until it returns false, and tells whether it never did.
template <class Visit>
bool all_steps(const Body& body, const double* coordinates, int steps, Visit visit) {
    Pose poses[2];
    std::vector<Vec> storage;
    body.place(coordinates, poses[0]);
    for (int k = 0; k < steps; ++k) {
        body.place(coordinates + (k + 1L) * body.size, poses[(k + 1) % 2]);
        const Vec* tangents = body.spread_tangents(coordinates + long(k) * body.size, storage);
        if (!visit(Step{body, {&poses[k % 2], &poses[(k + 1) % 2]}, tangents, k})) return false;
    }
    return true;
}

}  // namespace undula
