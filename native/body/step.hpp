// Poses and steps of a body of the kind B, which is `PlanarBody` or `SpatialBody`.
#pragma once

#include <algorithm>
#include <cmath>

#include "body/body.hpp"

namespace undula {

template <class B>
struct Pose {
    std::vector<typename B::Edge> edges;
    typename B::Vec centre;
    // Room to work in.
    Numbers frames;
    mutable std::vector<typename B::Vec> carried;

    // Takes the centre and the edges' lengths from a stored pose, and joins the edges, whose axes must be set.
    void join(const B& body, const double* pose) {
        const double* tail = pose + body.stored - body.size;
        for (int e = 0; e < body.edges; ++e) {
            auto& edge = edges[e];
            edge.log_length = body.stretch[e] < 0 ? 0 : tail[body.stretch[e]];
            edge.length = body.stretch[e] < 0 ? body.rest[e] : body.rest[e] * std::exp(edge.log_length);
        }
        typename B::Vec middle;
        for (int e = 0; e < body.edges; ++e) middle = middle - edges[e].at(body.tree.means[e]);
        edges[0].offset = middle += 0.5 * edges[0].vector();
        for (int e = 1; e < body.edges; ++e) {
            const int parent = body.tree.parents[e];
            if (parent != e - 1) middle = edges[parent].offset;
            edges[e].offset = middle +=
                edges[parent].at(body.tree.heads[e] - body.tree.middle) + 0.5 * edges[e].vector();
        }
        carried.resize(body.edges);
        centre = B::Vec::read(tail + body.centre);
    }
};

// The entry in a move for one kind of an edge's shape, or -1.
template <class B>
int entry_of(const B& body, int edge, int kind) {
    return kind < B::turns ? kind * body.edges + edge : body.stretch[edge];
}

// Two consecutive poses. Side 0 is the earlier one.
template <class B>
struct Step {
    const B& body;
    const Pose<B>* poses[2];
    const double* stored;  // the earlier pose, which the later one follows
    int index, count;      // among the motion's steps
    Numbers& scratch;

    // Room to work in, until it is asked for again.
    double* zeros(size_t size) const {
        if (scratch.size() < size) scratch.resize(size);
        std::fill_n(scratch.data(), size, 0.0);
        return scratch.data();
    }
    const typename B::Edge& edge(int side, int e) const { return poses[side]->edges[e]; }
    // An edge's midpoint, seen from the pivot of torques: halfway between the two centres.
    typename B::Vec arm(int side, int e) const {
        return edge(side, e).offset + 0.5 * side_sign[side] * (poses[1]->centre - poses[0]->centre);
    }
};

// Calls `visit` with each step until it returns false, and tells whether it never did.
template <class B, class Visit>
bool all_steps(const B& body, const double* stored, int steps, Visit visit) {
    Pose<B> poses[2];
    Numbers scratch;
    body.place(stored, poses[0]);
    for (int k = 0; k < steps; ++k, stored += body.stored) {
        body.place(stored + body.stored, poses[(k + 1) % 2]);
        if (!visit(Step<B>{body, {&poses[k % 2], &poses[(k + 1) % 2]}, stored, k, steps, scratch})) return false;
    }
    return true;
}

}  // namespace undula
