#include "body/spatial.hpp"

#include <stdexcept>

namespace undula {
namespace {

constexpr Vec3 tip = {{1, 0, 0}};

const Linkage& checked(const Linkage& linkage, size_t edges) {
    for (size_t count : {linkage.parents.size(), linkage.heads.size(), linkage.rests.size(), linkage.hinged.size()})
        if (count + 1 != edges) throw std::invalid_argument("a linkage needs one row for each joint");
    for (int j = 0; j + 1 < int(edges); ++j) {
        if (linkage.parents[j] < 0 || linkage.parents[j] > j)
            throw std::invalid_argument("an edge's parent must be an earlier edge");
        const Quaternion& rest = linkage.rests[j];
        if (!std::isfinite(dot(linkage.heads[j], linkage.heads[j])) ||
            !(std::abs(rest.w * rest.w + dot(rest.v, rest.v) - 1) < 1e-9))
            throw std::invalid_argument("a joint needs a finite head, and a rotation at rest");
    }
    return linkage;
}

}  // namespace

Linkage Linkage::chain(int edges) {
    const size_t joints = std::max(edges, 1) - 1;
    return {in_a_row(int(joints) + 1), std::vector(joints, tip), std::vector<Quaternion>(joints),
            std::vector<bool>(joints)};
}

SpatialBody::SpatialBody(Material material, SpatialMaterial more, const Linkage& linkage)
    : Body(std::move(material), dimensions, turns, 4),
      SpatialMaterial(std::move(more)),
      tree(checked(linkage, edges).parents, linkage.heads, rest, 0.5 * tip),
      rests(linkage.rests) {
    for (size_t count : {twist.size() + 1, vertical_bend.size() + 1})
        if (count != rest.size()) throw std::invalid_argument("a body needs one value for each edge or joint");
    for (int j = 0; j + 1 < edges; ++j) {
        into_rests.push_back(rests[j].inverse().matrix());
        if (linkage.hinged[j]) hinges.push_back(j + 1);
        const Vec3 aside = linkage.heads[j] - tip;
        is_chain &= linkage.parents[j] == j && dot(aside, aside) + dot(rests[j].v, rests[j].v) < 1e-24;
    }
}

void SpatialBody::place(const double* stored_pose, Pose<SpatialBody>& pose) const {
    const double* frames = stored_pose;
    if (!hinges.empty()) {
        pose.frames.assign(stored_pose, stored_pose + 4 * edges);
        frames = pose.frames.data();
        for (int e : hinges)
            store(frame(frames, tree.parents[e]) * rests[e - 1] * frame(frames, e), e, pose.frames.data());
    }
    pose.edges.resize(edges);
    kernels().orient(frames, edges, tree.parents.data() + 1, rests.data(), pose.edges.data());
    pose.join(*this, stored_pose);
}

void SpatialBody::store(const Quaternion& turned, int e, double* pose) const {
    pose[e] = turned.w;
    for (int axis = 0; axis < 3; ++axis) pose[(axis + 1) * edges + e] = turned.v[axis];
}

void SpatialBody::move(const double* from, const double* moves, double length, int count, double* to) const {
    for (; count > 0; --count, from += stored, moves += size, to += stored) {
        for (int e = 0; e < edges; ++e)
            store((frame(from, e) * Quaternion::exp(length * triple(moves, e))).unit(), e, to);
        for (int i = turning; i < size; ++i) to[edges + i] = from[edges + i] + length * moves[i];
    }
}

void SpatialBody::difference(const double* from, const double* to, int count, double* moves) const {
    for (; count > 0; --count, from += stored, moves += size, to += stored) {
        for (int e = 0; e < edges; ++e) {
            const Vec3 turn = (frame(from, e).inverse() * frame(to, e)).log().vector;
            for (int axis = 0; axis < 3; ++axis) moves[axis * edges + e] = turn[axis];
        }
        for (int i = turning; i < size; ++i) moves[i] = to[edges + i] - from[edges + i];
    }
}

void SpatialBody::carry(double* pose, const double* onto) const {
    Quaternion sum = {0, {}};
    for (int e = 0; e < edges; ++e) {
        if (is_hinged(e)) continue;
        const Quaternion own = frame(onto, e) * frame(pose, e).inverse();
        sum.w += rest[e] * own.w, sum.v += rest[e] * own.v;
    }
    turn(pose, sum.unit());
    std::copy_n(onto + stored - dimensions, dimensions, pose + stored - dimensions);
}

void SpatialBody::turn(double* pose, const Quaternion& by) const {
    for (int e = 0; e < edges; ++e)
        if (!is_hinged(e)) store(by * frame(pose, e), e, pose);
}

Vec3 SpatialBody::by_turning(const Pose<SpatialBody>& pose, const double* by_moves) const {
    Vec3 sum;
    for (int e = 0; e < edges; ++e) sum += pose.edges[e].axes * triple(by_moves, e);
    return sum;
}

// Takes the parent's turn to the edge's axes.
Mat3 SpatialBody::from_parent(const Pose<SpatialBody>& pose, int e) const {
    return transposed(pose.edges[e].axes) * pose.edges[tree.parents[e]].axes;
}

// A hinged edge turns by u + v + u × v / 2, with its parent's turn u in its own axes, and its own move v. The leaves
// come first, since the parent may be hinged too.
void SpatialBody::through_hinges(const Pose<SpatialBody>& pose, double* gradient) const {
    for (auto e = hinges.rbegin(); e != hinges.rend(); ++e) {
        const int parent = tree.parents[*e];
        const Vec3 carried = transposed(pose.edges[parent].axes) * (pose.edges[*e].axes * triple(gradient, *e));
        for (int axis = 0; axis < 3; ++axis) gradient[axis * edges + parent] += carried[axis];
    }
}

void SpatialBody::through_hinges(const Pose<SpatialBody>& pose, const DenseDerivatives& sums, int side,
                                 int width) const {
    through_hinges(pose, sums.gradient + sums.index(side, 0));
    const Symmetric hessian = sums.hessian;
    const auto column = [&](int first, int j) {
        return Vec3{{hessian(first, j), hessian(first + edges, j), hessian(first + 2 * edges, j)}};
    };
    const auto block = [&](int row, int j) {
        return Mat3{{column(row, j), column(row, j + edges), column(row, j + 2 * edges)}};
    };
    for (auto e = hinges.rbegin(); e != hinges.rend(); ++e) {
        const int own = sums.index(side, *e), parent = sums.index(side, tree.parents[*e]);
        const Mat3 across = from_parent(pose, *e), back = transposed(across), mixed = back * block(own, parent);
        const Mat3 corner = block(parent, parent) + mixed + transposed(mixed) + back * block(own, own) * across;
        for (int j = 0; j < width; ++j) {
            const Vec3 carried = back * column(own, j);
            for (int axis = 0; axis < 3; ++axis) hessian(parent + axis * edges, j) += carried[axis];
        }
        const Mat3 second = back * crossing(-0.5 * triple(sums.gradient, own));
        for (int u = 0; u < 3; ++u)
            for (int w = 0; w < 3; ++w) {
                hessian(parent + u * edges, own + w * edges) += second[w][u];
                hessian(parent + u * edges, parent + w * edges) = corner[w][u];
            }
    }
}

double SpatialBody::sweep(const Step<SpatialBody>& step) {
    double least_cosine = 1;
    for (int e = 0; e < step.body.edges; ++e)
        least_cosine = std::min(least_cosine, (step.edge(0, e).frame.inverse() * step.edge(1, e).frame).w);
    return 2 * std::acos(std::max(least_cosine, -1.0));
}

}  // namespace undula
