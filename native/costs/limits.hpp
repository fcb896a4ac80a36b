// The costs of limits, for a body of the kind B. Those of a pose are charged to the step that ends in it.
#pragma once

#include "body/bodies.hpp"
#include "costs/cost.hpp"
#include "costs/samples.hpp"
#include "math/surface.hpp"

namespace undula {

struct SamplePair {
    int first, second;
    double least;
};

// All within `radius` of a polyline, which may be one point.
template <class Vec>
struct Obstacle {
    Polyline<Vec> polyline;
    double radius;
};

template <class B>
struct Obstacles {
    std::vector<Obstacle<typename B::Vec>> polylines;
    std::vector<std::shared_ptr<const Surface>> surfaces;  // only in space
};

// The excess is the mean slide towards the tail in one step. Each edge counts by its length, times its share if given.
template <class B>
std::shared_ptr<Cost> head_first(Penalty penalty, Numbers shares);
// The excess is a chain's curvature at a joint over that joint's most, less 1.
template <class B>
std::shared_ptr<Cost> bend_limit(Penalty penalty, Numbers most);
// The excess is the overlap of two samples that are more than twice their radii apart along a chain.
template <class B>
std::shared_ptr<Cost> self_contact(Penalty penalty, Samples samples);
// The excess is how much nearer than their least distance the two samples of a pair are.
template <class B>
std::shared_ptr<Cost> contacts(Penalty penalty, Samples samples, std::vector<SamplePair> pairs);
// The excess is the overlap of a sample and an obstacle.
template <class B>
std::shared_ptr<Cost> avoidance(Penalty penalty, Samples samples, Obstacles<B> obstacles);
// The excess is how much farther than `width` a sample is from the pose's own stretch of the path, given by two places.
template <class B>
std::shared_ptr<Cost> corridor(Penalty penalty, Samples samples, Polyline<typename B::Vec> path, double width,
                               Numbers stretches);

}  // namespace undula
