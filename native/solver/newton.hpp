// Newton's method that stays on the constraints: restore a guess onto them, then descend along them.
#pragma once

#include "solver/time_shift.hpp"

namespace undula {

enum class Outcome { done, unfinished, stuck };

// Each method takes up where the last call left off, and does at most `most` iterations.
class Newton {
public:
    Newton(Program program, Numbers guess);

    // Damped steps of least G-norm, until the motion is feasible.
    Outcome restore(int most);
    // Until a step predicts a decrease of less than `tolerance` times the energy.
    Outcome descend(int most, double tolerance);
    // Makes the motion feasible to rounding. Iterates are only as feasible as their comparison needs.
    void polish();
    // The least move that cancels the residuals of a motion like this one, to first order.
    const Numbers& correct(const Numbers& residuals);

    System system;
    Iterate point;
    Numbers multipliers;
    bool has_multipliers = false;
    double damping = 1;
    int iterations = 0, factorisations = 0, projections = 0;

private:
    bool factor_metric(double slack_now);
    bool factor_convex();
    bool search_line(double predicted);
    bool project(Iterate& moved, double accuracy, int most);
    Iterate& priced(Iterate& moved) const;
    void move_trial(double length);
    bool sweeps_too_far(const Iterate& to) const;
    double longest_move() const;
    double merit(const Iterate& of) const;
    double energy_scale() const;

    Iterate trial;
    TimeShift time_shift;
    Numbers move, change, correction;
    double slack = 1e-4;
    bool has_factors = false;
};

}  // namespace undula
